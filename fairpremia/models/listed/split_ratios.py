"""Tell a split from other changes in a share count. A ratio is new shares for each old one."""

from fractions import Fraction

import numpy as np

from fairpremia.models.arrays import Floats

_FORWARD = np.array([5 / 4, 4 / 3, 3 / 2, 2, 5 / 2, *range(3, 9), 10, 12, 15, 20, 25, 30, 40, 50])
USUAL_RATIOS = np.concatenate([_FORWARD, [100, 1 / 100], 1 / _FORWARD[2:]])

COUNT_DRIFT = 0.06
"""How far buybacks and small issues may move a share count in a quarter, as a logarithm."""


def usual_ratio(change: Floats | float, tolerance: float) -> Floats:
    """The usual ratio that each change is within ``tolerance`` of, in logarithms; else 1.

    The tolerance is narrowed for small ratios, which lie close together.
    """
    logs = np.log(USUAL_RATIOS)
    gaps = np.abs(np.log(change)[..., None] - logs)
    nearest = gaps.argmin(axis=-1)
    is_near = gaps.min(axis=-1) <= np.minimum(tolerance, np.abs(logs[nearest]) / 6)
    return np.where(is_near, USUAL_RATIOS[nearest], 1.0)


def is_paid_for(counts: Floats, equity: Floats) -> np.ndarray:
    """Between each sheet and the next, whether book equity moved as in an issue or a merger."""
    growth = counts[1:] / counts[:-1] - 1
    gain = np.diff(equity) * np.sign(growth)
    return (growth > -0.4) & ~(gain < np.minimum(np.abs(growth), 1) * np.abs(equity[:-1]) / 4)


def splits_in_counts(counts: Floats, equity: Floats) -> Floats:
    """Between each sheet and the next, the split that the count shows, or 1."""
    ratios = usual_ratio(counts[1:] / counts[:-1], COUNT_DRIFT)
    return np.where(is_paid_for(counts, equity), 1.0, ratios)


def later_product(ratios: Floats) -> Floats:
    """For each of ``len(ratios) + 1`` points, the product of the ratios that follow it."""
    return np.append(np.cumprod(ratios[::-1])[::-1], 1.0)


def in_words(ratio: float) -> str:
    fraction = Fraction(ratio).limit_denominator(100)
    return f"{fraction.numerator}-for-{fraction.denominator}"
