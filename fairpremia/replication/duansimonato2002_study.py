"""Duan and Simonato's Monte Carlo study: estimate simulated banks whose truth is known."""

from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np
import pandas as pd

from fairpremia.models.structural.duan_simonato import fit_duan_simonato
from fairpremia.models.structural.simulation import simulate_bank
from fairpremia.models.structural.vasicek import fit_vasicek

PAPER_REPLICATIONS = 500
QUICK_REPLICATIONS = 100
_SEED = 2002
_FIGURES = ("phi_v", "psi", "premium_bp", "asset_value")


@dataclass(frozen=True)
class Study:
    """Each frame has a row for each replication, and a column for each figure."""

    estimates: pd.DataFrame
    truth: pd.DataFrame
    standard_errors: dict[str, pd.DataFrame]
    """By form: ``two_step`` and ``joint_hessian``."""
    q: pd.Series
    """Step 1's mean reversion."""

    @property
    def tabulated(self) -> pd.DataFrame:
        """As in Table 4: the two parameters, and the truth less the estimate for the others."""
        errors = self.truth - self.estimates
        return errors.assign(phi_v=self.estimates["phi_v"], psi=self.estimates["psi"])

    def coverage(self, level: float, form: str) -> pd.Series:
        """The share of symmetric intervals that hold the truth, of those that could be formed."""
        distance = ((self.estimates - self.truth).abs() / self.standard_errors[form]).dropna()
        return (distance <= NormalDist().inv_cdf((1 + level) / 2)).mean()


@cache
def run_study(replications: int) -> Study:
    """In the paper's form, with no forbearance. A smaller study is the start of a larger one."""
    estimates, truth, q = [], [], []
    errors: dict[str, list[dict[str, float]]] = {"two_step": [], "joint_hessian": []}
    for replication in range(replications):
        bank = simulate_bank(np.random.default_rng([_SEED, replication]))
        rates = fit_vasicek(bank.bills)
        for form in ("two_step", "joint_hessian"):
            fit = fit_duan_simonato(
                *(bank.truth.equity_value, bank.debt, bank.bills, rates),
                quarter_end_returns="keep",
                standard_errors=form,
                forbearance=1.0,
            )
            errors[form].append(fit.standard_errors)
        estimates.append({name: float(getattr(fit.claims, name)) for name in _FIGURES})
        truth.append({name: float(getattr(bank.truth, name)[-1]) for name in _FIGURES})
        q.append(rates.process.q)
    frames = {form: pd.DataFrame(rows)[list(_FIGURES)] for form, rows in errors.items()}
    return Study(pd.DataFrame(estimates), pd.DataFrame(truth), frames, pd.Series(q))
