"""The size classes, periods and tests of Duan, Moreau and Sealey's tables."""

import math

import numpy as np
from scipy.special import stdtr

from fairpremia.models.arrays import Floats
from fairpremia.ranking import LARGE_ABOVE, SMALL_BELOW

_PAPER_PERIODS = {
    (1975, 1979): (4e9, 16e9),
    (1980, 1983): (6.5e9, 26e9),
    (1984, 1989): (10e9, 40e9),
}
"""First and last year -> the dollar assets below which a bank is small, and above which large."""
_FEWEST_DATES = 4


def period_of(year: int) -> tuple[int, int]:
    """The first and last year of the paper's period, or else of the half-decade."""
    half_decade = (year - year % 5, year - year % 5 + 4)
    return next((span for span in _PAPER_PERIODS if span[0] <= year <= span[1]), half_decade)


def size_class(
    total_assets: float,
    year: int,
    small_below: float | None = None,
    large_above: float | None = None,
) -> str:
    small, large = _PAPER_PERIODS.get(period_of(year), (SMALL_BELOW, LARGE_ABOVE))
    if total_assets > (large_above or max(large, small_below or 0)):
        return "large"
    return "small" if total_assets < (small_below or small) else "medium"


def mean_test(series: Floats) -> tuple[float, float]:
    """The t-statistic and two-sided p-value for a mean of zero; NaN below four observations.

    The variance is Newey and West's, with ``floor(4 (n / 100)^(2/9))`` lags and the factor
    ``n / (n - 1)``. The statistic is referred to Student's t with ``n - 1`` degrees of freedom.
    """
    series = series[~np.isnan(series)]
    n = len(series)
    if n < _FEWEST_DATES or np.ptp(series) == 0:
        return math.nan, math.nan
    series = series / np.abs(series).max()
    lags = int(4 * (n / 100) ** (2 / 9))
    deviations = series - series.mean()
    products = np.correlate(deviations, deviations, "full")[n - 1 - lags : n + lags]
    variance = np.bartlett(2 * lags + 3)[1:-1] @ products / (n * (n - 1))
    t = float(series.mean() / math.sqrt(variance))
    return t, float(2 * stdtr(n - 1, -abs(t)))
