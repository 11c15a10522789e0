"""The symmetric stable log-density and its derivatives, from a table built on first use.

``ln f`` is hard to interpolate near ``alpha = 2``, where the power-law tail appears from nothing.
The table therefore holds the smooth, bounded function ``G`` in::

    f(z) = f_2(z) + (2 - alpha) G(s, alpha) (1 + z^2)^(-(alpha + 1) / 2),    s^2 = ln(1 + z^2)

where ``f_2`` is the normal density. ``G`` is a Chebyshev series in alpha, and a polynomial on each
of many equal cells of ``s``.

The compiled functions share this file because numba's cache does not see edits in another.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike

from fairpremia.errors import UsageError
from fairpremia.models.arrays import Floats
from fairpremia.models.compiling import compiled
from fairpremia.models.stable.inversion import MIN_ALPHA, density_less_normal

_ALPHA_TERMS = 24
_CELL_TERMS = 8
_CELLS_PER_UNIT = 24
_S_END = 8
"""Here ``|z|`` is 8e13, and ``G`` has reached its limit."""
_CELLS = _CELLS_PER_UNIT * _S_END
_BLOCK = 8192
"""Points evaluated together: few enough for the temporary arrays to stay in the cache."""

_ALPHA_MIDDLE, _ALPHA_RADIUS = (2 + MIN_ALPHA) / 2, (2 - MIN_ALPHA) / 2
_NORMAL_PEAK = 1 / math.sqrt(4 * math.pi)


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
        return math.log(_NORMAL_PEAK / scale) - z**2 / 4
    cells = _cells_at(_table(), float(alpha))
    sizes, result = np.abs(z).ravel(), np.empty(z.size)
    for start in range(0, z.size, _BLOCK):
        result[start : start + _BLOCK] = _logpdf(sizes[start : start + _BLOCK], alpha, cells)
    result -= math.log(scale)
    return result.reshape(z.shape)


def likelihood_terms(
    values: Floats, weights: Floats, parameters: Floats
) -> tuple[float, Floats, Floats]:
    """The log-likelihood of ``values`` whose scales are ``c * weights``, with its derivatives.

    ``parameters`` is ``(alpha, ln c, p)``, with alpha below 2. Returns the value, the gradient (3,)
    and the Hessian (3, 3), all analytic.
    """
    alpha, log_scale, location = parameters.tolist()
    cells = _cells_at(_table(), alpha)
    return _likelihood_terms(values, weights, alpha, math.exp(log_scale), location, cells)


def _logpdf(sizes: Floats, alpha: float, cells: Floats) -> Floats:
    """At ``sizes = |z|``. NumPy takes the logarithms, several times faster than a compiled loop."""
    squares = np.minimum(sizes, 1e100) ** 2
    v = np.log(1 + squares)
    if (huge := sizes > 1e100).any():
        v[huge] = 2 * np.log(sizes[huge])
    decay = (alpha + 1) / 2 * v
    # The normal part is nothing long before it underflows, and underflow is slow.
    normal = _NORMAL_PEAK * np.exp(np.maximum(np.minimum(decay, 1e3) - squares / 4, -200))
    return np.log(normal + _look_up_all(cells, np.sqrt(v))) - decay


@cache
def _table() -> Floats:
    """Coefficients of ``G``: a row for each Chebyshev term, holding each cell's polynomial."""
    alpha_nodes = chebyshev.chebpts1(_ALPHA_TERMS)
    cell_nodes = (chebyshev.chebpts1(_CELL_TERMS) + 1) / 2
    alphas = _ALPHA_MIDDLE + _ALPHA_RADIUS * alpha_nodes
    v = ((np.arange(_CELLS)[:, None] + cell_nodes).ravel() / _CELLS_PER_UNIT) ** 2
    g = density_less_normal(np.sqrt(np.expm1(v)), alphas)
    g *= np.exp(np.outer(v, (alphas + 1) / 2)) / (2 - alphas)

    to_series = np.linalg.inv(chebyshev.chebvander(alpha_nodes, _ALPHA_TERMS - 1))
    to_powers = np.linalg.inv(polynomial.polyvander(cell_nodes, _CELL_TERMS - 1))
    series = np.einsum("ka,za->kz", to_series, g).reshape(_ALPHA_TERMS, _CELLS, _CELL_TERMS)
    table = np.einsum("pn,kcn->kcp", to_powers, series)
    return np.ascontiguousarray(table.reshape(_ALPHA_TERMS, -1))


