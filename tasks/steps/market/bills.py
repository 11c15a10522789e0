"""Daily bill prices, and the trading days on which shares are matched with them."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Bools, Dates, Floats
from fairpremia.models.listed import windows
from fairpremia.models.structural.vasicek import BILL_DAYS, Bills, VasicekFit, fit_vasicek
from fairpremia.models.trading_days import is_trading_day
from fairpremia.settings.market import DuanSimonatoSettings
from fairpremia.tasks.work import Workspace, read_once

_LONGEST_CLOSING = 3
"""Weekdays from one price to the next. A longer gap is missing data, not a holiday."""

BILL_TABLES = ("bill_rates", "treasury_quotes", "treasury_prices", "treasury_issues")
_QUERIES = {
    "bill_rates": f"""
        SELECT date, 1 - discount_rate_pct / 100 * {BILL_DAYS} / 360 AS price, {BILL_DAYS} AS term
        FROM bill_rates WHERE isodow(date) <= 5 ORDER BY date
    """,
    "treasury_quotes": f"""
        SELECT quote_date AS date, (bid + ask) / 200 AS price,
               maturity_date - coalesce(settlement_date, quote_date) AS term
        FROM (
            SELECT quote_date, security_id, kind, bid, ask, maturity_date, settlement_date
            FROM treasury_quotes
            UNION ALL
            SELECT quote_date, security_id, kind, bid, ask, maturity_date, NULL
            FROM treasury_prices JOIN treasury_issues USING (security_id)
        )
        WHERE kind = 'bill' AND abs(term - {BILL_DAYS}) <= 30 AND isodow(quote_date) <= 5
        QUALIFY row_number() OVER (
            PARTITION BY quote_date ORDER BY abs(term - {BILL_DAYS}), term, security_id, price
        ) = 1
        ORDER BY quote_date
    """,
}
_LACKING = {
    "bill_rates": "three-month bill rate (such as FRED's DTB3)",
    "treasury_quotes": "quote of a three-month bill",
}


@dataclass(frozen=True)
class BillHistory:
    source: str
    days: Dates
    price: Floats
    years: Floats

    def __getitem__(self, rows: slice) -> Self:
        return type(self)(self.source, self.days[rows], self.price[rows], self.years[rows])

    def years_to(self, as_of: date, n_years: int) -> Self:
        return self[
            windows.between(self.days, windows.months_before(as_of, 12 * n_years) + 1, as_of)
        ]

    def last_year(self, as_of: date) -> Self:
        return self[windows.last_year(self.days, as_of)]

    def to_bills(self) -> Bills:
        return Bills.from_prices(self.price, self.years, _follows(self.days))

    def fit(self, as_of: date, settings: DuanSimonatoSettings) -> VasicekFit:
        _require_current(self.source, self.days, as_of)
        fit = fit_vasicek(self.to_bills(), min_q=settings.min_mean_reversion)
        return fit.with_volatility(settings.rate_volatility) if settings.rate_volatility else fit


@dataclass(frozen=True)
class MarketYear:
    """The trading days of the year to a date, which all banks share, and their bill prices."""

    as_of: date
    days: Dates
    bill_price: Floats
    """NaN where the bill rate is missing and the US calendar stands in for its days."""

    @classmethod
    def of(cls, bill_rates: BillHistory, as_of: date) -> "MarketYear":
        first, last = windows.year_start(as_of), np.datetime64(as_of)
        bills = bill_rates[windows.between(bill_rates.days, first, as_of)]
        every_day = np.arange(first, last + 1)
        is_missing = ~_follows(np.array([first, *bills.days, last]))
        in_a_gap = is_missing[bills.days.searchsorted(every_day)]
        days = np.union1d(bills.days, every_day[in_a_gap & is_trading_day(every_day)])
        price = np.full(len(days), np.nan)
        price[days.searchsorted(bills.days)] = bills.price
        year = windows.last_year(days, as_of)
        return cls(as_of, days[year], price[year])

    @property
    def bill_rate(self) -> Floats:
        return (1 - self.bill_price) * 360 / BILL_DAYS

    @property
    def in_last_quarter(self) -> Bools:
        """For each change from one day to the next."""
        return self.days[1:] > windows.months_before(self.as_of, 3)

    def require_bills(self) -> None:
        _require_current("bill_rates", self.days[~np.isnan(self.bill_price)], self.as_of)


def bills_to(workspace: Workspace, source: str, as_of: date) -> BillHistory:
    history = _all_bills(workspace, source)
    return history[: history.days.searchsorted(np.datetime64(as_of), side="right")]


def bills_to_fit(workspace: Workspace, as_of: date) -> BillHistory:
    settings = workspace.settings.duan_simonato
    history = bills_to(workspace, settings.rate_source, as_of)
    return history.years_to(as_of, settings.rate_window_years)


def market_year(workspace: Workspace, as_of: date) -> MarketYear:
    return MarketYear.of(bills_to(workspace, "bill_rates", as_of), as_of)


@read_once
def _all_bills(workspace: Workspace, source: str) -> BillHistory:
    rows = workspace.query(_QUERIES[source])
    days, price = rows["date"].to_numpy("datetime64[D]"), rows["price"].to_numpy(float)
    return BillHistory(source, days, price, rows["term"].to_numpy(float) / 365)


def _require_current(source: str, days: Dates, as_of: date) -> None:
    if not len(days) or not windows.is_current(days[-1], as_of):
        raise EstimationError(f"there is no {_LACKING[source]} in the week to {as_of}")


def _follows(days: Dates) -> Bools:
    return np.busday_count(days[:-1], days[1:]) <= _LONGEST_CLOSING
