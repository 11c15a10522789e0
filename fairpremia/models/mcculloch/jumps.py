"""The rate and the cost of jumps that exceed a bank's capital (McCulloch 1985, equations 3-5).

The bank is watched continuously and closed at zero capital, so only a jump costs the insurer
anything. Throughout, ``scale`` is the stable scale ``c`` of one month's log return on assets,
``q`` is capital over assets at market value, ``r = 1 - q`` and ``x = -ln r``.

Every function broadcasts its arguments, and no element of a result depends on the others. A
capital ratio outside (0, 1) gives NaN.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fairpremia.models.arrays import Bools, Floats

Z_95 = 1.96

# Beyond these, 1 - exp(-x) is 0 or 1 for any purpose.
_LOG_X_RANGE = (-40.0, 3.5)
_MAX_NEWTON_STEPS = 60


def tail_constant(alpha: ArrayLike) -> Floats:
    """``k = (2 / pi) Gamma(alpha) sin(pi alpha / 2)``, exactly zero at ``alpha = 2``."""
    alpha = _floats(alpha)
    return 2 / np.pi * special.gamma(alpha) * np.sin(np.pi * (2 - alpha) / 2)


def failure_rate(scale: ArrayLike, alpha: ArrayLike, capital_ratio: ArrayLike) -> Floats:
    """Failures a year, ``lambda = 6 k (c / x)^alpha``. It is a rate, and may exceed 1."""
    return (
        6 * tail_constant(alpha) * (_floats(scale) / _fatal_jump(capital_ratio)) ** _floats(alpha)
    )


def loss_given_failure(alpha: ArrayLike, capital_ratio: ArrayLike) -> Floats:
    """The insurer's mean loss in a failure, per unit of assets: ``H = x^a Gamma(1 - a, x)``."""
    return _mean_loss(_floats(alpha), _fatal_jump(capital_ratio))


def fair_premium(scale: ArrayLike, alpha: ArrayLike, capital_ratio: ArrayLike) -> Floats:
    """``I = lambda H / r``: a decimal a year, per unit of liabilities."""
    loss = failure_rate(scale, alpha, capital_ratio) * loss_given_failure(alpha, capital_ratio)
    return loss / (1 - _floats(capital_ratio))


def log_premium_se(
    scale: ArrayLike,
    alpha: ArrayLike,
    capital_ratio: ArrayLike,
    alpha_se: ArrayLike,
    log_c0_se: ArrayLike,
    correlation: ArrayLike,
) -> Floats:
    """The standard error of ``ln I`` by the delta method (McCulloch 1985, section 6).

    The slope of ``ln I`` is ``alpha`` in ``ln c0``, and in alpha it is
    ``digamma(alpha) + (pi / 2) cot(pi alpha / 2) + ln(c / x) + d ln H / d alpha``.
    NaN where the premium is zero: at a scale of zero, or at ``alpha = 2``.
    """
    scale, alpha, x = _floats(scale), _floats(alpha), _fatal_jump(capital_ratio)
    alpha = np.where(alpha < 2, alpha, np.nan)
    below, above = alpha - 1e-4, np.minimum(alpha + 1e-4, 2)
    slope = (
        special.digamma(alpha)
        + np.pi / 2 / np.tan(np.pi * alpha / 2)
        + np.log(np.where(scale > 0, scale, np.nan) / x)
        + np.log(_mean_loss(above, x) / _mean_loss(below, x)) / (above - below)
    )
    first, second = slope * _floats(alpha_se), alpha * _floats(log_c0_se)
    return np.sqrt(first**2 + second**2 + 2 * _floats(correlation) * first * second)


def near_normal(alpha: ArrayLike, alpha_se: ArrayLike) -> Bools:
    """Whether alpha's 95% interval reaches 2, where there are no jumps and no premium."""
    return _floats(alpha) + Z_95 * _floats(alpha_se) >= 2


def premium_interval(
    scale: ArrayLike,
    alpha: ArrayLike,
    capital_ratio: ArrayLike,
    alpha_se: ArrayLike,
    log_c0_se: ArrayLike,
    correlation: ArrayLike,
) -> tuple[Floats, Floats]:
    """The 95% interval ``I exp(-+1.96 se)``; NaN if `near_normal`, where it means nothing."""
    se = log_premium_se(scale, alpha, capital_ratio, alpha_se, log_c0_se, correlation)
    factor = np.exp(Z_95 * np.where(near_normal(alpha, alpha_se), np.nan, se))
    premium = fair_premium(scale, alpha, capital_ratio)
    return premium / factor, premium * factor


def capital_for_failure_rate(scale: ArrayLike, alpha: ArrayLike, rate: ArrayLike) -> Floats:
    """The capital ratio at which failures come at ``rate`` a year."""
    return -np.expm1(-_jump_with_rate(scale, alpha, rate))


def capital_for_premium(scale: ArrayLike, alpha: ArrayLike, premium: ArrayLike) -> Floats:
    """The capital ratio at which ``premium``, a decimal a year, is fair; zero if there is no risk.

    ``ln I`` falls and is concave in ``ln x``, and ``I < lambda``. Newton's method, started where
    ``lambda`` equals the target, therefore descends to the root without overshooting.
    """
    start, alphas = np.broadcast_arrays(_jump_with_rate(scale, alpha, premium), _floats(alpha))
    x = start.flatten()
    risky = x > 0
    x[risky] = np.exp(_descend(np.log(x[risky]), alphas.ravel()[risky]))
    return -np.expm1(-x.reshape(start.shape))


def _descend(log_start: Floats, alpha: Floats) -> Floats:
    """Solve ``ln(H / r) = alpha (ln x - log_start)`` for ``ln x``, each element at its own pace."""
    log_x = np.clip(log_start, *_LOG_X_RANGE)
    moving = np.arange(log_x.size)
    for _ in range(_MAX_NEWTON_STEPS):
        before, x = log_x[moving], np.exp(log_x[moving])
        loss = _mean_loss(alpha[moving], x) * np.exp(x)
        miss = np.log(loss) - alpha[moving] * (before - log_start[moving])
        log_x[moving] = np.clip(before - miss / (x - x / loss), *_LOG_X_RANGE)
        moving = moving[np.abs(log_x[moving] - before) > 1e-8]
        if not moving.size:
            break
    return log_x


def _jump_with_rate(scale: ArrayLike, alpha: ArrayLike, rate: ArrayLike) -> Floats:
    return _floats(scale) * (6 * tail_constant(alpha) / _floats(rate)) ** (1 / _floats(alpha))


def _mean_loss(alpha: Floats, x: Floats) -> Floats:
    """``H = (x exp(-x) - x^alpha Gamma(2 - alpha, x)) / (alpha - 1)``, or its limit at 1."""
    cauchy = np.abs(alpha - 1) < 1e-8
    shape = np.maximum(2 - alpha, 1e-300)
    upper_gamma = special.gamma(shape) * special.gammaincc(shape, x)
    loss = (x * np.exp(-x) - x**alpha * upper_gamma) / np.where(cauchy, 1, alpha - 1)
    return np.where(cauchy, x * special.exp1(x), loss) if cauchy.any() else loss


def _fatal_jump(capital_ratio: ArrayLike) -> Floats:
    """``x``: the fall in the log of assets that uses up the capital."""
    q = _floats(capital_ratio)
    return -np.log1p(-np.where((q > 0) & (q < 1), q, np.nan))


def _floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)
