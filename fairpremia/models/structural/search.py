"""Newton's method for the bank's likelihood, from several starts at once."""

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Floats
from fairpremia.models.structural.likelihood import Evaluation, Likelihood

_MAX_EVALUATIONS = 100
_SETTLED = 1e-16
"""The gain that Newton's next step promises; its root is the distance left, in standard errors."""
_ROUNDING = 1e-7
"""A fall in the log-likelihood that is too small to be told from rounding."""


class NotConvergedError(EstimationError):
    """The search ended away from a maximum."""


def maximise(likelihood: Likelihood, starts: Floats) -> tuple[Floats, Evaluation]:
    """The highest maximum that is reached from the rows of ``starts``, and the likelihood there."""
    points, fraction = starts.copy(), np.ones(len(starts))
    with np.errstate(all="ignore"):
        best = likelihood(points)
        for _ in range(_MAX_EVALUATIONS):
            step, settled = _newton_step(points, best)
            if settled.all():
                break
            trial_points = points + fraction[:, None] * step
            trial = likelihood(trial_points)
            accepted = (trial.value > best.value - _ROUNDING) & ~settled
            for kept, tried in zip((points, *best), (trial_points, *trial), strict=True):
                kept[accepted] = tried[accepted]
            fraction = np.where(accepted, 1.0, fraction / 3)
        else:
            settled = _newton_step(points, best)[1]
    values = np.nan_to_num(best.value, nan=-np.inf)
    chosen = np.where(settled, values, -np.inf).argmax()
    if not settled[chosen] or values[chosen] < values.max() - 1e-3:
        psi = np.exp(points[values.argmax(), 1])
        raise NotConvergedError(
            f"the likelihood has no maximum that the search could find; it stopped at psi {psi:.3g}"
        )
    return points[chosen], Evaluation(*(each[chosen] for each in best))


def _newton_step(points: Floats, at: Evaluation) -> tuple[Floats, np.ndarray]:
    """An uphill step that changes psi by a factor of e at most, and whether none is needed."""
    scale = np.ones_like(points)
    scale[:, 0] = np.exp(points[:, 1])
    information = -at.hessian * scale[:, None] * scale[:, :, None]
    curvature, axes = np.linalg.eigh(np.where(np.isfinite(information), information, 0.0))
    slope = np.vecmat(at.gradient * scale, axes)
    move = slope / np.maximum(np.abs(curvature), 1e-12)
    settled = (np.vecdot(move, slope) < _SETTLED) & (curvature[:, 0] > 0)
    step = np.matvec(axes, move)
    return scale * step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1), settled
