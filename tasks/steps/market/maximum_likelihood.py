"""Step 2 of Duan and Simonato for the banks of one date."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Bools, Dates
from fairpremia.models.listed import windows
from fairpremia.models.listed.banks import Listed
from fairpremia.models.structural.duan_simonato import DuanSimonatoFit, fit_duan_simonato
from fairpremia.models.structural.search import NotConvergedError
from fairpremia.models.structural.vasicek import Bills, VasicekFit
from fairpremia.settings.market import DuanSimonatoSettings, MarketSettings
from fairpremia.tasks.steps.market.bills import BillHistory, bills_to_fit
from fairpremia.tasks.steps.market.observed import observe, quarterly_dividend
from fairpremia.tasks.steps.market.outcomes import Row, failed, figures_of
from fairpremia.tasks.work import Workspace
from fairpremia.vocabulary import Status


@dataclass(frozen=True)
class DuanSimonato:
    as_of: date
    history: BillHistory
    market: MarketSettings
    settings: DuanSimonatoSettings

    def price(self, banks: Sequence[Listed]) -> list[Row]:
        """Raises EstimationError if the bill prices allow no bank to be priced."""
        rates = self.history.fit(self.as_of, self.settings)
        year = self.history.last_year(self.as_of)
        bills, rows = year.to_bills(), []
        for bank in banks:
            try:
                rows.append(self._fit(bank, year.days, bills, rates))
            except NotConvergedError as error:
                rows.append(failed(Status.NOT_CONVERGED, str(error)))
            except EstimationError as error:
                rows.append(failed(Status.INSUFFICIENT_DATA, str(error)))
        return rows

    def _fit(self, bank: Listed, days: Dates, bills: Bills, rates: VasicekFit) -> Row:
        seen = observe(bank.shares, days, self.as_of)
        days = days[: seen.last + 1]
        sheet = windows.in_force(days, bank.sheet_dates)
        span = slice(int(sheet.searchsorted(0)), len(days))
        dividend = quarterly_dividend(bank.shares, self.as_of, self.market)
        fit = fit_duan_simonato(
            seen.value[span],
            bank.sheet_debts[sheet[span]],
            bills[span],
            rates,
            resets=_resets(days, bank.sheet_dates, self.as_of)[span],
            share_issues=seen.share_issues[span],
            quarter_end_returns=self.settings.quarter_end_returns,
            maturity=self.settings.maturity,
            standard_errors=self.settings.standard_errors,
            forbearance=self.market.forbearance,
            quarterly_dividend=dividend,
            min_returns=self.settings.min_returns,
        )
        return {
            **figures_of(fit.claims),
            **_uncertainty(fit),
            "market_date": days[-1].item(),
            "n_returns": fit.n_returns,
            "equity_value": seen.value[seen.last],
            "debt": bank.bank.debt,
            "quarterly_dividend": dividend,
            "q": rates.process.q,
            "v": rates.process.v,
            "residual": fit.residual,
        }


def duan_simonato(workspace: Workspace, as_of: date) -> DuanSimonato:
    settings, bills = workspace.settings, bills_to_fit(workspace, as_of)
    return DuanSimonato(as_of, bills, settings.market, settings.duan_simonato)


def _resets(days: Dates, sheet_dates: Dates, as_of: date) -> Bools:
    """Each balance sheet's day, and every third month, so that a missing sheet's is there too."""
    months = sheet_dates[-1].astype("datetime64[M]") + np.arange(-12, 10, 3)
    due = (months + 1).astype("datetime64[D]") - 1
    due = due[~np.isin(months, sheet_dates.astype("datetime64[M]")) & (due <= np.datetime64(as_of))]
    resets = np.full(len(days), False)
    resets[windows.closing_positions(days, np.concatenate([sheet_dates, due]))] = True
    return resets


def _uncertainty(fit: DuanSimonatoFit) -> Row:
    row: Row = {}
    for name, error in fit.standard_errors.items():
        ends = (
            ("lower_bp", "upper_bp") if name == "premium_bp" else (f"{name}_lower", f"{name}_upper")
        )
        row |= {f"{name}_se": error, **dict(zip(ends, fit.interval(name), strict=True))}
    if math.isnan(row["premium_bp_se"]):
        row["notes"] = ("a variance came out negative, so there is no interval",)
    return row
