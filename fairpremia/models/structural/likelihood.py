"""The likelihood of a bank's equity values, given the short rate: Duan and Simonato (2002).

Each trial of the parameters implies an asset value ``V`` for every day. With ``z`` the short
rate's shock and ``s`` a day, their equation 11, less the bill prices' own part, is::

    e = ln(V / V_before) - (mu - sigma_V^2 / 2) s - phi_V v sqrt(s) z
    L = sum -ln(2 pi psi^2 s) / 2 - e^2 / (2 psi^2 s) - ln(V N(h))

``mu`` is concentrated out by centring ``e``. A *point* is ``(phi_V v, ln psi)``.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.structural import kernel
from fairpremia.models.structural.bonds import DAY, ShortRate, bond_terms
from fairpremia.models.structural.claims import horizon_deviation, implied_log_assets
from fairpremia.models.structural.vasicek import Bills


@dataclass(frozen=True)
class BankYear:
    """A bank's record over n trading days. No value is missing, and the first day is a reset."""

    equity: Floats
    debt: Floats
    """Book value. Only its value on the days of resets is read."""
    resets: Bools
    """The days on which the debt is rolled over for another year."""
    used: Bools
    """(n - 1,): the returns that count."""
    bills: Bills
    forbearance: float
    constant_maturity: bool


class Evaluation(NamedTuple):
    """At each of m points."""

    value: Floats
    gradient: Floats
    hessian: Floats
    log_growth: Floats
    """The concentrated ``mu - sigma_V^2 / 2``."""


class Likelihood:
    """For one process, or for m processes whose parameters are (m, 1) arrays."""

    def __init__(self, year: BankYear, process: ShortRate) -> None:
        day = np.arange(len(year.equity))
        reset = np.maximum.accumulate(np.where(year.resets, day, 0))
        self._years = np.ones(len(day)) if year.constant_maturity else 1 - (day - reset) * DAY
        self._terms, self._v = bond_terms(process.q, self._years), process.v

        # The promised payment is fixed at a reset; in between, the debt is priced as a bond.
        rate = year.bills.short_rates(process)
        log_price = process.log_price(rate, self._terms)
        strike = year.forbearance * year.debt[reset] * np.exp(log_price - log_price[..., reset])
        self._equity = year.equity / strike
        self._weight, self._n = year.used.astype(float), int(year.used.sum())
        self._strike_growth = np.diff(np.log(strike / year.debt[-1]))
        self._shocks = math.sqrt(DAY) * process.shocks(rate)
        self._constant = self._n * math.log(2 * math.pi * DAY) / 2
        self._constant += np.log(strike[..., 1:]) @ self._weight

        by_day = np.zeros((5, np.size(process.v), len(day)))
        by_day[0], by_day[1], by_day[2] = self._equity, self._terms.j1, self._terms.j2
        by_day[3, :, 1:], by_day[4, :, 1:] = self._strike_growth, self._shocks
        v = np.array(process.v, dtype=float).ravel()
        self._packed = (v, self._years, np.concatenate([[0.0], self._weight]), by_day)

    def __call__(self, points: Floats) -> Evaluation:
        """The log-likelihood and its exact derivatives at ``points``, (m, 2)."""
        value, *others = kernel.evaluate(points, *self._packed)
        return Evaluation(value - self._constant, *others)

    def evaluate_plainly(self, points: Floats) -> Evaluation:
        """The same in NumPy: the reference with which the compiled kernel is compared."""
        rate_risk, psi = points[:, :1], np.exp(points[:, 1:])
        delta = horizon_deviation(rate_risk, psi, self._v, self._years, self._terms)
        x = implied_log_assets(self._equity, delta)
        h = x / delta + delta / 2
        n_h = ndtr(h)
        mills = np.exp(-h * h / 2) / (math.sqrt(2 * math.pi) * n_h)

        surprise = x[:, 1:] - x[:, :-1] + self._strike_growth - rate_risk * self._shocks
        mean, e = self._centre(surprise)
        precision = 1 / (DAY * psi[:, 0] ** 2)
        chi_squared = precision * np.vecdot(e, e)
        log_jacobian = (x + np.log(n_h))[:, 1:] @ self._weight
        value = -self._n * points[:, 1] - chi_squared / 2 - log_jacobian - self._constant

        # A point acts on each day's x and Jacobian only through that day's delta.
        credit_variance = psi**2 * self._years
        delta_slopes = np.empty((len(delta), 2, delta.shape[1]))
        delta_slopes[:, 0] = (rate_risk * self._years + self._v * self._terms.j1) / delta
        delta_slopes[:, 1] = credit_variance / delta
        x_slopes = -mills[:, None] * delta_slopes
        e_slopes = x_slopes[..., 1:] - x_slopes[..., :-1]
        e_slopes[:, 0] -= self._shocks
        e_slopes = self._centre(e_slopes)[1]

        first, second = self._by_delta(precision[:, None] * e, delta, h, mills)
        gradient = np.matvec(delta_slopes, first)
        gradient[:, 0] += precision * np.vecdot(e, self._shocks)
        gradient[:, 1] += chi_squared - self._n

        first /= delta
        hessian = (delta_slopes * (second - first)[:, None]) @ delta_slopes.mT
        hessian -= precision[:, None, None] * (e_slopes @ e_slopes.mT)
        through_precision = 2 * precision[:, None] * np.matvec(e_slopes, e)
        hessian[:, 1] += through_precision
        hessian[:, :, 1] += through_precision
        hessian[:, 0, 0] += first @ self._years
        hessian[:, 1, 1] += 2 * (np.vecdot(first, credit_variance) - chi_squared)
        return Evaluation(value, gradient, hessian, mean / DAY)

    def _centre(self, series: Floats) -> tuple[Floats, Floats]:
        """The mean of the returns used, and the deviations from it; zero for the other returns."""
        mean = series @ self._weight / self._n
        return mean, (series - mean[..., None]) * self._weight

    def _by_delta(
        self, scaled_errors: Floats, delta: Floats, h: Floats, mills: Floats
    ) -> tuple[Floats, Floats]:
        """L's derivative by each day's delta, and the part of the second that stays in that day.

        With ``M = n(h) / N(h)``, holding equity fixed gives ``dx = -M`` and
        ``dh = 1 - (M + h) / delta``, and the Jacobian's logarithm moves by ``-M (M + h) / delta``.
        """
        by_x, counted = np.zeros_like(delta), np.zeros_like(delta)
        by_x[:, :-1] = scaled_errors
        by_x[:, 1:] -= scaled_errors
        counted[:, 1:] = self._weight / delta[:, 1:]
        shifted = mills + h
        h_slope = 1 - shifted / delta
        jacobian_curvature = (1 - shifted * (shifted + mills)) * h_slope - shifted / delta
        return (
            mills * (counted * shifted - by_x),
            mills * (by_x * shifted * h_slope + counted * jacobian_curvature),
        )
