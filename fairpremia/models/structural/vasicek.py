"""Step 1 of Duan and Simonato (2002): the short rate's process, from daily bill prices."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.result import Result, estimates_frame
from fairpremia.models.structural.arguments import (
    require_positive,
)
from fairpremia.models.structural.bonds import DAY, ShortRate, bond_terms
from fairpremia.models.structural.claims import floats
from fairpremia.models.structural.differences import hessian

MIN_CHANGES = 200
BILL_DAYS = 91
_FASTEST = 50.0
"""A q beyond this would halve a shock within four days: noise, not a short rate."""


@dataclass(frozen=True)
class Bills:
    """The price of a Treasury bill on each of n successive trading days."""

    price: Floats
    """Per unit of face value."""
    years: Floats
    """To maturity."""
    follows: Bools
    """(n - 1,): false for a change that spans missing days, which is then left out."""

    @classmethod
    def from_prices(cls, price: ArrayLike, years: ArrayLike, follows: ArrayLike = True) -> "Bills":
        require_positive(price=price, years=years)
        price, years = floats(price, years)
        if price.ndim != 1:
            raise UsageError("bill prices must be one series, with a price for each day")
        return cls(price, years, np.broadcast_to(np.asarray(follows, bool), price[1:].shape))

    @classmethod
    def from_discount_rates(cls, rate: ArrayLike, follows: ArrayLike = True) -> "Bills":
        """From the three-month rate on a bank-discount basis, as a decimal."""
        return cls.from_prices(1 - np.asarray(rate) * BILL_DAYS / 360, BILL_DAYS / 365, follows)

    def __getitem__(self, days: slice) -> "Bills":
        start, stop, _ = days.indices(len(self.price))
        return Bills(self.price[start:stop], self.years[start:stop], self.follows[start : stop - 1])

    def short_rates(self, process: ShortRate) -> Floats:
        return process.implied_rate(np.log(self.price), bond_terms(process.q, self._maturities))

    def log_likelihood(self, process: ShortRate) -> Floats:
        """``sum -ln(2 pi w^2) / 2 - z^2 / 2 - ln(P B)``, the last term being the Jacobian."""
        duration = bond_terms(process.q, self._maturities).duration
        scale = process.daily_deviation * (self.price * duration)[..., 1:]
        shocks = process.shocks(self.short_rates(process))
        density = -(shocks**2) / 2 - np.log(math.sqrt(2 * math.pi) * scale)
        return (density * self.follows).sum(axis=-1)

    @property
    def has_constant_maturity(self) -> bool:
        return bool((self.years == self.years[0]).all())

    @property
    def _maturities(self) -> Floats:
        return self.years[:1] if self.has_constant_maturity else self.years


@dataclass(frozen=True)
class VasicekFit(Result):
    _title = "Vasicek's short rate"
    process: ShortRate
    covariance: Floats
    """(4, 4), in the order of ``process``; zero for a parameter that was not estimated."""
    q_at_floor: bool
    log_likelihood: float
    n_changes: int

    @property
    def standard_errors(self) -> Floats:
        """Of q, m, v and the price of risk; NaN for one that was not estimated."""
        variance = np.diag(self.covariance)
        return np.sqrt(np.where(variance > 0, variance, np.nan))

    @property
    def steps(self) -> Floats:
        """For numerical derivatives with respect to the parameters that were estimated."""
        return _steps(self.process, np.diag(self.covariance) > 0)

    def with_volatility(self, v: float) -> "VasicekFit":
        """The same process with a v that is taken as known."""
        keep = np.array([1.0, 1.0, 0.0, 1.0])
        covariance = self.covariance * np.outer(keep, keep)
        return replace(self, process=self.process._replace(v=v), covariance=covariance)

    def to_frame(self) -> pd.DataFrame:
        """The process's parameters and their standard errors."""
        pairs = zip(np.array(self.process, dtype=float), self.standard_errors, strict=True)
        return estimates_frame(dict(zip(self.process._fields, pairs, strict=True)))

    def _facts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("n_changes", "log_likelihood", "q_at_floor")}


def processes(points: Floats) -> ShortRate:
    """The rows of ``points``, (n, 4), as parameters that broadcast against a series of days."""
    return ShortRate(*points.T[:, :, None])


