"""Central differences, with every displaced point evaluated in one call."""

from collections.abc import Callable

import numpy as np

from fairpremia.models.arrays import Floats

Vectorised = Callable[[Floats], Floats]
"""Takes (n, k): n points. Returns one result, or one row of results, for each."""


def jacobian(function: Vectorised, point: Floats, steps: Floats) -> Floats:
    """A row of derivatives for each coordinate whose step is not zero."""
    moves = np.diag(steps)[steps > 0]
    up, down = np.split(function(point + np.concatenate([moves, -moves])), 2)
    return (up - down) / (2 * steps[steps > 0, None])


def hessian(function: Vectorised, point: Floats, steps: Floats) -> Floats:
    """The second derivatives of a scalar, in the coordinates whose step is not zero."""
    moves, sizes = np.diag(steps)[steps > 0], steps[steps > 0]
    i, j = np.triu_indices(len(moves))
    along, across = moves[i] + moves[j], moves[i] - moves[j]
    values = function(point + np.concatenate([along, -along, across, -across])).reshape(4, -1)
    second = np.empty((len(moves), len(moves)))
    second[i, j] = second[j, i] = (values[0] - values[2]) + (values[1] - values[3])
    return second / (4 * np.outer(sizes, sizes))
