"""Which banks the stock-price estimators answer for at each date, and with what data."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Dates, Floats
from fairpremia.tasks.steps.balance_sheets import HOLDINGS_REPORTS, balance_sheets_at
from fairpremia.tasks.steps.market import windows
from fairpremia.tasks.steps.market.books import Books, carried_forward, read_books
from fairpremia.tasks.steps.market.shares import ShareHistories, Shares
from fairpremia.tasks.steps.market.unit_errors import Dispute, find_unit_error
from fairpremia.tasks.work import Workspace

_REGULATORS_IDS = ("rssd:", "cert:")
_WITH_HOLDINGS = f"""
    SELECT bank_id, date FROM ({HOLDINGS_REPORTS}) WHERE bank_id IN (SELECT unnest($1::VARCHAR[]))
"""
_SHARE_COUNT_NOTE = (
    "the market value is the price times the balance sheet's share count, which is wrong if only "
    "one of the two is adjusted for a split"
)


@dataclass(frozen=True)
class Bank:
    bank_id: str
    bank_name: str | None
    ticker: str | None
    total_assets: float = math.nan
    debt: float = math.nan


@dataclass(frozen=True)
class Listed:
    """A bank with a balance sheet, and a year's share prices or fewer."""

    bank: Bank
    shares: Shares
    sheet_dates: Dates
    sheet_debts: Floats
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Unpriced:
    bank: Bank
    reason: str


@dataclass
class CrossSection:
    as_of: date
    banks: list[Listed | Unpriced]
    disputes: list[Dispute]


def cross_sections(workspace: Workspace) -> list[CrossSection]:
    """Assembled once a run. Each depends only on what was known at its date."""
    if "cross sections" not in workspace.shared:
        workspace.shared["cross sections"] = _Panel(workspace).assemble() if workspace.dates else []
    return workspace.shared["cross sections"]


