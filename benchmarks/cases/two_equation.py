"""Ronn and Verma's two equations for a panel of simulated bank-quarters."""

import numpy as np
from merton.calibration.jmr_iterative import jmr_iterative
from scipy.special import ndtr

from benchmarks.harness import Case, Contestant
from fairpremia.models.arrays import Floats
from fairpremia.models.structural.claims import FORBEARANCE
from fairpremia.models.structural.ronn_verma import solve_ronn_verma

BANK_QUARTERS = 10_000


def build() -> Case:
    rng = np.random.default_rng(1986)
    # Debt is 100 throughout, a scale at which the peer converges.
    equity = 100 * np.exp(rng.uniform(np.log(0.02), np.log(0.25), BANK_QUARTERS))
    sigma_e = np.exp(rng.uniform(np.log(0.15), np.log(0.9), BANK_QUARTERS))
    strike = 100 * FORBEARANCE

    def ours() -> tuple[Floats, Floats]:
        fit = solve_ronn_verma(equity, sigma_e, 100.0)
        return fit.asset_value, fit.sigma_v

    def peer() -> tuple[Floats, Floats]:
        fits = [
            jmr_iterative(equity=value, equity_vol=volatility, debt=strike, rf=0.0, T=1.0)
            for value, volatility in zip(equity, sigma_e, strict=True)
        ]
        return np.array([f.asset_value for f in fits]), np.array([f.asset_vol for f in fits])

    def error(solution: tuple[Floats, Floats]) -> float:
        assets, sigma_v = solution
        h = np.log(assets / strike) / sigma_v + sigma_v / 2
        held = assets * ndtr(h)
        ratios = ((held - strike * ndtr(h - sigma_v)) / equity, held * sigma_v / (equity * sigma_e))
        return float(np.abs(np.array(ratios) - 1).max())

    return Case(
        work=f"asset value and volatility for {BANK_QUARTERS:,} simulated bank-quarters",
        error_measure="largest relative residual of either equation",
        target_speedup=50,
        ours=Contestant("solve_ronn_verma", ours, error),
        peer=Contestant("merton.jmr_iterative", peer, error),
    )
