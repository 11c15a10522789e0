"""Each balance-sheet estimator, with what it needs to know about rates at one date."""

from dataclasses import dataclass, fields
from datetime import date

import numpy as np
import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Floats
from fairpremia.models.history import CurveHistory
from fairpremia.models.portfolios.adaptive import AchByMaturity
from fairpremia.models.portfolios.holdings import Portfolios
from fairpremia.models.portfolios.jump_premia import premia_1981, premia_1985
from fairpremia.models.portfolios.results import BankPremia
from fairpremia.models.portfolios.simulated_premia import premia_lane_golen
from fairpremia.settings.mcculloch import McCulloch1981Settings
from fairpremia.tasks.steps.history import curve_history
from fairpremia.tasks.steps.model_portfolios import require_month
from fairpremia.tasks.steps.portfolios.scenarios import Scenarios, scenarios_by_date
from fairpremia.tasks.work import Workspace
from fairpremia.vocabulary import Estimator, Status

_ACH_FITS = """
    SELECT maturity_years, alpha, c0 * next_weight AS scale, alpha_se, log_c0_se,
           alpha_c0_correlation AS correlation, status, reason
    FROM ach_fits WHERE as_of = ? ORDER BY maturity_years
"""


@dataclass(frozen=True)
class Banks:
    portfolios: Portfolios
    capital_ratio: Floats
    gap_years: Floats


@dataclass(frozen=True)
class Unavailable:
    status: Status
    reason: str

    def price(self, banks: Banks, target_premium: float) -> BankPremia:
        result = BankPremia.blank(len(banks.portfolios))
        result.refuse(slice(None), self.status, self.reason)
        return result


@dataclass(frozen=True)
class FixedScales:
    window: CurveHistory
    settings: McCulloch1981Settings

    def price(self, banks: Banks, target_premium: float) -> BankPremia:
        return premia_1981(
            banks.portfolios,
            banks.capital_ratio,
            self.window,
            alpha=self.settings.alpha,
            min_months=self.settings.min_months,
            target_premium=target_premium,
        )


@dataclass(frozen=True)
class AdaptiveScales:
    fits: AchByMaturity

    def price(self, banks: Banks, target_premium: float) -> BankPremia:
        return premia_1985(banks.gap_years, banks.capital_ratio, self.fits, target_premium)


@dataclass(frozen=True)
class SimulatedPaths:
    scenarios: Scenarios

    def price(self, banks: Banks, target_premium: float) -> BankPremia:
        return premia_lane_golen(
            banks.portfolios, banks.capital_ratio, self.scenarios.simulation_to, target_premium
        )


Pricer = Unavailable | FixedScales | AdaptiveScales | SimulatedPaths


def pricer_at(workspace: Workspace, estimator: Estimator, as_of: date) -> Pricer:
    history = curve_history(workspace).between(None, as_of)
    try:
        require_month(history.months, as_of)
    except EstimationError as error:
        return Unavailable(Status.INSUFFICIENT_DATA, str(error))
    if estimator == Estimator.MCCULLOCH_1981:
        settings = workspace.settings.mcculloch_1981
        return FixedScales(history.last(settings.window_months), settings)
    if estimator == Estimator.MCCULLOCH_1985:
        return _adaptive(workspace.query(_ACH_FITS, [as_of]))
    return SimulatedPaths(scenarios_by_date(workspace)[as_of])


def _adaptive(fits: pd.DataFrame) -> Pricer:
    if not (fits["status"] == Status.OK).any():
        return Unavailable(Status(fits["status"].iloc[0]), fits["reason"].iloc[0])
    columns = (fits[field.name].to_numpy(dtype=np.float64) for field in fields(AchByMaturity))
    return AdaptiveScales(AchByMaturity(*columns))
