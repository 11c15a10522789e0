"""Adaptive conditional heteroskedasticity (ACH) by maximum likelihood: McCulloch (1985).

Month ``i``'s excess return is ``p + e[i]``, where ``e[i]`` is symmetric stable with scale
``c0 w[i]`` and ``w[i] = theta |e[i-1]| + (1 - theta) w[i-1]``. The log-likelihood is::

    sum ln f_alpha(e[i] / (c0 w[i])) - ln(c0 w[i])

As in the paper, alpha, ``c0`` and ``p`` are fitted with the weights held fixed, the weights are
rebuilt until ``p`` settles, and theta is scanned.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.arrays import Dates, Floats
from fairpremia.models.convergence import ConvergenceError
from fairpremia.models.mcculloch.weights import START_MONTHS, ReturnSeries
from fairpremia.models.result import Result
from fairpremia.models.stable.likelihood import (
    StableFit,
    fit_normal,
    fit_stable,
    refit_stable,
)

CHI_SQUARED_95 = 3.84
RECENT_FROM = np.datetime64("1975-01")

_FIRST_THETA_PCT = 17
_SCAN_DEPTH = 12.0
"""The scan goes on until twice the log-likelihood is this far below its best."""
_MAX_REBUILDS = 60
_SETTLED = 1e-4
"""How near ``p`` must come to the value that built the weights, in standard errors."""


@dataclass(frozen=True)
class AchFit(Result):
    _title = "McCulloch (1985): stable returns with an adaptive scale"
    conditional: StableFit
    """Alpha, ``c0`` (its scale) and ``p`` (its location), with their standard errors."""
    theta: float
    theta_interval: tuple[float, float] | None
    """The 95% profile-likelihood interval; None if theta was given."""
    lr_constant_scale: float
    """Twice the log-likelihood lost at theta = 0, on the same returns."""
    lr_normal: float
    """Twice the log-likelihood lost at alpha = 2, with the same weights. That is the edge of
    alpha's range, so the statistic has no standard distribution."""
    unconditional: StableFit
    """With a constant scale, on all the returns."""
    months: Dates
    errors: Floats
    weights: Floats
    """Each month's, from the errors before it; NaN in the first 12 months of a stretch."""
    next_weight: float
    n_pegged: int
    """Months left out of the likelihood because rates stood still."""

    @property
    def lr_constant_scale_p_value(self) -> float:
        """From chi-squared with one degree of freedom."""
        return math.erfc(math.sqrt(self.lr_constant_scale / 2))

    def scenarios(self) -> dict[str, tuple[np.datetime64 | None, float]]:
        """The month and weight of the paper's five states of volatility.

        There is no ``recent_low`` in a sample that ends before 1975.
        """
        rows = {"post_accord_low": np.nanargmin(self.weights)}
        if self.months[-1] >= RECENT_FROM:
            recent = np.where(self.months >= RECENT_FROM, self.weights, np.nan)
            rows["recent_low"] = np.nanargmin(recent)
        rows["post_accord_high"] = np.nanargmax(self.weights)
        rows["most_recent"] = np.intp(-1)
        dated = {name: (self.months[row], float(self.weights[row])) for name, row in rows.items()}
        return {"typical": (None, self.unconditional.scale), **dated}

    def to_frame(self) -> pd.DataFrame:
        """The parameters and their standard errors. Theta has an interval instead."""
        frame = self.conditional.to_frame().rename({"scale": "c0", "location": "p"})
        frame.loc["theta"] = self.theta, math.nan
        return frame

    def _facts(self) -> dict[str, Any]:
        names = "theta_interval", "next_weight", "lr_normal", "lr_constant_scale", "n_pegged"
        months = f"{self.months[0]} to {self.months[-1]}"
        own = {name: getattr(self, name) for name in names}
        return {"months": months, **self.conditional._facts(), **own}