@compiled()
def _cells_at(table: Floats, alpha: float) -> Floats:
    """The cells' polynomials for ``(2 - alpha) G`` and for its first two derivatives in alpha."""
    cells = np.zeros((3, table.shape[1]))
    y, dy, b = (alpha - _ALPHA_MIDDLE) / _ALPHA_RADIUS, 1 / _ALPHA_RADIUS, 2 - alpha
    # Each Chebyshev term with its two derivatives. The term before the first equals the second.
    t, t1, t2 = 1.0, 0.0, 0.0
    u, u1, u2 = y, dy, 0.0
    for k in range(table.shape[0]):
        for order, factor in enumerate((b * t, b * t1 - t, b * t2 - 2 * t1)):
            for j in range(table.shape[1]):
                cells[order, j] += factor * table[k, j]
        t2, u2 = 2 * y * t2 + 4 * dy * t1 - u2, t2
        t1, u1 = 2 * y * t1 + 2 * dy * t - u1, t1
        t, u = 2 * y * t - u, t
    return cells


@compiled()
def _look_up(cells: Floats, order: int, s: float) -> tuple[float, float, float]:
    """One row of ``cells`` at ``s``, with its first two derivatives in ``s``."""
    position = s * _CELLS_PER_UNIT if s < _S_END else _CELLS
    cell = min(int(position), _CELLS - 1)
    offset = position - cell
    value = slope = half_bend = 0.0
    for power in range(_CELL_TERMS - 1, -1, -1):
        half_bend = half_bend * offset + slope
        slope = slope * offset + value
        value = value * offset + cells[order, cell * _CELL_TERMS + power]
    return value, slope * _CELLS_PER_UNIT, 2 * half_bend * _CELLS_PER_UNIT**2


@compiled()
def _look_up_all(cells: Floats, s: Floats) -> Floats:
    values = np.empty(s.size)
    for i in range(s.size):
        values[i] = _look_up(cells, 0, s[i])[0]
    return values


@compiled(error_model="numpy")
def _likelihood_terms(
    values: Floats, weights: Floats, alpha: float, scale: float, location: float, cells: Floats
) -> tuple[float, Floats, Floats]:
    """Suffixes name derivatives: ``_a`` in alpha, ``_s`` in ``s``, ``_z`` in ``z``."""
    total, gradient, hessian = 0.0, np.zeros(3), np.zeros((3, 3))
    k = (alpha + 1) / 2
    for i in range(values.size):
        unit = 1 / (scale * weights[i])
        z = (values[i] - location) * unit
        z = math.copysign(max(abs(z), 1e-9), z)  # s has a corner at zero

        v, v_z = math.log1p(z * z), 2 * z / (1 + z * z)
        v_zz = 2 / (1 + z * z) - v_z * v_z
        s = math.sqrt(v)
        s_z = v_z / (2 * s)
        s_zz = (v_zz / 2 - s_z * s_z) / s
        g, g_s, g_ss = _look_up(cells, 0, s)
        g_a, g_as, _ = _look_up(cells, 1, s)
        g_aa = _look_up(cells, 2, s)[0]
        g_z, g_zz = g_s * s_z, g_ss * s_z * s_z + g_s * s_zz

        # The density and its derivatives, each over (1 + z^2)^-k.
        normal = _NORMAL_PEAK * math.exp(k * v - z * z / 4)
        f = normal + g
        tail_z = g_z - k * v_z * g
        f_z = tail_z - normal * z / 2
        f_zz = g_zz - k * v_z * (g_z + tail_z) - k * v_zz * g + normal * (z * z - 2) / 4
        f_a = g_a - v * g / 2
        f_aa = g_aa - v * g_a + v * v * g / 4
        f_az = g_as * s_z - k * v_z * g_a - (v_z * g + v * tail_z) / 2

        l_a, l_z = f_a / f, f_z / f
        l_az, l_zz = f_az / f - l_a * l_z, f_zz / f - l_z * l_z
        total += math.log(f * unit) - k * v
        gradient[0] += l_a
        gradient[1] -= 1 + z * l_z
        gradient[2] -= unit * l_z
        hessian[0, 0] += f_aa / f - l_a * l_a
        hessian[0, 1] -= z * l_az
        hessian[0, 2] -= unit * l_az
        hessian[1, 1] += z * (l_z + z * l_zz)
        hessian[1, 2] += unit * (l_z + z * l_zz)
        hessian[2, 2] += unit * unit * l_zz
    hessian[1, 0], hessian[2, 0], hessian[2, 1] = hessian[0, 1], hessian[0, 2], hessian[1, 2]
    return total, gradient, hessian
