"""The paper's model banks, each holding one portfolio."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Floats
from fairpremia.models.instruments import USUAL_MORTGAGE, Instrument, MortgageTerms
from fairpremia.models.lane_golen.payouts import insure
from fairpremia.models.lane_golen.simulation import Simulation
from fairpremia.papers import printed_table

CAPITAL_RATIOS = (0.0, 0.01, 0.03, 0.05, 0.07, 0.10)
BOND_YEARS = (1, 2, 3, 5, 7, 10, 12)
LONG_YEARS = (10, 15, 20, 25, 30)


@dataclass(frozen=True)
class ModelBank:
    asset: str
    holdings: tuple[tuple[Instrument, float], ...]
    """Each instrument with its share of assets."""

    @property
    def maturity_years(self) -> float:
        return round(sum(share * held.months for held, share in self.holdings) / 12, 6)


def single_asset_bank(kind: str, years: int) -> ModelBank:
    return ModelBank(kind, ((Instrument(kind, 12 * years), 1.0),))


def average_government() -> ModelBank:
    """Commercial banks' Treasury securities in May 1975, as par bonds (table 15.3)."""
    table = printed_table("lanegolen1981_table3")
    bonds = [single_asset_bank("par", years) for years in table["maturity_years"].tolist()]
    return _blend("average_government", bonds, table["weight"].tolist())


def model_banks(
    municipal_weights: Sequence[tuple[int, float]], mortgage_years: int
) -> list[ModelBank]:
    """Single maturities of each kind, the two averages, and the mixed bank of table 15.13."""
    municipal = _blend(
        "average_municipal",
        [single_asset_bank("municipal", years) for years, _ in municipal_weights],
        [weight for _, weight in municipal_weights],
    )
    government = average_government()
    classes = {
        "government": government,
        "municipal": municipal,
        "mortgage": single_asset_bank("mortgage", mortgage_years),
    }
    mix = printed_table("lanegolen1981_table13")
    return [
        *(
            single_asset_bank(kind, years)
            for kind in ("discount", "par", "amortized")
            for years in BOND_YEARS
        ),
        *(single_asset_bank("municipal", years) for years in (*BOND_YEARS, 20, 30)),
        *(single_asset_bank("mortgage", years) for years in LONG_YEARS),
        government,
        municipal,
        _blend("mixed_bank", [classes[name] for name in mix["portfolio"]], mix["weight"].tolist()),
    ]


def model_bank_gains(
    simulation: Simulation, banks: Sequence[ModelBank], mortgage: MortgageTerms = USUAL_MORTGAGE
) -> Floats:
    """(banks, paths): each portfolio's gain over its funding, added up path by path."""
    instruments = sorted({held for bank in banks for held, _ in bank.holdings})
    gains = dict(zip(instruments, simulation.gains(instruments, mortgage), strict=True))
    return np.array([sum(share * gains[held] for held, share in bank.holdings) for bank in banks])


def model_cells(
    banks: Sequence[ModelBank], capital_ratios: Sequence[float] = CAPITAL_RATIOS
) -> pd.DataFrame:
    """``asset, maturity_years, capital_ratio``, for each bank and capital ratio."""
    cells = [(bank.asset, bank.maturity_years, k) for bank in banks for k in capital_ratios]
    return pd.DataFrame(cells, columns=["asset", "maturity_years", "capital_ratio"])


def price_model_banks(
    simulation: Simulation,
    banks: Sequence[ModelBank],
    mortgage: MortgageTerms = USUAL_MORTGAGE,
    capital_ratios: Sequence[float] = CAPITAL_RATIOS,
) -> pd.DataFrame:
    """The paper's tables, as columns added to `model_cells`.

    ``mean_end_capital``, ``end_capital_sd``, ``cost`` and ``cost_se`` are per unit of initial
    assets at the examination, as printed. The premium and its interval are those of `insure`.
    """
    cells = model_cells(banks, capital_ratios)
    gains = model_bank_gains(simulation, banks, mortgage)
    own_portfolio = np.eye(len(banks)).repeat(len(capital_ratios), axis=0)
    insurance = insure(simulation, gains, own_portfolio, cells["capital_ratio"])
    means, sds = zip(
        *(
            simulation.moments(simulation.end_capital(gain, capital_ratio))
            for gain in gains
            for capital_ratio in capital_ratios
        ),
        strict=True,
    )
    return cells.assign(
        examination_months=simulation.horizon_months,
        mean_end_capital=means,
        end_capital_sd=sds,
        cost=insurance.cost,
        cost_se=insurance.cost_se,
        premium_bp=1e4 * insurance.premium,
        lower_bp=1e4 * insurance.lower,
        upper_bp=1e4 * insurance.upper,
        failure_rate=insurance.failure_rate,
    )


def _blend(asset: str, parts: Sequence[ModelBank], weights: Sequence[float]) -> ModelBank:
    holdings = [
        (held, weight * share)
        for part, weight in zip(parts, weights, strict=True)
        for held, share in part.holdings
    ]
    return ModelBank(asset, tuple(holdings))
