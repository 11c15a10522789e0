"""What the estimators measure from daily returns. NaN marks a day without an observation."""

import math

import numpy as np

from fairpremia.models.arrays import Floats
from fairpremia.models.structural.bonds import DAY

_FEWEST_COMMON_DAYS = 20
_STILL = 1e-12
"""A change in a rate that is only rounding."""


def volatility(daily: Floats) -> float:
    """The sample standard deviation, a year."""
    known = daily[~np.isnan(daily)]
    deviations = known - known.mean()
    return math.sqrt(deviations @ deviations / (len(known) - 1) / DAY)


def slope(returns: Floats, rate_changes: Floats) -> float:
    """Of the regression of returns on rate changes, with an intercept; 0 if rates stood still."""
    y, x = _centred_pairs(returns, rate_changes)
    return float(x @ y / (x @ x)) if (np.abs(x) > _STILL).any() else 0.0


def credit_shocks(returns: Floats, rate_changes: Floats) -> Floats:
    """The returns less what rates explain, but for a constant."""
    return returns - slope(returns, rate_changes) * np.nan_to_num(rate_changes)


def correlation(first: Floats, second: Floats) -> float:
    """Over the days that both have; 0 if either stood still."""
    x, y = _centred_pairs(first, second)
    norm = math.sqrt((x @ x) * (y @ y))
    return float(np.clip(x @ y / norm, -1, 1)) if norm else 0.0


def correlation_matrix(shocks: Floats) -> Floats:
    """Between the columns of ``shocks``, (days, banks), each pair over its common days.

    A pair with fewer than 20 such days gets the mean correlation of the other pairs.
    """
    known = (~np.isnan(shocks)).astype(float)
    x = np.nan_to_num(shocks)
    n = known.T @ known
    with np.errstate(divide="ignore", invalid="ignore"):
        means = x.T @ known / n
        variances = (x * x).T @ known / n - means**2
        matrix = (x.T @ x / n - means * means.T) / np.sqrt(variances * variances.T)
    measured = (n >= _FEWEST_COMMON_DAYS) & np.isfinite(matrix)
    np.fill_diagonal(measured, False)
    matrix[~measured] = matrix[measured].mean() if measured.any() else 0.0
    np.fill_diagonal(matrix, 1.0)
    return matrix.clip(-1, 1)


def _centred_pairs(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    both = ~np.isnan(first + second)
    x, y = first[both], second[both]
    return (x - x.mean(), y - y.mean()) if len(x) else (x, y)
