"""The compiled form of `Likelihood.evaluate_plainly`, which explains the terms."""

import math

import numpy as np

from fairpremia.models.arrays import Floats
from fairpremia.models.compiling import compiled
from fairpremia.models.structural.bonds import DAY

_MAX_STEPS = 60
_LAST_STEP = 1e-5
"""The error after one of Halley's steps this small, in units of delta, is below rounding."""
_ROOT_HALF = math.sqrt(0.5)
_DENSITY_AT_0 = 1 / math.sqrt(2 * math.pi)


@compiled(error_model="numpy")
def _invert(equity: float, delta: float) -> tuple[float, float, float]:
    """``x = ln(assets / strike)``, ``ln N(h)`` and ``n(h) / N(h)``; NaN if there is no root."""
    x = math.log1p(equity)
    if x / delta - delta / 2 > 9:
        return x, 0.0, 0.0
    for _ in range(_MAX_STEPS):
        h = x / delta + delta / 2
        n_h = math.erfc(-h * _ROOT_HALF) / 2
        mills = _DENSITY_AT_0 * math.exp(-h * h / 2) / n_h
        held = math.exp(x) * n_h
        value = held - math.erfc((delta - h) * _ROOT_HALF) / 2
        omega = held / value
        step = math.log(value / equity) / omega
        step /= max(1 - step * (1 + mills / delta - omega) / 2, 0.5)
        x -= step
        if abs(step) <= _LAST_STEP * delta:
            move, mills_slope = -step / delta, -mills * (mills + h)
            mills_bend = -mills_slope * (2 * mills + h) - mills
            log_n = math.log(n_h) + move * (mills + move * mills_slope / 2)
            return x, log_n, mills + move * (mills_slope + move * mills_bend / 2)
    return math.nan, math.nan, math.nan


@compiled(error_model="numpy")
def evaluate(
    points: Floats, v: Floats, years: Floats, weight: Floats, by_day: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The fields of an ``Evaluation``, with the value short of its constant.

    ``by_day`` is (5, processes, days): equity over the strike, J1, J2, the strike's growth and the
    short rate's shock. The last two, and ``weight``, belong to the return that ends on the day.
    """
    n_points, n_days, n = len(points), len(years), weight.sum()
    value, log_growth = np.empty(n_points), np.empty(n_points)
    gradient, hessian = np.empty((n_points, 2)), np.empty((n_points, 2, 2))
    x, delta, mills = np.empty(n_days), np.empty(n_days), np.empty(n_days)
    slopes, errors = np.empty((2, n_days)), np.zeros((3, n_days + 1))

    for k in range(n_points):
        process = k if len(v) > 1 else 0
        equity, j1, j2 = by_day[0, process], by_day[1, process], by_day[2, process]
        strike_growth, shocks = by_day[3, process], by_day[4, process]
        rate_risk, psi_squared, v_k = points[k, 0], math.exp(2 * points[k, 1]), v[process]

        # The rows of `errors` are e and its two slopes, for the return that ends on each day.
        log_jacobian = 0.0
        for t in range(n_days):
            variance = (rate_risk**2 + psi_squared) * years[t]
            delta[t] = math.sqrt(variance + v_k * (2 * rate_risk * j1[t] + v_k * j2[t]))
            x[t], log_n, mills[t] = _invert(equity[t], delta[t])
            slopes[0, t] = (rate_risk * years[t] + v_k * j1[t]) / delta[t]
            slopes[1, t] = psi_squared * years[t] / delta[t]
            if t:
                log_jacobian += weight[t] * (x[t] + log_n)
                errors[0, t] = x[t] - x[t - 1] + strike_growth[t] - rate_risk * shocks[t]
                for i in range(2):
                    errors[1 + i, t] = mills[t - 1] * slopes[i, t - 1] - mills[t] * slopes[i, t]
                errors[1, t] -= shocks[t]
        for i in range(3):
            mean = 0.0
            for t in range(n_days):
                mean += errors[i, t] * weight[t]
            mean /= n
            for t in range(n_days):
                errors[i, t] = (errors[i, t] - mean) * weight[t]
            if i == 0:
                log_growth[k] = mean / DAY

        precision = 1 / (DAY * psi_squared)
        chi_squared = g0 = g1 = h00 = h01 = h11 = 0.0
        for t in range(n_days):
            e, e0, e1, s0, s1 = errors[0, t], errors[1, t], errors[2, t], slopes[0, t], slopes[1, t]
            shifted = mills[t] + x[t] / delta[t] + delta[t] / 2
            by_x, counted = precision * (errors[0, t + 1] - e), weight[t] / delta[t]
            h_slope = 1 - shifted / delta[t]
            curvature = (1 - shifted * (shifted + mills[t])) * h_slope - shifted / delta[t]
            first = mills[t] * (counted * shifted - by_x)
            second = mills[t] * (by_x * shifted * h_slope + counted * curvature) - first / delta[t]
            chi_squared += precision * e * e
            g0 += first * s0 + precision * e * shocks[t]
            g1 += first * s1
            h00 += second * s0 * s0 - precision * e0 * e0 + first * years[t] / delta[t]
            h01 += second * s0 * s1 + precision * e0 * (2 * e - e1)
            h11 += second * s1 * s1 + precision * e1 * (4 * e - e1) + 2 * first * s1
        value[k] = -n * points[k, 1] - chi_squared / 2 - log_jacobian
        gradient[k, 0], gradient[k, 1] = g0, g1 + chi_squared - n
        hessian[k, 0, 0], hessian[k, 1, 1] = h00, h11 - 2 * chi_squared
        hessian[k, 0, 1] = hessian[k, 1, 0] = h01
    return value, gradient, hessian, log_growth
