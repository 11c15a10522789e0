"""The fund's loss over a year, and each bank's share of its worst years.

All banks share a credit factor, whether there is a scare, and the rate shock. Given those, they
fail independently. Three things make a few thousand banks quick and the result steady:

- The factor and the shock are not drawn. Each value on their grids gets its own paths, weighted by
  its probability.
- A bank fails on as many of those paths as it is expected to, rounded at random. Only which paths
  they are is drawn, so the work follows the number of failures.
- A bank's share of the tail uses its chance of failing on each path, and not the few paths on which
  it happens to.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from fairpremia.errors import UsageError
from fairpremia.models.all_risk.fund_paths import MAX_PATHS, Exposures, Paths, simulate, tail_costs
from fairpremia.models.all_risk.pricing import AllRiskPremia
from fairpremia.models.arrays import Floats, Ints
from fairpremia.models.result import Result

MAX_CORRELATION = 0.9
_FACTORS = np.arange(-50, 66) / 10
"""The trapezoid rule on this grid gives back a hazard of 1e-6 or more to within 0.001%."""
_WHOLE_UNITS = 2.0**40
"""Costs are counted in whole parts of the largest, so that equal losses add up exactly equal."""


@dataclass(frozen=True)
class FundBanks:
    """How each bank can cost the fund. Amounts are in currency."""

    hazard: Floats
    """(banks,): the chance of failing on credit."""
    credit_cost: Floats
    """(banks,)"""
    scare_failure: Floats
    """(banks, shocks): the chance of failing in a scare, if it has not on credit."""
    scare_cost: Floats
    """(banks, shocks)"""
    shock_probabilities: Floats
    scare_rate: float

    @classmethod
    def of(cls, premia: AllRiskPremia) -> "FundBanks":
        return cls(
            premia.hazard,
            premia.loss_rate * premia.total_assets,
            premia.scare_failure,
            premia.closing_loss,
            premia.shock_probabilities,
            premia.scare_rate,
        )


@dataclass(frozen=True)
class FundRisk(Result):
    """The year's loss, in currency. The ``bank_`` arrays are in the order given."""

    _title = "The fund's year"

    bank_expected_loss: Floats
    bank_tail_loss: Floats
    """Each bank's mean loss in the fund's worst years."""
    bank_risk_charge: Floats
    scare_loss: float
    """The mean loss given a scare; exact."""
    losses: Floats
    """The simulated years' losses, ascending."""
    weights: Floats
    """Their probabilities."""
    seed: int

    @property
    def expected_loss(self) -> float:
        return float(np.sort(self.bank_expected_loss).sum())

    @property
    def tail_loss(self) -> float:
        return float(np.sort(self.bank_tail_loss).sum())

    @property
    def risk_charge(self) -> float:
        return float(np.sort(self.bank_risk_charge).sum())

    def quantile(self, probability: float | Floats) -> Floats:
        """The least loss that is not exceeded with at least this probability."""
        return np.asarray(self.losses[_position(self.weights, probability)])

    def to_frame(self) -> pd.DataFrame:
        names = ("expected_loss", "tail_loss", "risk_charge")
        return pd.DataFrame({name: getattr(self, f"bank_{name}") for name in names})

    def _facts(self) -> Mapping[str, Any]:
        totals = ("expected_loss", "tail_loss", "scare_loss", "risk_charge")
        return {
            **{name: getattr(self, name) for name in totals},
            "loss_95": float(self.quantile(0.95)),
            "loss_99": float(self.quantile(0.99)),
            "paths": len(self.losses),
            "seed": self.seed,
        }


