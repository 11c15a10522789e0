"""Fourier inversion of the unit-scale characteristic function, along a ray in the complex plane.

On the real axis the integrands oscillate. On the ray ``t = exp(u + i pi/8)`` they decay instead,
and the trapezoid rule in ``u`` converges geometrically, in the far tail as well as at the centre.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fairpremia.models.arrays import Floats

MIN_ALPHA = 0.5
"""The heaviest tail for which the nodes below reach far enough."""

_STEP = 0.08
_LOG_NODES = np.arange(-56.0, 8.5, _STEP) + 1j * np.pi / 8
_NODES = np.exp(_LOG_NODES)


def tail_probability(z: float, alpha: float) -> float:
    """``P(Z > z) = Im int exp(i z t) (1 - exp(-t^alpha)) dt / t / pi``, for ``z`` over 0.02."""
    return float((_wave(z) * _rise(alpha)).imag.sum() * _STEP / np.pi)


# Callers vary one argument and keep the other.
@lru_cache(8)
def _wave(z: float) -> NDArray[np.complex128]:
    return np.exp(1j * z * _NODES)


@lru_cache(8)
def _rise(alpha: float) -> NDArray[np.complex128]:
    return -np.expm1(-np.exp(alpha * _LOG_NODES))


def density_less_normal(z: Floats, alphas: Floats) -> Floats:
    """``f_alpha(z) - f_2(z)``, with a row for each ``z >= 0`` and a column for each alpha."""
    waves = np.exp(1j * np.outer(z, _NODES)) * _NODES
    difference = np.expm1(-np.exp(np.outer(alphas, _LOG_NODES))) - np.expm1(-(_NODES**2))
    # einsum adds in one fixed order; a BLAS product's order depends on its number of threads.
    return np.einsum("zt,at->za", waves, difference).real * _STEP / np.pi


def logpdf_by_inversion(z: Floats, alpha: float) -> Floats:
    """The unit-scale log-density with no table: the slow twin of `density.stable_logpdf`."""
    normal = np.exp(-(z**2) / 4) / np.sqrt(4 * np.pi)
    return np.log(normal + density_less_normal(np.abs(z), np.array([alpha]))[:, 0])
