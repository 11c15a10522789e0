"""Which banks the stock-price estimators answer for at each date, and with what data."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fairpremia.models.listed import windows
from fairpremia.models.listed.banks import Bank, Listed, Unpriced, list_bank
from fairpremia.models.listed.books import Books
from fairpremia.models.listed.shares import Shares
from fairpremia.models.listed.unit_errors import UnitError, find_unit_error
from fairpremia.tasks.steps.balance_sheets import HOLDINGS_REPORTS, balance_sheets_at
from fairpremia.tasks.steps.market.holding_companies import stand_ins
from fairpremia.tasks.steps.market.shares import ShareHistories, one_spelling, ticker_id
from fairpremia.tasks.work import Workspace, read_once
from fairpremia.warehouse.doubts import refusals_of

PANEL_TABLES = (
    *("equity_daily", "security_links", "company_links"),
    *("balance_sheets", "holdings", "rejected_reports"),
)
_REGULATORS_IDS = ("rssd:", "cert:")
_FIRST_LISTING = f"""
    SELECT min(date) FROM (
        SELECT bank_id, date, 'traded' AS ticker FROM equity_daily
        UNION ALL SELECT bank_id, date, ticker FROM balance_sheets
        UNION ALL SELECT bank_id, date, NULL FROM rejected_reports
    ) WHERE ticker IS NOT NULL OR NOT regexp_matches(bank_id, '^({"|".join(_REGULATORS_IDS)})')
"""
_WITH_HOLDINGS = f"""
    SELECT bank_id, date FROM ({HOLDINGS_REPORTS})
    WHERE bank_id IN (SELECT unnest($1::VARCHAR[])) AND date BETWEEN $2 AND $3
"""
_SHEETS = """
    SELECT bank_id, date, coalesce(published, date + $2::INTEGER) AS published,
           total_assets, coalesce(total_liabilities, total_assets - equity) AS total_liabilities,
           preferred, shares_outstanding, split_factor, bank_name, ticker
    FROM balance_sheets WHERE bank_id IN (SELECT unnest($1::VARCHAR[])) AND date <= $3
    ORDER BY bank_id, date
"""
_REJECTED = """
    SELECT bank_id, string_agg(DISTINCT date::VARCHAR, ', ' ORDER BY date::VARCHAR)
    FROM rejected_reports WHERE table_name = 'balance_sheets' AND date BETWEEN $1 AND $2
    GROUP BY bank_id
