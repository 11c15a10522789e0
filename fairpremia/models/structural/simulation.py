"""The simulated bank of Duan and Simonato's Monte Carlo study (their section 5)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.signal import lfilter

from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.structural.bonds import DAY, ShortRate, bond_terms
from fairpremia.models.structural.claims import Claims, implied_log_assets, value_claims
from fairpremia.models.structural.vasicek import Bills

PAPER_PROCESS = ShortRate(q=0.2, m=0.1, v=0.03, risk_price=2.0)
PAPER_PHI_V = 0.05 * -0.5 / 0.03
PAPER_PSI = 0.05 * math.sqrt(0.75)

_RATE_DAYS, _EQUITY_DAYS, _QUARTER = 2520, 253, 63
_FIRST_ASSETS, _MU = 100_000.0, 0.05


@dataclass(frozen=True)
class SimulatedBank:
    bills: Bills
    """Ten years, with maturities that cycle from 94 to 90 days."""
    debt: Floats
    """Book value, through the last of those years."""
    resets: Bools
    truth: Claims
    """On each day of that year; its ``equity_value`` is what an estimator sees."""


def simulate_bank(
    rng: np.random.Generator,
    *,
    process: ShortRate = PAPER_PROCESS,
    phi_v: float = PAPER_PHI_V,
    psi: float = PAPER_PSI,
    quarterly_debt: tuple[float, ...] = (90e3, 92e3, 94e3, 96e3, 98e3),
    forbearance: float = 1.0,
    absorbs_new_debt: Literal["equity", "assets"] = "equity",
) -> SimulatedBank:
    """Assets start at 100,000.

    In the paper they are continuous, so equity absorbs each change in the debt. In a real bank
    equity is continuous, and the assets absorb it.
    """
    q, m, v, _ = process
    shocks = rng.standard_normal(_RATE_DAYS - 1)
    news = np.insert(process.daily_deviation * shocks, 0, 0.0)
    rate = m + lfilter([1.0], [1.0, -math.exp(-q * DAY)], news)
    bill_years = (94 - np.arange(_RATE_DAYS) % 5) / 365
    bill_price = np.exp(process.log_price(rate, bond_terms(q, bill_years)))

    noise = phi_v * v * shocks[1 - _EQUITY_DAYS :] + psi * rng.standard_normal(_EQUITY_DAYS - 1)
    returns = (_MU - ((phi_v * v) ** 2 + psi**2) / 2) * DAY + math.sqrt(DAY) * noise
    asset_value = _FIRST_ASSETS * np.exp(np.cumsum(np.insert(returns, 0, 0.0)))

    quarter, age = np.divmod(np.arange(_EQUITY_DAYS), _QUARTER)
    years, debt = 1 - age * DAY, np.array(quarterly_debt)[quarter]
    log_price = process.log_price(rate[-_EQUITY_DAYS:], bond_terms(q, years))
    debt_value = debt * np.exp(log_price - log_price[quarter * _QUARTER])

    def claims(assets: Floats, debts: Floats, years_left: Floats) -> Claims:
        return value_claims(
            assets, debts, phi_v, psi, q, v, horizon_years=years_left, forbearance=forbearance
        )

    if absorbs_new_debt == "assets":
        for t in range(_QUARTER, _EQUITY_DAYS, _QUARTER):
            equity = claims(asset_value[t], debt_value[t - 1], years[t - 1]).equity_value
            strike, delta = forbearance * debt[t], claims(debt[t], debt[t], years[t]).delta
            after = strike * np.exp(implied_log_assets(equity / strike, delta))
            asset_value[t:] *= after / asset_value[t]
    truth = claims(asset_value, debt_value, years)
    return SimulatedBank(Bills.from_prices(bill_price, bill_years), debt, age == 0, truth)
