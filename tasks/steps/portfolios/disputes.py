"""Set aside the holdings that their own balance sheet contradicts.

The two may come in different files, and either may be restated, so this is settled for each
version and not when a file is loaded.
"""

import math

import pandas as pd

from fairpremia.tasks.fingerprints import row_digests
from fairpremia.tasks.steps.balance_sheets import HOLDINGS_REPORTS
from fairpremia.tasks.work import WholeStep, Work, Workspace, read_once

_REPORTS = f"""
    SELECT bank_id, date, source_file IS NULL AS alone
    FROM ({HOLDINGS_REPORTS}) LEFT JOIN balance_sheets USING (bank_id, date)
"""
_MODEST_EXCESS = 0.25
"""Call reports' buckets can add up to a little more than assets; such holdings are scaled down."""
_DISPUTED_HOLDINGS = f"""
    WITH sides AS MATERIALIZED (
        SELECT bank_id, date, owed,
               CASE WHEN owed THEN total_liabilities ELSE total_assets END AS total
        FROM (
            SELECT bank_id, date, kind = 'term_deposit' AS owed, sum(amount) AS listed
            FROM holdings GROUP BY ALL
        ) JOIN balance_sheets USING (bank_id, date)
        WHERE listed > total * (1 + {_MODEST_EXCESS})
    )
    SELECT bank_id, date, owed, total, kind, maturity_years, amount, source_file, line
    FROM holdings JOIN sides USING (bank_id, date)
    WHERE owed = (kind = 'term_deposit')
    ORDER BY bank_id, date, owed, kind, maturity_years
"""


@read_once
def disputed_holdings(workspace: Workspace) -> pd.DataFrame:
    """The rows of ``holdings`` on a side of a balance sheet that they far exceed, with a reason."""
    rows = workspace.query(_DISPUTED_HOLDINGS)
    listed = rows.groupby(["bank_id", "date", "owed"])["amount"].transform(math.fsum)
    reasons = list(map(_reason, rows["owed"], listed, rows["total"]))
    return rows.assign(reason=pd.array(reasons, dtype=str))


@read_once
def holdings_reports(workspace: Workspace) -> pd.DataFrame:
    """Each bank and date with holdings, and whether they are ``alone``, with no balance sheet."""
    return workspace.query(_REPORTS)


def plan(workspace: Workspace) -> Work:
    reports = holdings_reports(workspace)
    if len(alone := reports[reports["alone"]].sort_values(["date", "bank_id"])):
        bank_id, day = alone.iloc[-1][["bank_id", "date"]]
        workspace.say(
            f"{len(alone):,} sets of holdings were not priced, because no balance sheet has "
            f"the same bank and date. The latest is {bank_id} at {day:%Y-%m-%d}."
        )
    holdings = disputed_holdings(workspace)
    if holdings.empty:
        return
    n_sheets = len(holdings.drop_duplicates(["bank_id", "date"]))
    workspace.say(
        f"Holdings exceed total assets or liabilities on {n_sheets:,} of the balance sheets, so "
        "they are in quarantine and were not priced."
    )
    plain = holdings[["bank_id", "date", "kind", "maturity_years", "amount"]]
    texts = [f"{b},{day:%Y-%m-%d},{k},{years:g},{a:.15g}" for b, day, k, years, a in plain.values]
    # One line of a call report holds all of a bank's buckets.
    by_line = holdings.assign(row_text=texts).groupby(["source_file", "line", "reason"])
    rows = by_line["row_text"].agg("; ".join).reset_index()
    rows["unit"] = workspace.units(row_digests(rows), "disputed holdings")
    missing = workspace.claim(rows["unit"])
    if missing.any():
        yield {"disputed_rows": rows[missing]}


def _reason(owed: bool, listed: float, total: float) -> str:
    parts, whole = ("term deposits", "liabilities") if owed else ("asset holdings", "assets")
    return (
        f"{parts} of {listed:,.15g} exceed total {whole} of {total:,.15g}; "
        "correct either, and check that both are in the same unit"
    )


STEP = WholeStep(
    "Check holdings",
    plan,
    reads=("holdings", "rejected_reports", "balance_sheets"),
    writes=("disputed_rows",),
)