class _Panel:
    def __init__(self, workspace: Workspace) -> None:
        self._timing = workspace.settings.balance_sheets.timing
        self._histories = ShareHistories(workspace)
        self._sheets = {
            as_of: list(self._candidates(balance_sheets_at(workspace, as_of)).itertuples())
            for as_of in workspace.dates
        }
        bank_ids = {sheet.bank_id for sheets in self._sheets.values() for sheet in sheets}
        self._books = read_books(workspace, bank_ids.union(self._histories.firms))
        held = workspace.query(_WITH_HOLDINGS, [sorted(bank_ids)]) if bank_ids else pd.DataFrame()
        self._with_holdings = set(held.itertuples(index=False, name=None))

    def assemble(self) -> list[CrossSection]:
        return [self._at(as_of) for as_of in self._sheets]

    def _candidates(self, sheets: pd.DataFrame) -> pd.DataFrame:
        """Leaves out at once the thousands of insured banks that have no shares."""
        ids = sheets["bank_id"].astype("str")
        is_unlisted = ids.str.startswith(_REGULATORS_IDS) & sheets["ticker"].isna()
        return sheets[~is_unlisted | ids.isin(self._histories.firms)]

    def _at(self, as_of: date) -> CrossSection:
        section, years = CrossSection(as_of, [], []), self._histories.year_to(as_of)
        sheets = self._sheets[as_of]
        firms = [s.bank_id if s.bank_id in years else _ticker_id(s.ticker) for s in sheets]
        n_claims = Counter(firms)
        for sheet, firm in zip(sheets, firms, strict=True):
            if firm not in years and self._is_priced_on_holdings(sheet):
                continue
            books = self._books[sheet.bank_id].known_at(as_of, self._timing)
            books = books.comparable_with_last() if sheet.total_liabilities > 0 else books
            debt = float(books.debt[-1])
            bank = Bank(sheet.bank_id, books.names[-1], books.tickers[-1], sheet.total_assets, debt)
            if firm not in years:
                section.banks.append(Unpriced(bank, _no_prices(bank, as_of)))
            elif n_claims[firm] > 1:
                reason = f"{n_claims[firm]} banks have the ticker {bank.ticker}, so its prices "
                section.banks.append(Unpriced(bank, reason + "belong to none of them for certain"))
            else:
                section.banks.append(self._listed(section, bank, firm, years[firm], sheet, books))

        spoken_for = {*firms, *(_ticker_id(sheet.ticker) for sheet in sheets)}
        for firm in sorted(years.keys() - spoken_for):
            section.banks.extend(self._without_sheet(firm, years[firm].days[-1], as_of))
        return section

    def _is_priced_on_holdings(self, sheet: Any) -> bool:
        has_holdings = (sheet.bank_id, sheet.date) in self._with_holdings
        return has_holdings or sheet.bank_id.startswith(_REGULATORS_IDS)

    def _listed(
        self, section: CrossSection, bank: Bank, firm: str, shares: Shares, sheet: Any, books: Books
    ) -> Listed | Unpriced:
        if bank.ticker is None:
            bank = replace(bank, ticker=self._ticker(firm, shares.days[-1]))
        if not sheet.total_liabilities > 0:
            return Unpriced(bank, f"the balance sheet of {books.dates[-1]} has no liabilities")
        notes = list(_carried_preferred(books))
        if np.isnan(shares.value[-1]) and not np.isnan(shares.price[-1]):
            counts = carried_forward(np.where(books.shares > 0, books.shares, np.nan))
            count = np.append(counts, np.nan)[windows.in_force(shares.days, books.dates)]
            value = np.where(np.isnan(shares.value), shares.price * count, shares.value)
            shares = replace(shares, value=value)
            notes.append(_SHARE_COUNT_NOTE)
        if np.isnan(shares.value).all():
            return Unpriced(
                bank, "the prices come without a share count, and the balance sheets have none"
            )
        if dispute := find_unit_error(self._histories, firm, shares, sheet, section.as_of):
            section.disputes.append(dispute)
            return Unpriced(bank, dispute.reason)
        opening = books.dates.searchsorted(windows.year_start(section.as_of), side="right") - 1
        recent = slice(max(opening, 0), None)
        return Listed(bank, shares, books.dates[recent], books.debt[recent], tuple(notes))

    def _without_sheet(self, firm: str, last_day: np.datetime64, as_of: date) -> Iterator[Unpriced]:
        """A row while the shares trade; for a bank that used to report, also just after."""
        books = self._books[firm].known_at(as_of, self._timing) if firm in self._books else None
        if books is not None and len(books.dates):
            if last_day > windows.months_before(as_of, 3):
                bank = Bank(firm, books.names[-1], books.tickers[-1])
                reason = f"there is no balance sheet for {as_of}; the last is of {books.dates[-1]}"
                if not windows.is_current(last_day, as_of):
                    reason += f", and the last share price of {last_day}"
                elif self._timing == "dated":
                    reason += ". The setting balance_sheets.timing=published would use an older one"
                yield Unpriced(bank, reason)
        elif windows.is_current(last_day, as_of):
            yield Unpriced(Bank(firm, None, self._ticker(firm, last_day)), _no_sheet(firm, as_of))

    def _ticker(self, firm: str, day: np.datetime64) -> str | None:
        ticker = self._histories.row(firm, day).ticker
        return ticker if isinstance(ticker, str) else None


def _ticker_id(ticker: Any) -> str:
    return f"ticker:{ticker.upper()}" if isinstance(ticker, str) else ""


def _carried_preferred(books: Books) -> Iterator[str]:
    reported = np.flatnonzero(~np.isnan(books.preferred))
    if np.isnan(books.preferred[-1]) and len(reported) and books.preferred[reported[-1]] > 0:
        yield f"preferred stock is carried forward from {books.dates[reported[-1]]}"


def _no_prices(bank: Bank, as_of: date) -> str:
    reason = f"there are no share prices for {bank.bank_id} in the year to {as_of}"
    if bank.bank_id.startswith("gvkey:"):
        return f"{reason}; CRSP's prices need a row of the link table that covers their dates"
    return reason


def _no_sheet(firm: str, as_of: date) -> str:
    if firm.startswith("permno:"):
        return f"the link table ties {firm} to no balance sheet at {as_of}"
    if firm.startswith("ticker:"):
        return f"no balance sheet for {as_of} has the ticker {firm.removeprefix('ticker:')}"
    return f"there are share prices but no balance sheet for {as_of}"
