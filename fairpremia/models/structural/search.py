"""Newton's method for the bank's likelihood, from several starts."""

import math
from typing import NamedTuple

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Floats
from fairpremia.models.structural.likelihood import Evaluation, Likelihood

_MAX_EVALUATIONS = 100
_SETTLED = 1e-16
"""The gain that Newton's next step promises; its root is the distance left, in standard errors."""
_SAME_SUMMIT = 0.25
"""Half a standard error, squared."""
_FLAT = 1e-6
_ROUNDING = 1e-7
"""A fall in the log-likelihood that is too small to be told from rounding."""


class NotConvergedError(EstimationError):
    """The search ended away from a maximum."""


class _Climb(NamedTuple):
    point: Floats
    at: Evaluation
    settled: bool

    @property
    def height(self) -> float:
        return -math.inf if math.isnan(self.at.value[0]) else self.at.value[0]


def maximise(likelihood: Likelihood, starts: Floats) -> tuple[Floats, Evaluation]:
    """The highest maximum that is reached from the rows of ``starts``, and the likelihood there."""
    climbs: list[_Climb] = []
    for start in starts:
        climbs.append(_climb(likelihood, start, [each for each in climbs if each.settled]))
    highest = max(climbs, key=lambda climb: climb.height + 1e-3 * climb.settled)
    if not highest.settled:
        raise NotConvergedError(
            "the likelihood has no maximum that the search could find; it stopped at psi "
            f"{math.exp(highest.point[1]):.3g}"
        )
    return highest.point, Evaluation(*(each[0] for each in highest.at))


def _climb(likelihood: Likelihood, point: Floats, summits: list[_Climb]) -> _Climb:
    """Uphill to a maximum, or until it is plainly one of the ``summits`` already found."""
    at, fraction = likelihood(point[None]), 1.0
    for _ in range(_MAX_EVALUATIONS):
        step, gain = _newton_step(math.exp(point[1]), at)
        if gain < _SETTLED:
            return _Climb(point, at, True)
        trial_point = point + fraction * step
        for summit in summits:
            offset = trial_point - summit.point
            if -(offset @ summit.at.hessian[0] @ offset) < _SAME_SUMMIT:
                return summit
        trial = likelihood(trial_point[None])
        if trial.value[0] > at.value[0] - _ROUNDING:
            point, at, fraction = trial_point, trial, 1.0
        else:
            fraction /= 3
    return _Climb(point, at, False)


def _newton_step(psi: float, at: Evaluation) -> tuple[Floats, float]:
    """An uphill step, and the gain that it promises; infinite where the likelihood is not concave.

    It moves ``phi_V v`` by ``psi`` at most, and ``psi`` by a factor of e at most.
    """
    (g0, g1), ((h00, h01), (_, h11)) = at.gradient[0].tolist(), at.hessian[0].tolist()
    g0, a, b, c = g0 * psi, -h00 * psi * psi, -h01 * psi, -h11
    least_curvature = (a + c) / 2 - math.hypot((a - c) / 2, b)
    if least_curvature < _FLAT:
        shift = 2 * (_FLAT - least_curvature)
        a, c = a + shift, c + shift
    determinant = a * c - b * b
    if not determinant > 0:
        return np.zeros(2), math.inf
    s0, s1 = (c * g0 - b * g1) / determinant, (a * g1 - b * g0) / determinant
    gain = s0 * g0 + s1 * g1 if least_curvature >= _FLAT else math.inf
    return np.array([psi * s0, s1]) / max(abs(s0), abs(s1), 1), gain