"""


@dataclass(frozen=True)
class Dispute:
    """A row of ``disputed_rows``."""

    source_file: str
    line: int
    reason: str
    row_text: str


@dataclass
class CrossSection:
    as_of: date
    banks: list[Listed | Unpriced]
    disputes: list[Dispute]


@read_once
def cross_section(workspace: Workspace, as_of: date) -> CrossSection:
    """It depends only on what was known at its date."""
    if pd.Timestamp(as_of) >= _first_listing(workspace):
        return _Panel(workspace, as_of).at(as_of)
    return CrossSection(as_of, [], [])


@read_once
def _first_listing(workspace: Workspace) -> pd.Timestamp:
    """Before this day every bank is an insured one with no shares. NaT if that always holds."""
    return workspace.query(_FIRST_LISTING).iloc[0, 0]


class _Panel:
    def __init__(self, workspace: Workspace, as_of: date) -> None:
        self._timing = workspace.settings.balance_sheets.timing
        sheets = balance_sheets_at(workspace, as_of)
        self._histories = ShareHistories(workspace, as_of, stand_ins(workspace, as_of, sheets))
        sheets = self._candidates(sheets)
        self._sheets = list(sheets.assign(refusal=refusals_of(sheets)).itertuples())
        year = [windows.months_before(as_of, 12).item(), as_of]
        self._rejected = dict(workspace.query(_REJECTED, year).itertuples(index=False))
        bank_ids = {sheet.bank_id for sheet in self._sheets}
        self._books = _read_books(workspace, bank_ids.union(self._histories.firms), as_of)
        self._with_holdings: set[tuple[str, pd.Timestamp]] = set()
        if self._sheets:
            dates = [sheet.date for sheet in self._sheets]
            held = workspace.query(_WITH_HOLDINGS, [sorted(bank_ids), min(dates).date(), as_of])
            self._with_holdings.update(held.itertuples(index=False, name=None))

    def _candidates(self, sheets: pd.DataFrame) -> pd.DataFrame:
        """Leaves out at once the thousands of insured banks that have no shares."""
        ids = sheets["bank_id"].astype("str")
        is_unlisted = ids.str.startswith(_REGULATORS_IDS) & sheets["ticker"].isna()
        return sheets[~is_unlisted | ids.isin(self._histories.firms)]

    def at(self, as_of: date) -> CrossSection:
        section, years = CrossSection(as_of, [], []), self._histories.year_to(as_of)
        banks = [self._described(sheet, as_of) for sheet in self._sheets]
        spelt = {one_spelling(firm): firm for firm in years}
        tickers = [spelt.get(ticker_id(bank.ticker), "") for bank, _ in banks]
        firms = [
            bank.bank_id if bank.bank_id in years else ticker
            for (bank, _), ticker in zip(banks, tickers, strict=True)
        ]
        n_claims = Counter(firms)
        for sheet, (bank, books), firm in zip(self._sheets, banks, firms, strict=True):
            if firm not in years and self._is_priced_on_holdings(sheet):
                continue
            if isinstance(sheet.refusal, str):
                section.banks.append(Unpriced(bank, sheet.refusal))
            elif firm not in years:
                section.banks.append(Unpriced(bank, _no_prices(bank, as_of)))
            elif n_claims[firm] > 1:
                reason = f"{n_claims[firm]} banks have the ticker {bank.ticker}, so its prices "
                section.banks.append(Unpriced(bank, reason + "belong to none of them for certain"))
            else:
                section.banks.append(self._listed(section, bank, firm, years[firm], sheet, books))

        spoken_for = {*firms, *tickers}
        for firm in sorted(years.keys() - spoken_for):
            section.banks.extend(self._without_sheet(firm, years[firm].days[-1], as_of))
        return section

    def _described(self, sheet: Any, as_of: date) -> tuple[Bank, Books]:
        """A sheet that was rejected whole has no figures, and takes its names from the last one."""
        books = self._books[sheet.bank_id].known_at(as_of, self._timing)
        if not len(books.dates):
            return Bank(sheet.bank_id, None, None), books
        bank = Bank(sheet.bank_id, books.names[-1], books.tickers[-1])
        if books.dates[-1] != np.datetime64(sheet.date):
            return bank, books
        books = books.comparable_with_last() if books.liabilities[-1] > 0 else books
        return replace(
            bank, total_assets=books.assets[-1].item(), debt=books.debt[-1].item()
        ), books

    def _is_priced_on_holdings(self, sheet: Any) -> bool:
        has_holdings = (sheet.bank_id, sheet.date) in self._with_holdings
        return has_holdings or sheet.bank_id.startswith(_REGULATORS_IDS)

    def _listed(
        self, section: CrossSection, bank: Bank, firm: str, shares: Shares, sheet: Any, books: Books
    ) -> Listed | Unpriced:
        if bank.ticker is None:
            bank = replace(bank, ticker=self._ticker(firm, shares.days[-1]))
        entry = list_bank(bank, shares, books, section.as_of)
        if isinstance(entry, Listed):
            amounts = books.assets[-1], books.liabilities[-1]
            if error := find_unit_error(entry.shares, *amounts, section.as_of):
                section.disputes.append(self._dispute(error, firm, entry.shares, sheet))
                return Unpriced(bank, error.reason)
            if dates := self._rejected.get(bank.bank_id):
                note = f"its balance sheet of {dates} is in quarantine, so older figures are used"
                return replace(entry, notes=(*entry.notes, note))
        return entry

    def _dispute(self, error: UnitError, firm: str, shares: Shares, sheet: Any) -> Dispute:
        if error.position is None:
            text = (
                f"bank_id={sheet.bank_id}, date={sheet.date:%Y-%m-%d}, total_assets="
                f"{sheet.total_assets:.12g}, total_liabilities={sheet.total_liabilities:.12g}"
            )
            return Dispute(sheet.source_file, int(sheet.line), error.reason, text)
        day, value = shares.days[error.position], shares.value[error.position]
        row = self._histories.row(firm, day)
        text = f"bank_id={row.security}, date={day}, market_value={value:.12g}"
        return Dispute(row.source_file, int(row.line), error.reason, text)

    def _without_sheet(self, firm: str, last_day: np.datetime64, as_of: date) -> Iterator[Unpriced]:
        """A row while the shares trade; for a bank that used to report, also just after."""
        books = self._books[firm].known_at(as_of, self._timing)
        if len(books.dates):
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


def _read_books(workspace: Workspace, bank_ids: set[str], as_of: date) -> dict[str, Books]:
    if not bank_ids:
        return {}
    lag = workspace.settings.balance_sheets.publication_lag_days
    rows = workspace.query(_SHEETS, [sorted(bank_ids), lag, as_of])
    amounts = (
        "total_assets",
        "total_liabilities",
        "preferred",
        "shares_outstanding",
        "split_factor",
    )
    books = Books(
        rows["date"].to_numpy("datetime64[D]"),
        rows["published"].to_numpy("datetime64[D]"),
        *(rows[name].to_numpy(float, na_value=np.nan) for name in amounts),
        *(rows[name].to_numpy(object, na_value=None) for name in ("bank_name", "ticker")),
    )
    own = rows.groupby("bank_id").indices
    return {bank_id: books[own.get(bank_id, slice(0))] for bank_id in bank_ids}


def _no_prices(bank: Bank, as_of: date) -> str:
    reason = f"there are no share prices for {bank.bank_id} in the year to {as_of}"
    if bank.bank_id.startswith("gvkey:"):
        return f"{reason}; CRSP's prices need a row of the link table that covers their dates"
    return reason


def _no_sheet(firm: str, as_of: date) -> str:
    if firm.startswith("permno:"):
        return f"the link table ties {firm} to no balance sheet at {as_of}, nor does company_links"
    if firm.startswith("ticker:"):
        return f"no balance sheet for {as_of} has the ticker {firm.removeprefix('ticker:')}"
    return f"there are share prices but no balance sheet for {as_of}"
