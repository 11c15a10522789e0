"""Equity and deposit insurance as options on a bank's assets: Duan, Moreau and Sealey (1995).

Assets follow ``dV/V = mu dt + phi_V v dZ + psi dW``, where ``dZ`` drives the short rate. The debt
is worth ``F`` today and falls due at the next audit, ``T`` years away.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fairpremia.models.arrays import Floats
from fairpremia.models.result import Result
from fairpremia.models.structural.bonds import BondTerms, bond_terms

FORBEARANCE = 0.97

_MAX_NEWTON_STEPS = 60
_LAST_STEP = 1e-8
"""Newton's error after a step this small, in units of delta, is at the limit of precision."""


@dataclass(frozen=True)
class Claims(Result):
    """A bank's assets and the two options on them. Elasticities ``phi`` are in years."""

    _title = "A bank's assets, equity and insurance"
    asset_value: Floats
    sigma_v: Floats
    psi: Floats
    phi_v: Floats
    elasticity_gap: Floats
    """``phi_V + B(T)``: minus the duration gap."""
    delta: Floats
    """The standard deviation of ln(assets / debt) at the audit."""
    equity_value: Floats
    omega: Floats
    """Equity's elasticity to the assets."""
    phi_e: Floats
    sigma_e: Floats
    insurance_value: Floats
    premium_bp: Floats
    """Basis points of debt, for the whole time to the audit."""
    put_elasticity: Floats
    """The insurance's elasticity to the assets. NaN, with the next two, if it is worthless."""
    phi_i: Floats
    sigma_i: Floats


def value_claims(
    asset_value: ArrayLike,
    debt: ArrayLike,
    phi_v: ArrayLike,
    psi: ArrayLike,
    q: ArrayLike,
    v: ArrayLike,
    *,
    horizon_years: ArrayLike = 1.0,
    forbearance: ArrayLike = FORBEARANCE,
    quarterly_dividend: ArrayLike = 0.0,
) -> Claims:
    """Value equity and insurance from the assets. The arguments broadcast together.

    Equity is a call struck at ``rho F`` (``rho`` is ``forbearance``). Insurance is a put struck at
    ``F`` on the assets left after ``4 T`` dividends, each ``quarterly_dividend`` in currency now::

        delta^2 = (phi_V^2 v^2 + psi^2) T + v^2 (2 phi_V J1 + J2)
        E = V N(h) - rho F N(h - delta)        h = ln(V / (rho F)) / delta + delta / 2
        I = F N(delta - k) - V' N(-k)          k = ln(V' / F) / delta + delta / 2

    An option whose elasticity to the assets is ``L`` has ``phi = L (phi_V + B) - B`` and
    ``sigma^2 = phi^2 v^2 + L^2 psi^2``.
    """
    asset_value, debt, phi_v, psi, v, years, forbearance, dividend = floats(
        asset_value, debt, phi_v, psi, v, horizon_years, forbearance, quarterly_dividend
    )
    terms = bond_terms(q, horizon_years)
    delta = horizon_deviation(phi_v * v, psi, v, years, terms)
    gap = phi_v + terms.duration
    equity, omega = call(asset_value, forbearance * debt, delta)
    insurance, put_elasticity = put(asset_value, debt, delta, dividend, years)
    phi_e, phi_i = omega * gap - terms.duration, put_elasticity * gap - terms.duration
    return Claims(
        asset_value=asset_value,
        sigma_v=np.hypot(phi_v * v, psi),
        psi=psi,
        phi_v=phi_v,
        elasticity_gap=gap,
        delta=delta,
        equity_value=equity,
        omega=omega,
        phi_e=phi_e,
        sigma_e=np.hypot(phi_e * v, omega * psi),
        insurance_value=insurance,
        premium_bp=1e4 * insurance / debt,
        put_elasticity=put_elasticity,
        phi_i=phi_i,
        sigma_i=np.hypot(phi_i * v, put_elasticity * psi),
    )


def horizon_deviation(
    rate_risk: Floats, psi: Floats, v: float | Floats, years: float | Floats, terms: BondTerms
) -> Floats:
    """``delta``, where ``rate_risk`` is ``phi_V v``."""
    return np.sqrt((rate_risk**2 + psi**2) * years + v * (2 * rate_risk * terms.j1 + v * terms.j2))


def call(asset_value: Floats, strike: Floats, delta: Floats) -> tuple[Floats, Floats]:
    """Equity's value, and its elasticity to the assets."""
    h = np.log(asset_value / strike) / delta + delta / 2
    held = asset_value * ndtr(h)
    value = held - strike * ndtr(h - delta)
    return value, _elasticity(held, value)


def put(
    asset_value: Floats, debt: Floats, delta: Floats, quarterly_dividend: Floats, years: Floats
) -> tuple[Floats, Floats]:
    """The insurance's value, and its elasticity to the assets."""
    left = asset_value * np.maximum(1 - quarterly_dividend / asset_value, 0) ** (4 * years)
    with np.errstate(divide="ignore"):
        h = np.log(left / debt) / delta + delta / 2
    # In units of debt, so that the point of underflow does not depend on the currency.
    held = -left / debt * ndtr(-h)
    premium = ndtr(delta - h) + held
    premium = np.where(premium < 1e-290, 0.0, premium)
    return premium * debt, _elasticity(held, premium)


def implied_log_assets(equity: Floats, delta: Floats) -> Floats:
    """Invert the call for ln(assets), with both assets and ``equity`` in units of the strike.

    Newton's method on ln(equity), which is concave in ln(assets), converges from the upper bound
    ``ln(1 + equity)``. The result is NaN throughout if it has not.
    """
    log_assets, half = np.log1p(equity), delta / 2
    for _ in range(_MAX_NEWTON_STEPS):
        h = log_assets / delta + half
        held = np.exp(log_assets) * ndtr(h)
        value = held - ndtr(h - delta)
        step = np.log(value / equity) * value / held
        log_assets = log_assets - step
        if not (np.abs(step) > _LAST_STEP * delta).any():
            return log_assets
    return np.full_like(log_assets, np.nan)


def floats(*values: ArrayLike) -> Any:
    """The arguments as arrays of one shape."""
    return np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))


def _elasticity(held: Floats, value: Floats) -> Floats:
    return held / np.where(value > 0, value, np.nan)
