"""The estimators that price holdings, each with what it needs to know about rates at one date."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from datetime import date
from typing import ClassVar

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Floats, Ints
from fairpremia.models.history import CurveHistory
from fairpremia.models.lane_golen.components import PAPER_CURVE_MONTHS
from fairpremia.models.portfolios.adaptive import AchByMaturity
from fairpremia.models.portfolios.holdings import Portfolios
from fairpremia.models.portfolios.jump_premia import premia_1981, premia_1985
from fairpremia.models.portfolios.positions import Books
from fairpremia.models.portfolios.results import BankPremia, add_note
from fairpremia.models.portfolios.simulated_premia import curve_months_for, premia_lane_golen
from fairpremia.settings.mcculloch import McCulloch1981Settings
from fairpremia.tasks.fingerprints import digest
from fairpremia.tasks.steps.history import curve_history, thin_tails_caution
from fairpremia.tasks.steps.model_portfolios import require_month
from fairpremia.tasks.steps.portfolios.lane_golen import plan_longer_fit
from fairpremia.tasks.steps.portfolios.scenarios import Scenarios, scenarios_at
from fairpremia.tasks.work import Batch, Workspace
from fairpremia.vocabulary import Status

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
class Pricer:
    """Its fields are everything but the bank that an estimator's figures depend on."""

    capital_column: ClassVar[str] = ""
    """The column of ``bank_risk`` that takes its adequate capital, if there is one."""

    def price(self, banks: Banks, target_premium: float) -> BankPremia:
        raise NotImplementedError

    def digests(self, books: Books) -> Ints:
        """For each bank, a digest of the fields that its premium depends on."""
        return np.full(len(books), digest(self))

    def plan_fits(self, workspace: Workspace, books: Books) -> Iterator[Batch]:
        """Store any rate model that is fitted for these banks alone."""
        return iter(())


@dataclass(frozen=True)
class Unavailable(Pricer):
    status: Status
    reason: str

    def price(self, banks: Banks, target_premium: float) -> BankPremia:
        result = BankPremia.blank(len(banks.portfolios))
        result.refuse(slice(None), self.status, self.reason)
        return result


@dataclass(frozen=True)
class FixedScales(Pricer):
    capital_column = "adequate_capital_1981"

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
class AdaptiveScales(Pricer):
    capital_column = "adequate_capital_1985"

    fits: AchByMaturity
    caution: str = ""

    def price(self, banks: Banks, target_premium: float) -> BankPremia:
        result = premia_1985(banks.gap_years, banks.capital_ratio, self.fits, target_premium)
        if self.caution:
            add_note(result.note, result.premium > 0, self.caution)
        return result


@dataclass(frozen=True)
class SimulatedPaths(Pricer):
    capital_column = "adequate_capital_lane_golen"

    scenarios: Scenarios

    def price(self, banks: Banks, target_premium: float) -> BankPremia:
        return premia_lane_golen(
            banks.portfolios, banks.capital_ratio, self.scenarios.simulation_to, target_premium
        )

    def digests(self, books: Books) -> Ints:
        digests = np.full(len(books), digest(self.scenarios.without_municipals()))
        holders = books.holdings["bank"][books.holdings["kind"] == "municipal"]
        digests[holders] = digest(self.scenarios)
        return digests

    def plan_fits(self, workspace: Workspace, books: Books) -> Iterator[Batch]:
        at_risk = books.holdings[books.holdings["kind"] != "cash"]
        longest_years = at_risk.groupby("bank")["maturity_years"].max().to_numpy()
        for months in np.unique(curve_months_for(longest_years)).tolist():
            if months > PAPER_CURVE_MONTHS:
                yield from plan_longer_fit(workspace, self.scenarios, months)


def pricer_at(
    workspace: Workspace, as_of: date, make: Callable[[Workspace, date], Pricer]
) -> Pricer:
    """``make`` is an estimator's ``pricer``. It is called only if the curves reach the date."""
    try:
        require_month(curve_history(workspace, as_of).months, as_of)
    except EstimationError as error:
        return Unavailable(Status.INSUFFICIENT_DATA, str(error))
    return make(workspace, as_of)


def mcculloch_1981(workspace: Workspace, as_of: date) -> Pricer:
    settings = workspace.settings.mcculloch_1981
    return FixedScales(curve_history(workspace, as_of).last(settings.window_months), settings)


def mcculloch_1985(workspace: Workspace, as_of: date) -> Pricer:
    fits = workspace.query(_ACH_FITS, [as_of])
    if not (fits["status"] == Status.OK).any():
        return Unavailable(Status(fits["status"].iloc[0]), fits["reason"].iloc[0])
    columns = (fits[field.name].to_numpy(dtype=np.float64) for field in fields(AchByMaturity))
    caution = thin_tails_caution(curve_history(workspace, as_of))
    return AdaptiveScales(AchByMaturity(*columns), caution)


def lane_golen(workspace: Workspace, as_of: date) -> Pricer:
    scenarios, _ = scenarios_at(workspace, as_of)
    return SimulatedPaths(scenarios)
