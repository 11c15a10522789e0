"""Normal shocks, drawn so that the rare paths that sink a sound bank are among them.

This is importance sampling from a defensive mixture. A share of the paths is drawn as the model
has it. The others are shifted by several standard deviations, in directions that hurt. Each path
is then weighted by its likelihood under the model over that under the whole mixture, so every
weighted mean is unbiased, and no weight exceeds one over the unshifted share.
"""

import numpy as np

from fairpremia.models.arrays import Floats

UNSHIFTED_SHARE = 0.4
_DISTANCES = np.array([2.0, 3.5, 5.0, 6.5, 8.0])


def draw_shocks(
    generator: np.random.Generator, n_paths: int, n_shocks: int, directions: Floats | None = None
) -> tuple[Floats, Floats]:
    """Draw paths, shifting some along each row of ``directions`` if there are any.

    Returns
    -------
    terms : (n_paths, 1 + n_shocks)
        A column of ones, then the shocks.
    weights : (n_paths,)
        Likelihood ratios, whose expected mean is 1.
    """
    terms = generator.standard_normal((n_paths, 1 + n_shocks))
    terms[:, 0] = 1
    if directions is None:
        return terms, np.ones(n_paths)

    shocks = terms[:, 1:]
    units = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    shifts = np.concatenate([distance * units for distance in _DISTANCES])
    each = int(n_paths * (1 - UNSHIFTED_SHARE)) // len(shifts)
    for index, shift in enumerate(shifts):
        shocks[index * each : (index + 1) * each] += shift

    densities = np.exp(shocks @ shifts.T - (shifts**2).sum(axis=1) / 2)
    unshifted = n_paths - each * len(shifts)
    return terms, n_paths / (unshifted + each * densities.sum(axis=1))
