"""Ronn-Verma and Duan-Moreau-Sealey for the banks of one date: measure, then solve together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.listed.banks import Listed
from fairpremia.models.structural import returns
from fairpremia.models.structural.bonds import bond_terms
from fairpremia.models.structural.dms import solve_dms
from fairpremia.models.structural.ronn_verma import solve_ronn_verma
from fairpremia.settings.market import (
    DmsSettings,
    DuanSimonatoSettings,
    MarketSettings,
    RonnVermaSettings,
)
from fairpremia.tasks.steps.market.bills import BillHistory, MarketYear, bills_to_fit, market_year
from fairpremia.tasks.steps.market.observed import observe, quarterly_dividend
from fairpremia.tasks.steps.market.outcomes import Row, failed, figures_of
from fairpremia.tasks.work import Workspace
from fairpremia.vocabulary import Status

_SHORT_YEAR = 120
"""With fewer returns than this, a figure meant to come from a year of them gets a caution."""


@dataclass(frozen=True)
class RonnVerma:
    year: MarketYear
    market: MarketSettings
    settings: RonnVermaSettings

    def price(self, banks: Sequence[Listed]) -> list[Row]:
        rows, ready = _measure_each(banks, self._measure)
        if not ready:
            return rows
        names = ("equity_value", "sigma_e", "debt", "quarterly_dividend")
        fit = solve_ronn_verma(
            **_columns(ready, *names, "bond_volatility", "bond_correlation"),
            forbearance=self.market.forbearance,
        )
        for i, row in enumerate(ready):
            row |= figures_of(fit, i) if fit.solved[i] else _unsolved(fit.residual[i])
        return rows

    def _measure(self, bank: Listed) -> Row:
        row, daily = _measure_equity(bank, self.year, self.market)
        if self.settings.rates == "deterministic":
            return row | {"bond_volatility": 0.0, "bond_correlation": 0.0}
        self.year.require_bills()
        quarter = self.year.in_last_quarter
        bond = np.diff(np.log(self.year.bill_price))
        _count_pairs(daily, bond, quarter, self.market)
        return row | {
            "bond_volatility": returns.volatility(bond[quarter]),
            "bond_correlation": returns.correlation(daily[quarter], bond[quarter]),
        }


@dataclass(frozen=True)
class Dms:
    year: MarketYear
    market: MarketSettings
    settings: DmsSettings
    vasicek: tuple[BillHistory, DuanSimonatoSettings] | None
    """What step 1 of Duan and Simonato reads, if q and v are to come from it."""

    def price(self, banks: Sequence[Listed]) -> list[Row]:
        """Raises EstimationError if the bill rates allow no bank to be priced."""
        self.year.require_bills()
        q, v = self.settings.mean_reversion, None
        if self.vasicek:
            bills, settings = self.vasicek
            process = bills.fit(self.year.as_of, settings).process
            q, v = float(process.q), float(process.v)
        rows, ready = _measure_each(banks, lambda bank: self._measure(bank, q, v))
        if not ready:
            return rows
        names = ("equity_value", "sigma_e", "phi_e", "debt", "q", "v", "quarterly_dividend")
        fit = solve_dms(**_columns(ready, *names), forbearance=self.market.forbearance)
        for i, row in enumerate(ready):
            if not fit.n_solutions[i]:
                row |= _too_much_rate_risk(row)
            elif not fit.solved[i]:
                row |= _unsolved(fit.residual[i])
            else:
                row |= figures_of(fit, i) | {name: row[name] for name in names}
                if fit.n_solutions[i] > 1:
                    row["notes"] += (f"the equations have {fit.n_solutions[i]} solutions",)
        return rows

    def _measure(self, bank: Listed, q: float, fitted_v: float | None) -> Row:
        row, daily = _measure_equity(bank, self.year, self.market)
        rate = self.year.bill_rate
        changes, window = np.diff(rate), np.full(len(daily), True)
        if self.settings.rate_window == "quarter":
            # On the very days of sigma_E, rates cannot explain more than all of its variance.
            window = self.year.in_last_quarter & ~np.isnan(daily)
        n_pairs = _count_pairs(daily, changes, window, self.market)
        if self.settings.rate_window == "year" and n_pairs < _SHORT_YEAR:
            row["notes"] += (f"equity's rate elasticity rests on only {n_pairs} daily returns",)

        damping = 1.0 if self.settings.bill_is_short_rate else _bill_per_short_rate(q)
        if fitted_v is not None:
            v = fitted_v
        elif self.settings.rate_volatility == "levels":
            v = float(np.nanstd(rate[1:][window], ddof=1)) / damping
        else:
            v = returns.volatility(changes[window]) / damping
        phi_e = returns.slope(daily[window], changes[window]) * damping
        return row | {"q": q, "v": v, "phi_e": phi_e, "n_returns": n_pairs}


def ronn_verma(workspace: Workspace, as_of: date) -> RonnVerma:
    settings = workspace.settings
    return RonnVerma(market_year(workspace, as_of), settings.market, settings.ronn_verma)


def dms(workspace: Workspace, as_of: date) -> Dms:
    settings, vasicek = workspace.settings, None
    if settings.dms.rate_volatility == "vasicek":
        vasicek = (bills_to_fit(workspace, as_of), settings.duan_simonato)
    return Dms(market_year(workspace, as_of), settings.market, settings.dms, vasicek)


def _measure_each(
    banks: Sequence[Listed], measure: Callable[[Listed], Row]
) -> tuple[list[Row], list[Row]]:
    """A row for each bank, and those of the rows that are ready to be solved."""
    rows, ready = [], []
    for bank in banks:
        try:
            ready.append(measure(bank))
            rows.append(ready[-1])
        except EstimationError as error:
            rows.append(failed(Status.INSUFFICIENT_DATA, str(error)))
    return rows, ready


def _measure_equity(bank: Listed, year: MarketYear, settings: MarketSettings) -> tuple[Row, Floats]:
    seen = observe(bank.shares, year.days, year.as_of)
    quarter = seen.returns[year.in_last_quarter]
    if (n_returns := np.count_nonzero(~np.isnan(quarter))) < settings.min_quarter_returns:
        raise EstimationError(
            f"only {n_returns} daily returns in the last three months; "
            f"{settings.min_quarter_returns} are needed"
        )
    if (sigma_e := returns.volatility(quarter)) < 1e-8:
        raise EstimationError("the share price has not moved for three months")
    row = {
        "market_date": year.days[seen.last].item(),
        "n_returns": n_returns,
        "equity_value": seen.value[seen.last],
        "debt": bank.bank.debt,
        "quarterly_dividend": quarterly_dividend(bank.shares, year.as_of, settings),
        "sigma_e": sigma_e,
        "notes": (),
    }
    return row, seen.returns


def _count_pairs(daily: Floats, changes: Floats, window: Bools, settings: MarketSettings) -> int:
    n_pairs = int(np.count_nonzero(window & ~np.isnan(daily + changes)))
    if n_pairs < settings.min_quarter_returns:
        raise EstimationError(
            f"only {n_pairs} daily returns have a change in the bill rate beside them; "
            f"{settings.min_quarter_returns} are needed"
        )
    return n_pairs


def _bill_per_short_rate(q: float) -> float:
    """How far the three-month yield moves when the short rate moves by one."""
    return float(bond_terms(q, 0.25).duration) / 0.25


def _columns(rows: Sequence[Row], *names: str) -> dict[str, Any]:
    return {name: np.array([row[name] for row in rows]) for name in names}


def _unsolved(residual: float) -> Row:
    return failed(Status.NOT_CONVERGED, f"the equations are met only to a relative {residual:.1e}")


def _too_much_rate_risk(row: Row) -> Row:
    return failed(
        Status.NO_SOLUTION,
        f"rates alone imply an equity volatility of {abs(row['phi_e']) * row['v']:.1%}, above the "
        f"{row['sigma_e']:.1%} observed. The settings dms.rate_window=quarter and "
        "dms.rate_volatility=changes measure both on the same days",
    )
