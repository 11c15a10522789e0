"""The banks that are priced from their holdings at one date, and what each reported."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Ints
from fairpremia.settings.portfolios import HoldingsSettings
from fairpremia.tasks.fingerprints import group_digests, mix, row_digests
from fairpremia.tasks.steps.balance_sheets import balance_sheets_at
from fairpremia.tasks.steps.portfolios.disputes import disputed_holdings, holdings_reports
from fairpremia.tasks.work import Workspace, read_once
from fairpremia.vocabulary import HOLDING_KINDS
from fairpremia.warehouse.doubts import notes_on, refusals_of

_LISTED_PREFIXES = ("gvkey:", "permno:", "ticker:")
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
_REJECTED = "some of the bank's holdings are in quarantine; correct them and load them again"


@dataclass(frozen=True)
class Books:
    sheets: pd.DataFrame
    """One row a bank. ``problem`` says why its holdings cannot be used, ``refusal`` why its balance
    sheet cannot, and ``doubt`` what is odd in it. Each is otherwise empty."""
    holdings: pd.DataFrame
    """``bank`` is a position in ``sheets``. Each bank's rows are together, in a fixed order."""

    def __len__(self) -> int:
        return len(self.sheets)

    def digests(self) -> Ints:
        """For each bank, a digest of its own figures alone."""
        bank = self.holdings["bank"].to_numpy()
        held = group_digests(self.holdings.drop(columns="bank"), bank, len(self))
        return mix(row_digests(self.sheets), held)

    def take(self, banks: Ints) -> "Books":
        """The banks at these positions, which must ascend."""
        held = self.holdings[np.isin(self.holdings["bank"], banks)]
        held = held.assign(bank=np.searchsorted(banks, held["bank"]))
        return Books(self.sheets.iloc[banks].reset_index(drop=True), held)


def books_at(workspace: Workspace, as_of: date) -> Books:
    return _reports(workspace).books_at(workspace, as_of)


@read_once
def _reports(workspace: Workspace) -> "_Reports":
    return _Reports(workspace)


class _Reports:
    """Which banks reported holdings, and when. Read once, and asked for each date."""

    def __init__(self, workspace: Workspace) -> None:
        self._reports = holdings_reports(workspace)
        self._first_traded = workspace.query(_FIRST_TRADED)
        rejected = self._reports[self._reports["rejected"]].assign(reason=_REJECTED)
        problems = pd.concat([rejected, disputed_holdings(workspace)])
        key = ["bank_id", "date"]
        self._problems = problems.drop_duplicates(key).set_index(key)["reason"]

    def books_at(self, workspace: Workspace, as_of: date) -> Books:
        """Every bank that has reported holdings by then, and every other that has no stock."""
        sheets = balance_sheets_at(workspace, as_of)
        doubts = {"refusal": refusals_of(sheets), "doubt": notes_on(workspace.query, sheets)}
        sheets = sheets[_SHEET_COLUMNS].assign(**doubts)
        reports = self._reports[self._reports["date"] <= pd.Timestamp(as_of)]
        traded = self._first_traded[self._first_traded["date"] <= pd.Timestamp(as_of)]
        ids = sheets["bank_id"].astype(str)
        listed = ids.str.startswith(_LISTED_PREFIXES) | ids.isin(traded["bank_id"].unique())
        sheets = sheets[ids.isin(reports["bank_id"].unique()) | ~listed]
        sheets = sheets.join(self._problems.rename("problem"), on=["bank_id", "date"])

        this_month = reports["date"] >= pd.Timestamp(as_of.replace(day=1))
        alone = set(reports["bank_id"][this_month & reports["alone"]].tolist())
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
        return _as_priced(holdings, workspace.settings.holdings)


def _as_priced(holdings: pd.DataFrame, settings: HoldingsSettings) -> pd.DataFrame:
    """Move call-report buckets from where they are stored, the defaults, to where they are set."""
    stored = HoldingsSettings()
    buckets = holdings["from_call_report"]
    owed = holdings["kind"] == "term_deposit"
    years = holdings["maturity_years"].copy()
    for rows, before, after in (
        (buckets & ~owed, stored.bucket_years, settings.bucket_years),
        (buckets & ~owed, stored.other_mbs_years, settings.other_mbs_years),
        (buckets & owed, stored.time_deposit_years, settings.time_deposit_years),
    ):
        for old, new in zip(before, after, strict=True):
            if old != new:
                holdings.loc[rows & (years == old), "maturity_years"] = new
    other_loans = buckets & (holdings["kind"] == stored.other_loans_kind)
    holdings.loc[other_loans, "kind"] = settings.other_loans_kind
    return holdings if settings.net_term_deposits else holdings[~owed]
