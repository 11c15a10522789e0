"""The compiled loops on `density.density_table`: look-ups, the likelihood and its maximum.

They share this file because numba's cache does not see edits in another.
"""

import math

import numpy as np

from fairpremia.models.arrays import Floats
from fairpremia.models.compiling import compiled
from fairpremia.models.convergence import ConvergenceError
from fairpremia.models.stable.inversion import MIN_ALPHA

MAX_ALPHA = 1.9999
"""The search stops here, and the normal distribution takes over."""

CELL_TERMS = 8
CELLS_PER_UNIT = 24
_S_END = 8
"""Here ``|z|`` is 8e13, and ``G`` has reached its limit."""
CELLS = CELLS_PER_UNIT * _S_END
ALPHA_MIDDLE, ALPHA_RADIUS = (2 + MIN_ALPHA) / 2, (2 - MIN_ALPHA) / 2
NORMAL_PEAK = 1 / math.sqrt(4 * math.pi)

_MAX_STEPS = 100
_MAX_HALVINGS = 40
_TOLERANCE = 1e-10
"""The squared distance from the maximum, in standard errors, at which the search ends."""
_STILL_RISING = f"the likelihood still rose after {_MAX_STEPS} steps"


@compiled()
def cells_at(table: Floats, alpha: float) -> Floats:
    """The cells' polynomials for ``(2 - alpha) G`` and for its first two derivatives in alpha."""
    cells = np.zeros((3, table.shape[1]))
    y, dy, b = (alpha - ALPHA_MIDDLE) / ALPHA_RADIUS, 1 / ALPHA_RADIUS, 2 - alpha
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
    position = s * CELLS_PER_UNIT if s < _S_END else CELLS
    cell = min(int(position), CELLS - 1)
    offset = position - cell
    value = slope = half_bend = 0.0
    for power in range(CELL_TERMS - 1, -1, -1):
        half_bend = half_bend * offset + slope
        slope = slope * offset + value
        value = value * offset + cells[order, cell * CELL_TERMS + power]
    return value, slope * CELLS_PER_UNIT, 2 * half_bend * CELLS_PER_UNIT**2


@compiled()
def look_up_all(cells: Floats, s: Floats) -> Floats:
    values = np.empty(s.size)
    for i in range(s.size):
        values[i] = _look_up(cells, 0, s[i])[0]
    return values


@compiled(error_model="numpy")
def likelihood_terms(
    table: Floats, values: Floats, weights: Floats, point: Floats
) -> tuple[float, Floats, Floats]:
    """The log-likelihood of ``values`` whose scales are ``c * weights``, with its derivatives.

    ``point`` is ``(alpha, ln c, p)``, with alpha below 2. Returns the value, the gradient (3,) and
    the Hessian (3, 3), all analytic. Suffixes name derivatives: ``_a`` in alpha, ``_s`` in ``s``,
    ``_z`` in ``z``.
    """
    alpha, scale, location = point[0], math.exp(point[1]), point[2]
    cells = cells_at(table, alpha)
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
        normal = NORMAL_PEAK * math.exp(k * v - z * z / 4)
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


@compiled(error_model="numpy")
def climb(
    table: Floats, values: Floats, weights: Floats, point: Floats
) -> tuple[Floats, float, Floats]:
    """Newton's method from ``point``: the maximum, the log-likelihood there, and the covariance.

    The covariance is NaN if alpha is held at an end of its range.
    """
    value, gradient, hessian = likelihood_terms(table, values, weights, point)
    for _ in range(_MAX_STEPS):
        held = (point[0] == MAX_ALPHA and gradient[0] > 0) or (
            point[0] == MIN_ALPHA and gradient[0] < 0
        )
        first = int(held)
        inverse, concave = _inverse_information(hessian[first:, first:])
        step, rise = np.zeros(3), 0.0
        for i in range(first, 3):
            for j in range(first, 3):
                step[i] += inverse[i - first, j - first] * gradient[j]
            rise += step[i] * gradient[i]
        if concave and rise < _TOLERANCE:
            return point, value, np.full((3, 3), np.nan) if held else inverse
        shortening = max(1.0, abs(step[0]) / 0.3, abs(step[1]))
        for _ in range(_MAX_HALVINGS):
            trial = point + step / shortening
            trial[0] = min(max(trial[0], MIN_ALPHA), MAX_ALPHA)
            terms = likelihood_terms(table, values, weights, trial)
            if terms[0] > value - 1e-9 * values.size:  # allow for the table's own error
                break
            shortening *= 2
        else:
            raise ConvergenceError("the likelihood search stalled short of a maximum")
        point, (value, gradient, hessian) = trial, terms
    raise ConvergenceError(_STILL_RISING)


@compiled(error_model="numpy")
def _inverse_information(hessian: Floats) -> tuple[Floats, bool]:
    """The inverse of minus the Hessian, and whether the likelihood is concave.

    Where it is not, the eigenvalues' signs are dropped, so that Newton's step still climbs.
    """
    n = len(hessian)
    units, scaled, inverse = np.empty((n, n)), np.empty((n, n)), np.zeros((n, n))
    for i, j in np.ndindex(n, n):
        units[i, j] = math.sqrt(abs(hessian[i, i])) * math.sqrt(abs(hessian[j, j]))
        scaled[i, j] = -hessian[i, j] / units[i, j]
        if not math.isfinite(scaled[i, j]):
            raise ConvergenceError("the likelihood has no maximum: the scale shrinks without end")
    curvatures, axes = np.linalg.eigh(scaled)
    for i, j, k in np.ndindex(n, n, n):
        inverse[i, j] += axes[i, k] / max(abs(curvatures[k]), 1e-8) * axes[j, k] / units[i, j]
    return inverse, curvatures[0] > 0
