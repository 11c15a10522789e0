"""Maximum likelihood for a symmetric stable sample, by Newton's method on analytic derivatives."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.arrays import Floats
from fairpremia.models.result import Result, estimates_frame
from fairpremia.models.stable.density import density_table
from fairpremia.models.stable.kernels import MAX_ALPHA, climb

MIN_VALUES = 10


@dataclass(frozen=True)
class StableFit(Result):
    """Value ``i`` is ``location`` plus a symmetric stable error of scale ``scale * weight[i]``."""

    _title = "A symmetric stable distribution"
    alpha: float
    scale: float
    location: float
    log_likelihood: float
    n: int
    covariance: Floats
    """Of ``(alpha, ln scale, location)``: the inverse of the observed information. NaN if alpha
    is at an end of its range, where the usual theory fails."""

    @property
    def alpha_se(self) -> float:
        return math.sqrt(self.covariance[0, 0])

    @property
    def log_scale_se(self) -> float:
        return math.sqrt(self.covariance[1, 1])

    @property
    def location_se(self) -> float:
        return math.sqrt(self.covariance[2, 2])

    @property
    def alpha_scale_correlation(self) -> float:
        return float(self.covariance[0, 1]) / (self.alpha_se * self.log_scale_se)

    def to_frame(self) -> pd.DataFrame:
        """The parameters and their standard errors; the scale's is by the delta method."""
        return estimates_frame(
            {
                "alpha": (self.alpha, self.alpha_se),
                "scale": (self.scale, self.scale * self.log_scale_se),
                "location": (self.location, self.location_se),
            }
        )

    def _facts(self) -> dict[str, Any]:
        return {"n": self.n, "log_likelihood": self.log_likelihood}


def fit_stable(values: ArrayLike, weights: ArrayLike | None = None) -> StableFit:
    """Maximise ``sum ln f_alpha((y - p) / (c w)) - ln(c w)`` over alpha, ``c`` and ``p``.

    Parameters
    ----------
    values : (n,) finite numbers, in any unit
    weights : (n,) positive numbers, to which the scales are proportional; equal by default

    Raises
    ------
    EstimationError
        If the values are too few or mostly equal, or the search finds no maximum.
    """
    y = np.array(values, dtype=float)
    w = np.ones(y.shape) if weights is None else np.array(weights, dtype=float)
    if y.ndim != 1 or not np.isfinite(y).all():
        raise UsageError("the values must be one sequence of finite numbers")
    if w.shape != y.shape or not (np.isfinite(w) & (w > 0)).all():
        raise UsageError("there must be one positive weight for each value")
    if y.size < MIN_VALUES:
        raise EstimationError(f"a fit needs at least {MIN_VALUES} values, and there are {y.size}")
    centre = np.median(y)
    spread = np.median(np.abs(y - centre) / w)
    if spread == 0:
        raise EstimationError("most of the values are equal, so they have no scale")
    return _maximise(y, w, np.array([1.5, math.log(spread), centre]))


def refit_stable(start: StableFit, values: Floats, weights: Floats) -> StableFit:
    """`fit_stable` from a nearby fit, on arrays that are known to be sound."""
    alpha = min(start.alpha, MAX_ALPHA)
    return _maximise(values, weights, np.array([alpha, math.log(start.scale), start.location]))


def fit_normal(values: Floats, weights: Floats) -> StableFit:
    """The maximum at ``alpha = 2``, which is weighted least squares; the variance is ``2 c^2``."""
    location = float(np.average(values, weights=weights**-2))
    variance = float(np.mean(((values - location) / weights) ** 2))
    n = values.size
    value = -n / 2 * (1 + math.log(2 * math.pi * variance)) - float(np.log(weights).sum())
    return StableFit(2.0, math.sqrt(variance / 2), location, value, n, np.full((3, 3), np.nan))


def _maximise(values: Floats, weights: Floats, start: Floats) -> StableFit:
    point, value, covariance = climb(density_table(), values, weights, start)
    alpha, log_scale, location = point.tolist()
    if alpha == MAX_ALPHA:
        return fit_normal(values, weights)
    return StableFit(alpha, math.exp(log_scale), location, value, values.size, covariance)
