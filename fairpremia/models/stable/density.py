"""The symmetric stable log-density and its derivatives, from a table built on first use.

``ln f`` is hard to interpolate near ``alpha = 2``, where the power-law tail appears from nothing.
The table therefore holds the smooth, bounded function ``G`` in::

    f(z) = f_2(z) + (2 - alpha) G(s, alpha) (1 + z^2)^(-(alpha + 1) / 2),    s^2 = ln(1 + z^2)

where ``f_2`` is the normal density. ``G`` is a Chebyshev series in alpha, and a polynomial on each
of many equal cells of ``s``.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike

from fairpremia.errors import UsageError
from fairpremia.models.arrays import Floats
from fairpremia.models.stable.inversion import MIN_ALPHA, density_less_normal
from fairpremia.models.stable.kernels import (
    ALPHA_MIDDLE,
    ALPHA_RADIUS,
    CELL_TERMS,
    CELLS,
    CELLS_PER_UNIT,
    NORMAL_PEAK,
    cells_at,
    look_up_all,
)

_ALPHA_TERMS = 24
_BLOCK = 8192
"""Points evaluated together: few enough for the temporary arrays to stay in the cache."""


def stable_logpdf(
    values: ArrayLike, alpha: float, scale: float = 1.0, location: float = 0.0
) -> Floats:
    """The log-density of the symmetric stable distribution, within 3e-7.

    Parameters
    ----------
    values : array of any shape
    alpha : the exponent, from 0.5 to 2
    scale, location : ``c`` and ``p`` in the characteristic function ``exp(i p t - |c t|^alpha)``
    """
    if not MIN_ALPHA <= alpha <= 2:
        raise UsageError(f"alpha must be from {MIN_ALPHA} to 2, not {alpha}")
    if not 0 < scale < math.inf:
        raise UsageError(f"the scale must be positive, not {scale}")
    z = (np.asarray(values, dtype=float) - location) / scale
    if alpha == 2:
        return math.log(NORMAL_PEAK / scale) - z**2 / 4
    cells = cells_at(density_table(), float(alpha))
    sizes, result = np.abs(z).ravel(), np.empty(z.size)
    for start in range(0, z.size, _BLOCK):
        result[start : start + _BLOCK] = _logpdf(sizes[start : start + _BLOCK], alpha, cells)
    result -= math.log(scale)
    return result.reshape(z.shape)


def _logpdf(sizes: Floats, alpha: float, cells: Floats) -> Floats:
    """At ``sizes = |z|``. NumPy takes the logarithms, several times faster than a compiled loop."""
    squares = np.minimum(sizes, 1e100) ** 2
    v = np.log(1 + squares)
    if (huge := sizes > 1e100).any():
        v[huge] = 2 * np.log(sizes[huge])
    decay = (alpha + 1) / 2 * v
    # The normal part is nothing long before it underflows, and underflow is slow.
    normal = NORMAL_PEAK * np.exp(np.maximum(np.minimum(decay, 1e3) - squares / 4, -200))
    return np.log(normal + look_up_all(cells, np.sqrt(v))) - decay


@cache
def density_table() -> Floats:
    """Coefficients of ``G``: a row for each Chebyshev term, holding each cell's polynomial."""
    alpha_nodes = chebyshev.chebpts1(_ALPHA_TERMS)
    cell_nodes = (chebyshev.chebpts1(CELL_TERMS) + 1) / 2
    alphas = ALPHA_MIDDLE + ALPHA_RADIUS * alpha_nodes
    v = ((np.arange(CELLS)[:, None] + cell_nodes).ravel() / CELLS_PER_UNIT) ** 2
    g = density_less_normal(np.sqrt(np.expm1(v)), alphas)
    g *= np.exp(np.outer(v, (alphas + 1) / 2)) / (2 - alphas)

    to_series = np.linalg.inv(chebyshev.chebvander(alpha_nodes, _ALPHA_TERMS - 1))
    to_powers = np.linalg.inv(polynomial.polyvander(cell_nodes, CELL_TERMS - 1))
    series = np.einsum("ka,za->kz", to_series, g).reshape(_ALPHA_TERMS, CELLS, CELL_TERMS)
    table = np.einsum("pn,kcn->kcp", to_powers, series)
    return np.ascontiguousarray(table.reshape(_ALPHA_TERMS, -1))
