"""Zero-coupon bonds under Vasicek's short rate, ``dr = q (m - r) dt + v dZ``."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from fairpremia.models.arrays import Floats

DAY = 1 / 252
"""A trading day, in years."""

_SERIES_BELOW = 0.02
_J1_SERIES = (1 / 2, -1 / 6, 1 / 24, -1 / 120, 1 / 720, -1 / 5040)
_J2_SERIES = (1 / 3, -1 / 4, 7 / 60, -1 / 24, 31 / 2520, -1 / 320)


class BondTerms(NamedTuple):
    duration: Floats
    """``B(T) = (1 - exp(-q T)) / q``: minus the bond's elasticity to the short rate."""
    j1: Floats
    """The integral of ``B`` from 0 to ``T``."""
    j2: Floats
    """The integral of ``B^2`` from 0 to ``T``."""


def bond_terms(q: ArrayLike, years: ArrayLike) -> BondTerms:
    """``B`` and its integrals. The closed forms cancel as ``q T`` nears 0; a series takes over."""
    years = np.asarray(years, dtype=float)
    x = np.asarray(q, dtype=float) * years
    is_small = np.abs(x) < _SERIES_BELOW
    safe = np.where(is_small, 1.0, x)
    b = -np.expm1(-safe) / safe
    j1 = (1 - b) / safe
    j2 = (j1 - b * b / 2) / safe
    if is_small.any():
        j1 = np.where(is_small, polyval(x, _J1_SERIES), j1)
        j2 = np.where(is_small, polyval(x, _J2_SERIES), j2)
        b = np.where(is_small, 1 - x * j1, b)
    return BondTerms(b * years, j1 * years**2, j2 * years**3)


class ShortRate(NamedTuple):
    """The process's parameters. Each may be an array, to evaluate several sets at once."""

    q: float | Floats
    m: float | Floats
    v: float | Floats
    risk_price: float | Floats = 0.0
    """lambda. The risk-neutral drift is ``q (m - r) + lambda v``, so it raises yields."""

    def log_price(self, rate: ArrayLike, terms: BondTerms) -> Floats:
        """``ln P = -(q m + lambda v) J1 + v^2 J2 / 2 - B r``: Duan and Simonato's equation 2."""
        drift = self.q * self.m + self.risk_price * self.v
        return self.v**2 / 2 * terms.j2 - drift * terms.j1 - terms.duration * np.asarray(rate)

    def implied_rate(self, log_price: Floats, terms: BondTerms) -> Floats:
        return (self.log_price(0.0, terms) - log_price) / terms.duration

    @property
    def daily_deviation(self) -> Floats:
        """Of tomorrow's rate, given today's: ``v sqrt((1 - exp(-2 q s)) / (2 q))``."""
        return self.v * np.sqrt(-np.expm1(-2 * self.q * DAY) / (2 * self.q))

    def shocks(self, rate: Floats) -> Floats:
        """The standard normal surprise in each daily change along the last axis."""
        expected = self.m + (rate[..., :-1] - self.m) * np.exp(-self.q * DAY)
        return (rate[..., 1:] - expected) / self.daily_deviation
