"""Duan's maximum likelihood for one simulated bank, with standard errors.

The peer's model has a constant rate, so the simulated rate barely moves and both models hold. Ours
still estimates the rate elasticity and carries step 1's error into its own. Step 1 itself, which
the peer lacks and the pipeline runs once for all the banks of a date, is not timed.
"""

import numpy as np
from merton.calibration.duan_mle import duan_mle

from benchmarks.harness import Case, Contestant
from fairpremia.models.structural.bonds import DAY
from fairpremia.models.structural.claims import call
from fairpremia.models.structural.duan_simonato import fit_duan_simonato
from fairpremia.models.structural.vasicek import Bills, fit_vasicek

DAYS = 250
SIGMA_V = 0.05
DEBT = 90.0


def build() -> Case:
    rng = np.random.default_rng(2002)
    bills = Bills.from_discount_rates(np.cumsum(1e-6 * rng.standard_normal(2520)))
    rates = fit_vasicek(bills)
    assets = 100 * np.exp(np.cumsum(SIGMA_V * np.sqrt(DAY) * rng.standard_normal(DAYS)))
    equity, _ = call(assets, np.array(DEBT), np.array(SIGMA_V))

    def ours() -> float:
        fit = fit_duan_simonato(equity, DEBT, bills, rates, maturity="constant", forbearance=1.0)
        return float(fit.claims.sigma_v)

    def peer() -> float:
        fit = duan_mle(
            equity_series=equity, debt=DEBT, rf=0.0, T=1.0, survivor_bias_correction=False
        )
        return float(fit.asset_vol)

    def error(sigma_v: float) -> float:
        return abs(sigma_v / SIGMA_V - 1)

    return Case(
        work=f"maximum likelihood on {DAYS} simulated days of equity, with standard errors",
        error_measure="relative error of the asset volatility; its sampling error is about 0.05",
        target_speedup=500,
        ours=Contestant("fit_duan_simonato", ours, error),
        peer=Contestant("merton.duan_mle", peer, error),
    )
