"""The banks that are priced from their holdings at one date, and what each reported."""

import threading
from datetime import date

import pandas as pd

from fairpremia.models.arrays import Ints
from fairpremia.models.portfolios.positions import Books
from fairpremia.tasks.fingerprints import group_digests, mix, row_digests
from fairpremia.tasks.steps.balance_sheets import balance_sheets_at
from fairpremia.tasks.steps.portfolios.disputes import disputed_holdings, holdings_reports
from fairpremia.tasks.work import Workspace, read_once
from fairpremia.vocabulary import HOLDING_KINDS
from fairpremia.warehouse.balance_sheets import LISTED_PREFIXES
from fairpremia.warehouse.doubts import notes_on, refusals_of
from fairpremia.warehouse.marking import as_priced

_SHEET_COLUMNS = [
    "bank_id",
    "bank_name",
    "ticker",
    "date",
    "total_assets",
    "total_liabilities",
    "htm_cost",
    "htm_fair_value",
    "afs_fair_value",
]
_FIRST_TRADED = "SELECT bank_id, min(date) AS date FROM equity_daily GROUP BY ALL"
_HOLDINGS = f"""
    SELECT bank, list_position({list(HOLDING_KINDS)}, kind) - 1 AS kind, maturity_years, amount,
           coalesce(securities_amount, 0) AS securities_amount,
           coalesce(from_call_report, false) AS from_call_report
    FROM (FROM holdings WHERE date BETWEEN $3 AND $4)
    JOIN (
        SELECT unnest($1::VARCHAR[]) AS bank_id, unnest($2::DATE[]) AS date,
               unnest(range(len($1))) AS bank
    ) USING (bank_id, date)
    WHERE amount > 0
    ORDER BY bank, kind, maturity_years
"""
_NO_SHEET = "the bank has holdings at this date, but no balance sheet"


def digests_of(books: Books) -> Ints:
    """For each bank, a digest of its own figures alone."""
    bank = books.holdings["bank"].to_numpy()
    held = group_digests(books.holdings.drop(columns="bank"), bank, len(books))
    return mix(row_digests(books.sheets), held)


def books_at(workspace: Workspace, as_of: date) -> Books:
    return _reports(workspace).books_at(workspace, as_of)


@read_once
def _reports(workspace: Workspace) -> "_Reports":
    return _Reports(workspace)


class _Reports:
    """Which banks reported holdings, and when. Read once, and asked for each date."""

    def __init__(self, workspace: Workspace) -> None:
        reports = holdings_reports(workspace)
        self._first_reported = reports.groupby("bank_id")["date"].min()
        self._alone = reports[reports["alone"]]
        self._first_traded = workspace.query(_FIRST_TRADED).set_index("bank_id")["date"]
        key = ["bank_id", "date"]
        self._disputes = disputed_holdings(workspace).drop_duplicates(key).set_index(key)["reason"]
        self._lock = threading.Lock()  # pandas builds an index's look-up table on first use

    def books_at(self, workspace: Workspace, as_of: date) -> Books:
        """Every bank that has reported holdings by then, and any other but a parent company."""
        sheets = balance_sheets_at(workspace, as_of)
        is_parent = sheets["report_form"] == "y9c"
        day, ids = pd.Timestamp(as_of), sheets["bank_id"].astype(str)
        with self._lock:
            disputed = sheets.join(self._disputes, on=["bank_id", "date"])["reason"]
            has_reported, has_traded = (
                (first.reindex(ids) <= day).to_numpy()
                for first in (self._first_reported, self._first_traded)
            )
            in_month = self._alone["date"].between(day.replace(day=1), day)
            alone = set(self._alone["bank_id"][in_month])
        sheets = sheets[_SHEET_COLUMNS].assign(
            refusal=refusals_of(sheets),
            doubt=notes_on(workspace.query, sheets),
            problem=sheets["rejected_holding"].astype(object).fillna(disputed),
        )
        is_listed = ids.str.startswith(LISTED_PREFIXES) | has_traded
        sheets = sheets[has_reported | ~(is_listed | is_parent)]

        orphans = pd.DataFrame({"bank_id": sorted(alone.difference(ids.tolist()))})
        if len(orphans):
            sheets = pd.concat([sheets, orphans.assign(problem=_NO_SHEET)])
        # Texts are never null here, since a column of nulls has another type and so another digest.
        names = ("bank_name", "ticker", "problem", "refusal", "doubt")
        texts = {name: sheets[name].fillna("").astype(str) for name in names}
        sheets = sheets.assign(**texts).reset_index(drop=True)
        return Books(sheets, self._holdings_of(workspace, sheets))

    def _holdings_of(self, workspace: Workspace, sheets: pd.DataFrame) -> pd.DataFrame:
        dates = sheets["date"].where(sheets["problem"] == "")
        days = dates.to_numpy().astype("datetime64[D]").tolist()
        known = [day for day in days if day is not None]
        bounds = min(known, default=None), max(known, default=None)
        holdings = workspace.query(_HOLDINGS, [sheets["bank_id"].tolist(), days, *bounds])
        holdings["kind"] = pd.Categorical.from_codes(holdings["kind"], list(HOLDING_KINDS))
        return as_priced(holdings, workspace.settings.holdings)
