"""Fama and Roll's (1971) estimates of the scale and the exponent, from sample fractiles.

The fractile ``f`` of ``n`` values is the order statistic ``f n + 1/2``, interpolated. Missing
values (NaN) are left out.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from fairpremia.errors import EstimationError
from fairpremia.models.stable.inversion import MIN_ALPHA, tail_probability


def fama_roll_scale(returns: ArrayLike) -> float:
    """The scale ``c = (Q(0.72) - Q(0.28)) / 1.654``, in the unit of ``returns``."""
    return _spread(returns, 0.72) / 1.654


def fama_roll_alpha(returns: ArrayLike) -> float:
    """The exponent whose 0.95 fractile is ``(Q(0.95) - Q(0.05)) / (2 c)``, kept within 0.5 to 2."""
    scale = fama_roll_scale(returns)
    if scale == 0:
        raise EstimationError("the middle returns are all equal, so they have no scale")
    fractile = _spread(returns, 0.95) / (2 * scale)

    def excess_tail(alpha: float) -> float:
        return tail_probability(fractile, alpha) - 0.05

    if excess_tail(2.0) >= 0:
        return 2.0
    if excess_tail(MIN_ALPHA) <= 0:
        return MIN_ALPHA
    return float(brentq(excess_tail, MIN_ALPHA, 2.0, xtol=1e-10))


def _spread(returns: ArrayLike, upper: float) -> float:
    values = np.asarray(returns, dtype=float)
    values = values[~np.isnan(values)]
    if values.size < 2:
        raise EstimationError(f"fractiles need at least 2 returns, and there are {values.size}")
    low, high = np.quantile(values, [1 - upper, upper], method="hazen")
    return float(high - low)
