"""The adaptive weights of McCulloch (1985), equations 8 and 11, on a series that may have gaps."""

from dataclasses import dataclass

import numpy as np

from fairpremia.models.arrays import Bools, Dates, Floats, Ints
from fairpremia.models.compiling import compiled
from fairpremia.models.mcculloch.scales import PEGGED_SCALE

START_MONTHS = 12
"""The errors whose mean magnitude is the first weight of a stretch."""

FLOOR_SHARE = 0.01
"""No weight falls below this share of the returns' mean absolute deviation."""


@dataclass(frozen=True)
class ReturnSeries:
    """Monthly returns, cut into stretches of consecutive months."""

    months: Dates
    returns: Floats
    ages: Ints
    """How many months of its stretch come before each month."""
    pegged: Bools
    """Whether a return only repeats the two before it, and so says nothing about risk."""
    weight_floor: float

    @classmethod
    def of(cls, months: Dates, returns: Floats) -> "ReturnSeries":
        """From ascending months. A NaN return is a gap, like a month that is absent."""
        known = np.isfinite(returns)
        months, returns = months[known], returns[known]
        rows = np.arange(returns.size)
        starts = np.diff(months.astype(np.int64), prepend=np.nan) != 1
        ages = rows - np.maximum.accumulate(np.where(starts, rows, 0))
        repeats = np.abs(np.diff(returns, prepend=np.nan)) < PEGGED_SCALE
        pegged = repeats & np.roll(repeats, 1)
        deviation = np.abs(returns - np.median(returns)).mean() if returns.size else 0.0
        return cls(months, returns, ages, pegged, FLOOR_SHARE * float(deviation))

    @property
    def in_likelihood(self) -> Bools:
        return (self.ages >= START_MONTHS) & ~self.pegged

    def weights(self, p: float, theta: float) -> Floats:
        """Each month's weight, NaN at the start of a stretch, and last the coming month's."""
        weights = adaptive_weights(self.returns - p, self.ages, theta)
        return np.maximum(weights, self.weight_floor)


@compiled()
def adaptive_weights(errors: Floats, ages: Ints, theta: float) -> Floats:
    """``w[i] = theta |e[i-1]| + (1 - theta) w[i-1]``, started afresh wherever ``ages`` is zero.

    The result has one more element than ``errors``: the weight of the month after the last.
    """
    weights = np.full(errors.size + 1, np.nan)
    weight = 0.0
    for i in range(errors.size):
        if ages[i] >= START_MONTHS:
            weights[i] = weight
            weight = theta * abs(errors[i]) + (1 - theta) * weight
        else:
            weight = (weight if ages[i] else 0.0) + abs(errors[i]) / START_MONTHS
    if errors.size and ages[-1] + 1 >= START_MONTHS:
        weights[-1] = weight
    return weights