def fit_ach(
    months: ArrayLike, returns: ArrayLike, *, theta: float | None = None, min_months: int = 60
) -> AchFit:
    """Fit the ACH model to monthly excess returns.

    Parameters
    ----------
    months : (n,) ascending dates, one in each month
        After a missing month or a NaN return the weights start again from 12 new errors.
    returns : (n,) excess log returns, as decimals
    theta : fixes theta; by default it is chosen from 0.01, 0.02, ..., 0.99
    min_months : the fewest terms that the likelihood may have

    Raises
    ------
    EstimationError
        If the returns are too few, or too few are recent to give the last month a weight.
    """
    series = _checked_series(months, returns, min_months)
    if theta is not None and not 0 < theta < 1:
        raise UsageError(f"theta must be between 0 and 1, not {theta}")
    used = series.in_likelihood
    sample = series.returns[used]
    unconditional = fit_stable(series.returns[~series.pegged])
    constant = refit_stable(unconditional, sample, np.ones(sample.size))

    first_theta = _FIRST_THETA_PCT / 100 if theta is None else theta
    start = fit_stable(sample, series.weights(unconditional.location, first_theta)[:-1][used])
    fit, interval = _settle(series, first_theta, start), None
    if theta is None:
        profile = _scan(series, fit)
        theta, fit = max(profile.items(), key=lambda item: item[1].log_likelihood)
        inside = [value for value, other in profile.items() if _lr(fit, other) <= CHI_SQUARED_95]
        interval = min(inside), max(inside)

    weights = series.weights(fit.location, theta)
    return AchFit(
        conditional=fit,
        theta=theta,
        theta_interval=interval,
        lr_constant_scale=_lr(fit, constant),
        lr_normal=_lr(fit, fit_normal(sample, weights[:-1][used])),
        unconditional=unconditional,
        months=series.months,
        errors=series.returns - fit.location,
        weights=weights[:-1],
        next_weight=float(weights[-1]),
        n_pegged=int(series.pegged.sum()),
    )


def _checked_series(months: ArrayLike, returns: ArrayLike, min_months: int) -> ReturnSeries:
    dates, values = np.asarray(months, dtype="datetime64[M]"), np.asarray(returns, dtype=float)
    if dates.ndim != 1 or dates.shape != values.shape or not (dates[1:] > dates[:-1]).all():
        raise UsageError("give one return for each month, with the months in ascending order")
    series = ReturnSeries.of(dates, values)
    n_terms, n_pegged = series.in_likelihood.sum(), series.pegged.sum()
    if n_terms < max(min_months, 1):
        pegged = f" and {n_pegged} in which rates were pegged" if n_pegged else ""
        raise EstimationError(
            f"there are {n_terms} monthly returns besides those that start the weights{pegged}, "
            f"and {min_months} are needed"
        )
    if series.months[-1] != dates[-1]:
        raise EstimationError(f"there is no return for {dates[-1]}: its curves are too short")
    if series.ages[-1] < START_MONTHS:
        raise EstimationError(
            f"only {series.ages[-1] + 1} months follow the last gap in the returns, "
            f"and {START_MONTHS + 1} are needed to restart the weights"
        )
    return series


def _scan(series: ReturnSeries, first: StableFit) -> dict[float, StableFit]:
    """The fit at each theta, outwards from the first until well past the 95% interval.

    Each starts from its neighbour. Far from the best theta, ``p`` need not settle at all.
    """
    profile = {_FIRST_THETA_PCT / 100: first}
    best = first
    for side in (range(_FIRST_THETA_PCT - 1, 0, -1), range(_FIRST_THETA_PCT + 1, 100)):
        fit = first
        for percent in side:
            fit = profile[percent / 100] = _settle(series, percent / 100, fit)
            if fit.log_likelihood > best.log_likelihood:
                best = fit
            if _lr(best, fit) > _SCAN_DEPTH:
                break
    return profile


def _settle(series: ReturnSeries, theta: float, fit: StableFit) -> StableFit:
    """Find the ``p`` whose weights give a fit with that same ``p``.

    Plain repetition can cycle, so this takes secant steps and keeps the answer in a bracket.
    """
    used = series.in_likelihood
    sample = series.returns[used]
    p, low, high = fit.location, -math.inf, math.inf
    last_p = last_miss = math.nan
    for _ in range(_MAX_REBUILDS):
        weights = series.weights(p, theta)[:-1][used]
        fit = refit_stable(fit, sample, weights)
        miss = fit.location - p
        low, high = (p, high) if miss > 0 else (low, p)
        if min(abs(miss), high - low) < _SETTLED * fit.scale / math.sqrt((weights**-2).sum()):
            return fit
        slope = (last_miss - miss) / (p - last_p)
        last_p, last_miss = p, miss
        p += miss / max(slope, 0.05) if slope > 0 else miss
        if not low < p < high:
            p = (low + high) / 2
    raise ConvergenceError(f"the term premium did not settle at theta = {theta:g}")


def _lr(fit: StableFit, restricted: StableFit) -> float:
    return max(2 * (fit.log_likelihood - restricted.log_likelihood), 0.0)
