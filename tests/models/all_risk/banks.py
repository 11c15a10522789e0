"""Simulated banks and curves for the all-risk model's tests."""

import numpy as np

from fairpremia.models.all_risk.credit import Coefficients
from fairpremia.models.all_risk.market import RateMarket
from fairpremia.models.all_risk.reports import CallReports
from fairpremia.models.instruments import Instrument

ROW_2022 = Coefficients(2022, -3.656, 62.802, 44.273, 6.521, 2.505, 6.516, 0.248, 0.169, 0.055, 553)
INSTRUMENTS = (Instrument("par", 24), Instrument("par", 120), Instrument("mortgage", 240))


def flat_market(rates=0.03, alpha=1.75, scale=0.01):
    """Flat curves at ``rates``: one for all 120 months, or one for each, the oldest first."""
    return RateMarket(-np.outer(np.broadcast_to(rates, 120), np.arange(241) / 12), alpha, scale)


def rising_market():
    return flat_market(np.interp(np.arange(120), [105, 119], [0.02, 0.04]))


def random_banks(n, seed=0):
    """Banks from sound to hopeless, half of them with fair values."""
    rng = np.random.default_rng(seed)
    assets = np.exp(rng.normal(20, 1.8, n))

    def share(low, high):
        return assets * rng.uniform(low, high, n)

    equity, securities, loans = share(0.02, 0.14), share(0.05, 0.45), share(0.3, 0.5)
    deposits = (assets - equity) * rng.uniform(0.8, 1, n)
    htm_cost = np.where(rng.random(n) < 0.5, securities / 2, np.nan)
    return CallReports(
        total_assets=assets,
        equity=equity,
        tier1_capital=equity * 0.95,
        intangibles=equity * 0.05,
        annual_income=share(-0.01, 0.02),
        deposits=deposits,
        core_deposits=deposits * rng.uniform(0.7, 1, n),
        brokered_deposits=deposits * rng.uniform(0, 0.2, n),
        uninsured_deposits=deposits * rng.uniform(0.05, 0.95, n),
        cash=share(0.01, 0.05),
        securities=securities,
        htm_cost=htm_cost,
        htm_fair_value=htm_cost * rng.uniform(0.8, 1, n),
        loans=loans,
        construction_loans=share(0, 0.1),
        troubled_assets=share(0, 0.02),
        instruments=INSTRUMENTS,
        securities_held=securities[:, None] * rng.dirichlet([1, 1, 1], n),
        loans_held=loans[:, None] * rng.dirichlet([2, 0.2, 1], n),
    )
