"""Everything that ``all_risk`` prices one date from. A run and a stress test read it alike."""

from dataclasses import dataclass, fields
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.models.all_risk.credit import Calibration, Coefficients, shipped_calibration
from fairpremia.models.all_risk.market import (
    FITTED_YEARS,
    HISTORY_MONTHS,
    RateMarket,
    yearly_scale,
)
from fairpremia.models.all_risk.pricing import AllRiskTerms
from fairpremia.models.history import CurveHistory
from fairpremia.models.instruments import MortgageTerms
from fairpremia.vocabulary import Status
from fairpremia.warehouse.balance_sheets import LISTED_PREFIXES, sheets_at
from fairpremia.warehouse.call_reports import (
    NOT_US,
    SHEET_COLUMNS,
    BankReports,
    Remark,
    read_reports,
)
from fairpremia.warehouse.doubts import notes_on, refusals_of
from fairpremia.warehouse.reading import Query

if TYPE_CHECKING:
    from fairpremia.settings import Settings

_FIT = f"""
    SELECT alpha, c0 * next_weight AS scale, status, reason FROM ach_fits
    WHERE as_of = ? AND maturity_years = {FITTED_YEARS}
"""


class NoMarketError(EstimationError):
    """The date cannot be priced. ``status`` is that of the rate fit, if that is what failed."""

    def __init__(self, reason: str, status: Status = Status.INSUFFICIENT_DATA) -> None:
        super().__init__(reason)
        self.status = status


@dataclass(frozen=True)
class DateInputs:
    """The arguments of `price_all_risk` and `stress_banks`, with the banks' names."""

    as_of: date
    banks: BankReports
    market: RateMarket
    coefficients: Coefficients
    terms: AllRiskTerms


def terms_of(settings: "Settings") -> AllRiskTerms:
    return AllRiskTerms(*(getattr(settings.all_risk, each.name) for each in fields(AllRiskTerms)))


def coefficients_at(as_of: date, settings: "Settings") -> Coefficients:
    own = settings.all_risk.coefficients
    try:
        return (Calibration.from_csv(own) if own else shipped_calibration()).at(as_of)
    except EstimationError as error:
        raise NoMarketError(str(error)) from None


def market_at(query: Query, as_of: date, history: CurveHistory, settings: "Settings") -> RateMarket:
    recent = history.between(None, as_of).last(HISTORY_MONTHS)
    if not recent.ends_in(as_of):
        raise NoMarketError(f"no one source has curves at both ends of {as_of:%Y-%m}")
    fits = query(_FIT, [as_of])
    if fits.empty:
        raise NoMarketError(f"the rate model was not fitted at {as_of}; run with all_risk")
    fit, held = fits.iloc[0], settings.holdings
    if fit["status"] != Status.OK and len(recent) == HISTORY_MONTHS:
        raise NoMarketError(
            f"the five-year rate fit failed: {fit['reason']}", Status(fit["status"])
        )
    try:
        return RateMarket(
            recent.closing,
            float(fit["alpha"]),
            yearly_scale(fit["scale"], fit["alpha"]),
            MortgageTerms(held.prepayment_rate, held.default_rate, held.loss_given_default),
        )
    except EstimationError as error:
        raise NoMarketError(str(error)) from None


def banks_at(
    query: Query,
    as_of: date,
    settings: "Settings",
    bank_id: str | None = None,
    refusal: str | None = None,
) -> BankReports:
    """Every bank with a balance sheet, but for listed companies that give no call-report figures.

    ``refusal`` is the reason for all those that have none of their own.
    """
    sheets = query(
        f"""SELECT {SHEET_COLUMNS} FROM ({sheets_at(as_of, settings.balance_sheets)})
            WHERE $1::VARCHAR IS NULL OR bank_id = $1 ORDER BY bank_id""",
        [bank_id],
    )
    listed = sheets["bank_id"].astype(str).str.startswith(LISTED_PREFIXES)
    sheets = sheets[~listed | sheets["core_deposits"].notna()]
    impossible, doubts = refusals_of(sheets), notes_on(query, sheets)
    refusals: list[Remark] = [
        (pd.notna(impossible), impossible),
        (sheets["rejected_holding"].notna(), sheets["rejected_holding"]),
        (np.full(len(sheets), refusal is not None), refusal),
    ]
    foreign = (sheets["report_form"] != "call_report") & (settings.all_risk.coefficients is None)
    cautions: list[Remark] = [(pd.notna(doubts), doubts), (foreign, NOT_US)]
    return read_reports(query, sheets, settings.holdings, refusals=refusals, cautions=cautions)
