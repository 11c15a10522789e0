"""Duan, Moreau and Sealey (1995): asset value, rate risk and credit risk from three equations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fairpremia.models.arrays import Bools, Floats, Ints
from fairpremia.models.structural.arguments import (
    require_finite,
    require_not_negative,
    require_positive,
)
from fairpremia.models.structural.bonds import bond_terms
from fairpremia.models.structural.claims import (
    FORBEARANCE,
    Claims,
    floats,
    value_claims,
)
from fairpremia.models.structural.leverage import RESIDUAL_LIMIT, LeverageEquation


@dataclass(frozen=True)
class DmsFit(Claims):
    """One element a bank. Where ``solved`` is false, every figure is NaN."""

    _title = "Duan, Moreau and Sealey (1995)"
    solved: Bools
    residual: Floats
    """The largest relative error of the three equations."""
    n_solutions: Ints
    """0 where ``|phi_E| v`` exceeds ``sigma_E``: rates alone would explain more than all of
    equity's variance. Above 1, the figures are those of one solution among several."""


def solve_dms(
    equity_value: ArrayLike,
    sigma_e: ArrayLike,
    phi_e: ArrayLike,
    debt: ArrayLike,
    q: ArrayLike,
    v: ArrayLike,
    *,
    horizon_years: ArrayLike = 1.0,
    forbearance: ArrayLike = FORBEARANCE,
    quarterly_dividend: ArrayLike = 0.0,
) -> DmsFit:
    """Find the ``V``, ``phi_V`` and ``psi`` for which `value_claims` gives the observed equity::

        E = V N(h) - rho F N(h - delta)        Omega = V N(h) / E
        phi_E = Omega (phi_V + B) - B
        sigma_E^2 = phi_E^2 v^2 + Omega^2 psi^2

    Parameters
    ----------
    equity_value, debt, quarterly_dividend
        In any one currency unit. All arguments broadcast together.
    sigma_e, phi_e
        Equity's volatility, a year, and its elasticity to the short rate, in years.
    q, v
        The short rate's mean reversion and volatility, a year.
    """
    require_positive(equity_value=equity_value, sigma_e=sigma_e, debt=debt)
    require_positive(horizon_years=horizon_years, forbearance=forbearance)
    require_not_negative(q=q, v=v, quarterly_dividend=quarterly_dividend)
    require_finite(phi_e=phi_e)
    equity, sigma_e, phi_e, debt, q, v, years, rho, dividend = floats(
        equity_value, sigma_e, phi_e, debt, q, v, horizon_years, forbearance, quarterly_dividend
    )
    duration, j1, j2 = bond_terms(q, years)
    credit_variance = sigma_e**2 - (phi_e * v) ** 2
    exists = credit_variance >= 0
    credit_risk, gap = np.sqrt(np.where(exists, credit_variance, np.nan)), phi_e + duration

    # psi = credit_risk w and phi_V = gap w - B, which makes delta^2 a quadratic in w.
    a = (credit_risk**2 + (gap * v) ** 2) * years
    b = 2 * v**2 * gap * (j1 - duration * years)
    c = v**2 * (duration**2 * years - 2 * duration * j1 + j2)
    equation = LeverageEquation(*map(np.ravel, (equity / (rho * debt), a, b, c)))
    w, assets = (each.reshape(equity.shape) for each in equation.solve())

    claims = value_claims(
        *(assets * rho * debt, debt, gap * w - duration, credit_risk * w, q, v),
        horizon_years=years,
        forbearance=rho,
        quarterly_dividend=dividend,
    )
    errors = (
        claims.equity_value / equity - 1,
        claims.sigma_e / sigma_e - 1,
        (claims.phi_e - phi_e) / np.maximum(np.abs(phi_e), 1),
    )
    residual = np.abs(errors).max(axis=0)
    solved = residual <= RESIDUAL_LIMIT
    return DmsFit(
        **{name: np.where(solved, figure, np.nan) for name, figure in vars(claims).items()},
        solved=solved,
        residual=residual,
        n_solutions=np.where(exists, equation.count_roots().reshape(equity.shape), 0),
    )