def simulate_fund(
    banks: FundBanks | AllRiskPremia,
    *,
    seed: int = 0,
    correlation: float = 0.12,
    tail: float = 0.99,
    cost_of_capital: float = 0.06,
    paths: int = 100_000,
) -> FundRisk:
    """Simulate about ``paths`` years. The order of the banks changes no figure.

    Given the factor ``Z``, a bank fails on credit with probability
    ``N((N^-1(hazard) + sqrt(rho) Z) / sqrt(1 - rho))``. Its risk charge is ``cost_of_capital``
    times the excess of its mean loss in the worst ``1 - tail`` of years over its expected loss.
    """
    if not (0 <= correlation <= MAX_CORRELATION and 0 < tail < 1 and 0 < paths <= MAX_PATHS):
        raise UsageError(
            f"the correlation must be from 0 to {MAX_CORRELATION}, the tail between 0 and 1, and "
            f"the paths from 1 to {MAX_PATHS:,}"
        )
    if isinstance(banks, AllRiskPremia):
        banks = FundBanks.of(banks)
    p = banks.shock_probabilities
    on_credit = banks.hazard * banks.credit_cost
    in_scare = (1 - banks.hazard) * (banks.scare_failure * banks.scare_cost * p).sum(axis=1)
    expected = on_credit + banks.scare_rate * in_scare

    traits = np.column_stack([banks.credit_cost, banks.hazard, in_scare])
    _, kind, n_alike = np.unique(traits, axis=0, return_inverse=True, return_counts=True)
    order = np.argsort(kind, kind="stable")
    rng = np.random.default_rng(seed)
    years = _lay_out(paths, banks.scare_rate, p, rng)
    exposures, unit = _exposures(banks, order, correlation, rng)

    losses = simulate(years, exposures)
    ascending = np.argsort(losses, kind="stable")
    ranked, weights = losses[ascending], years.weight[ascending]
    threshold = ranked[_position(weights, tail)]
    # Many years may cost exactly the threshold. Just enough of them fill the tail.
    at_threshold = (1 - tail - weights[ranked > threshold].sum()) / weights[
        ranked == threshold
    ].sum()
    orders = ascending, np.lexsort((-losses, years.shock))
    shares = tail_costs(years, exposures, losses, *orders, threshold, np.clip(at_threshold, 0, 1))
    in_tail = (np.bincount(kind[order], shares) / n_alike)[kind] * unit / (1 - tail)
    return FundRisk(
        bank_expected_loss=expected,
        bank_tail_loss=in_tail,
        bank_risk_charge=cost_of_capital * np.maximum(in_tail - expected, 0),
        scare_loss=float((on_credit + in_scare)[order].sum()),
        losses=ranked * unit,
        weights=weights,
        seed=seed,
    )


def _position(weights: Floats, probability: float | Floats) -> Ints:
    reached = np.searchsorted(np.cumsum(weights), np.asarray(probability) - 1e-12)
    return np.asarray(np.minimum(reached, len(weights) - 1))


def _lay_out(n_paths: int, scare_rate: float, shocks: Floats, rng: np.random.Generator) -> Paths:
    """Share the paths among the factor's values, first without a scare and then with one.

    Scares get a quarter of the paths, since they are rare and costly. Each value of the factor
    then takes its shocks at evenly spaced points of their distribution.
    """
    density = np.exp(-(_FACTORS**2) / 2)
    density /= density.sum()
    chance = np.outer([1 - scare_rate, scare_rate], density).ravel()
    sizes = np.where(chance > 0, np.ceil(n_paths * np.outer([0.75, 0.25], density).ravel()), 0)
    sizes = sizes.astype(np.int64)
    group = np.repeat(np.arange(len(sizes)), sizes)
    starts = np.append(0, np.cumsum(sizes))
    points = (np.arange(len(group)) - starts[group] + rng.random(len(sizes))[group]) / sizes[group]
    drawn = np.minimum(np.searchsorted(np.cumsum(shocks), points), len(shocks) - 1)
    shock = np.where(group >= len(_FACTORS), drawn, -1)
    by_shock = np.argsort(shock, kind="stable")
    return Paths(
        weight=chance[group] / sizes[group],
        factor=group % len(_FACTORS),
        shock=shock,
        group_starts=starts,
        by_shock=by_shock,
        shock_starts=np.searchsorted(shock[by_shock], np.arange(len(shocks) + 1)),
    )


def _exposures(
    banks: FundBanks, order: Ints, correlation: float, rng: np.random.Generator
) -> tuple[Exposures, float]:
    """The banks in ``order`` with their costs in whole units, and what one unit is worth."""
    largest = max(banks.credit_cost.max(initial=0), banks.scare_cost.max(initial=0)) or 1.0
    unit = float(2 ** np.ceil(np.log2(largest)) / _WHOLE_UNITS)
    index = ndtri(banks.hazard[order])[:, None] + np.sqrt(correlation) * _FACTORS
    exposures = Exposures(
        credit_failure=ndtr(index / np.sqrt(1 - correlation)),
        credit_cost=np.rint(banks.credit_cost[order] / unit).astype(np.int64),
        scare_failure=np.ascontiguousarray(banks.scare_failure[order], dtype=np.float64),
        scare_cost=np.rint(banks.scare_cost[order] / unit).astype(np.int64, order="C"),
        seeds=rng.integers(1, 2**63, len(order), dtype=np.uint64),
    )
    return exposures, unit
