"""The insurer's portfolio of puts: Duan, Moreau and Sealey (1995), section 2.3."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fairpremia.models.structural.claims import floats


@dataclass(frozen=True)
class Exposure:
    """If every put is worthless, the liability and the dollar exposure are 0 and the rest NaN."""

    liability: float
    elasticity: float
    """To the short rate, in years."""
    dollar_exposure: float
    """Elasticity times liability."""
    volatility: float
    rate_share: float
    """The share of the liability's variance that is due to rates."""


def insurer_exposure(
    insurance_value: ArrayLike,
    phi_i: ArrayLike,
    put_elasticity: ArrayLike,
    psi: ArrayLike,
    v: float,
    correlations: ArrayLike,
) -> Exposure:
    """Add up n banks' insurance, with weights ``w = I / sum I``::

        phi_P = sum w phi_I
        sigma_P^2 = phi_P^2 v^2 + sum_i sum_j (w Lambda psi)_i (w Lambda psi)_j c_ij

    The first four arguments are (n,), as in `Claims`; ``put_elasticity`` is ``Lambda``.
    ``correlations`` is (n, n), between the banks' credit shocks.
    """
    value, phi_i, put_elasticity, psi = floats(insurance_value, phi_i, put_elasticity, psi)
    liability = float(value.sum())
    if liability == 0:
        return Exposure(0.0, math.nan, 0.0, math.nan, math.nan)
    weight = value / liability
    elasticity = float(weight @ np.where(value > 0, phi_i, 0.0))
    credit = weight * np.where(value > 0, put_elasticity * psi, 0.0)
    # Correlations measured over different days need not make a positive definite matrix.
    credit_variance = max(float(credit @ np.asarray(correlations) @ credit), 0.0)
    rate_variance = (elasticity * v) ** 2
    variance = rate_variance + credit_variance
    rate_share = rate_variance / variance if variance else math.nan
    return Exposure(liability, elasticity, elasticity * liability, math.sqrt(variance), rate_share)