def fit_vasicek(bills: Bills, *, min_q: float = 0.01) -> VasicekFit:
    """Maximise `Bills.log_likelihood`.

    At a constant maturity the likelihood cannot tell ``m`` from the price of risk, which is then
    zero, and the maximum is a regression of the yield on its lag. Where maturities vary, a
    regression gives all but ``q``, which is searched for.

    Parameters
    ----------
    min_q
        The floor under ``q``. At the floor, ``q`` is treated as known.
    """
    require_positive(min_q=min_q)
    n_changes = int(bills.follows.sum())
    if n_changes < MIN_CHANGES:
        raise EstimationError(
            f"only {n_changes} daily changes of the bill price; {MIN_CHANGES} are needed"
        )
    yields = -np.log(bills.price) / bills.years
    before, after = yields[:-1][bills.follows], yields[1:][bills.follows]
    if min(np.ptp(before), np.ptp(after - before)) < 1e-12:
        raise EstimationError("the bill rate does not vary, so it has no volatility")
    if bills.has_constant_maturity:
        (variance, covariance), _ = np.cov(before, after)
        q = max(-math.log(max(covariance / variance, 1e-9)) / DAY, min_q)
    else:
        q = _search_q(bills, min_q)
    if q > 0.99 * _FASTEST:
        raise EstimationError("the bill rate keeps no memory from day to day; check its dates")

    process = _given_q(bills, q)
    free = np.array([q > min_q, True, True, not bills.has_constant_maturity])
    information = -hessian(
        lambda points: bills.log_likelihood(processes(points)),
        np.array(process),
        _steps(process, free),
    )
    scale = np.sqrt(np.abs(np.diag(information)))
    if np.linalg.eigvalsh(information / np.outer(scale, scale))[0] <= 0:
        raise EstimationError("the bill prices do not pin down the short rate's parameters")
    covariance = np.zeros((4, 4))
    covariance[np.ix_(free, free)] = np.linalg.inv(information)
    log_likelihood = float(bills.log_likelihood(process))
    return VasicekFit(process, covariance, q <= min_q, log_likelihood, n_changes)


def _search_q(bills: Bills, min_q: float) -> float:
    from scipy.optimize import minimize_scalar

    def loss(q: float) -> float:
        return -float(bills.log_likelihood(_given_q(bills, q)))

    best = minimize_scalar(loss, bounds=(min_q, _FASTEST), options={"xatol": 1e-7})
    return min_q if loss(min_q) <= best.fun else float(best.x)


def _given_q(bills: Bills, q: float) -> ShortRate:
    """The best m, v and price of risk. The short rate is linear in ``q m + lambda v`` and ``v^2``.

    The convexity term in ``v^2`` is so small that one more pass settles it.
    """
    duration, j1, j2 = bond_terms(q, bills.years)
    decay = math.exp(-q * DAY)

    def news(series: Floats) -> Floats:
        return (series[1:] - decay * series[:-1])[bills.follows]

    plain, drift_loading, convexity = map(
        news, (-np.log(bills.price) / duration, j1 / duration, j2 / (2 * duration))
    )
    level = np.full_like(plain, -math.expm1(-q * DAY))
    if bills.has_constant_maturity:
        design = (level + q * drift_loading)[:, None]
    else:
        design = np.column_stack([level + q * drift_loading, drift_loading])
    projection = np.linalg.solve(design.T @ design, design.T)
    unit_deviation, v = float(ShortRate(q, 0.0, 1.0).daily_deviation), 0.0
    for _ in range(3):
        target = plain + v**2 * convexity
        coefficients = projection @ target
        v = math.sqrt(np.mean((target - design @ coefficients) ** 2)) / unit_deviation
    risk_price = 0.0 if bills.has_constant_maturity else float(coefficients[1]) / v
    return ShortRate(q, float(coefficients[0]), v, risk_price)


def _steps(process: ShortRate, free: Bools) -> Floats:
    """Roughly a hundredth of each parameter's standard error, in ten years of data."""
    q, _, v, _ = process
    return free * np.array([min(2e-3, q / 4), 3e-3 * v / q, 2e-4 * v, 5e-3])
