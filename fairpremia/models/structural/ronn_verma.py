"""Ronn and Verma (1986): asset value and volatility from equity's value and volatility."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fairpremia.errors import UsageError
from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.result import Result
from fairpremia.models.structural.arguments import (
    require_not_negative,
    require_positive,
)
from fairpremia.models.structural.claims import FORBEARANCE, call, floats, put
from fairpremia.models.structural.leverage import RESIDUAL_LIMIT, LeverageEquation


@dataclass(frozen=True)
class RonnVermaFit(Result):
    """One element a bank. Where ``solved`` is false, every figure is NaN."""

    _title = "Ronn and Verma (1986)"
    solved: Bools
    residual: Floats
    """The larger relative error of the two equations."""
    asset_value: Floats
    sigma_v: Floats
    insurance_value: Floats
    premium_bp: Floats
    """Basis points of debt, for the whole horizon."""
    put_elasticity: Floats
    sigma_i: Floats


def solve_ronn_verma(
    equity_value: ArrayLike,
    sigma_e: ArrayLike,
    debt: ArrayLike,
    *,
    horizon_years: ArrayLike = 1.0,
    forbearance: ArrayLike = FORBEARANCE,
    quarterly_dividend: ArrayLike = 0.0,
    bond_volatility: ArrayLike = 0.0,
    bond_correlation: ArrayLike = 0.0,
) -> RonnVermaFit:
    """Solve the two equations, for one bank or for arrays of them::

        E = V N(h) - rho F N(h - delta)        sigma_E = sigma_V V N(h) / E
        delta^2 = (sigma_V^2 + sigma_B^2 - 2 c sigma_V sigma_B) T

    Parameters
    ----------
    equity_value, debt, quarterly_dividend
        In any one currency unit. Debt is its value today, so no interest rate is needed.
    sigma_e
        Equity's volatility, a year.
    forbearance
        ``rho``. It lowers equity's strike, but not the insurance's.
    bond_volatility, bond_correlation
        ``sigma_B`` and ``c``, for stochastic rates: the volatility of a riskless bond's price,
        and its correlation with the assets. Left at zero, rates are deterministic.
    """
    require_positive(
        equity_value=equity_value,
        sigma_e=sigma_e,
        debt=debt,
        horizon_years=horizon_years,
        forbearance=forbearance,
    )
    require_not_negative(quarterly_dividend=quarterly_dividend, bond_volatility=bond_volatility)
    if not np.all(np.abs(bond_correlation) <= 1):
        raise UsageError("bond_correlation must be between -1 and 1")
    equity, sigma_e, debt, years, rho, dividend, sigma_b, correlation = floats(
        *(equity_value, sigma_e, debt, horizon_years, forbearance, quarterly_dividend),
        *(bond_volatility, bond_correlation),
    )
    strike, covariance = rho * debt, correlation * sigma_b
    parts = (sigma_e**2 * years, -2 * covariance * sigma_e * years, sigma_b**2 * years)
    equation = LeverageEquation(*map(np.ravel, (equity / strike, *parts)))
    w, assets = (each.reshape(equity.shape) for each in equation.solve())

    asset_value, sigma_v = assets * strike, sigma_e * w
    delta = np.sqrt((sigma_v**2 + sigma_b**2 - 2 * covariance * sigma_v) * years)
    fitted_equity, omega = call(asset_value, strike, delta)
    residual = np.maximum(np.abs(fitted_equity / equity - 1), np.abs(omega * w - 1))
    solved = residual <= RESIDUAL_LIMIT
    asset_value, sigma_v = np.where(solved, asset_value, np.nan), np.where(solved, sigma_v, np.nan)
    insurance, put_elasticity = put(asset_value, debt, delta, dividend, years)
    return RonnVermaFit(
        solved=solved,
        residual=residual,
        asset_value=asset_value,
        sigma_v=sigma_v,
        insurance_value=insurance,
        premium_bp=1e4 * insurance / debt,
        put_elasticity=put_elasticity,
        sigma_i=-put_elasticity * sigma_v,
    )
