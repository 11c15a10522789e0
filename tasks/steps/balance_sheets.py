"""The balance sheet on which each bank is priced at a date, and whether it has holdings."""

from datetime import date

import pandas as pd

from fairpremia.tasks.work import Workspace

_DATED = "SELECT * FROM balance_sheets WHERE last_day(date) = $1 AND date <= $1"
_PUBLISHED = """
    SELECT * FROM balance_sheets
    WHERE date <= $1 AND date > $1 - INTERVAL 9 MONTH
      AND coalesce(published, date + $2::INTEGER) <= $1
"""
HOLDINGS_REPORTS = """
    SELECT bank_id, date, bool_or(rejected) AS rejected FROM (
        SELECT DISTINCT bank_id, date, false AS rejected FROM holdings
        UNION ALL SELECT bank_id, date, true FROM rejected_holdings
    ) GROUP BY ALL
"""
"""Each bank and date that has holdings, and whether any of them was rejected."""
_LATEST_OF_EACH_BANK = """
    QUALIFY date = max(date) OVER (PARTITION BY bank_id)
    ORDER BY bank_id
"""


def balance_sheets_at(workspace: Workspace, as_of: date) -> pd.DataFrame:
    """One row of ``balance_sheets`` a bank, chosen by the ``balance_sheets.timing`` setting.

    A bank whose last published sheet is over nine months old has stopped reporting.
    """
    settings = workspace.settings.balance_sheets
    if settings.timing == "dated":
        return workspace.query(_DATED + _LATEST_OF_EACH_BANK, [as_of])
    lag = settings.publication_lag_days
    return workspace.query(_PUBLISHED + _LATEST_OF_EACH_BANK, [as_of, lag])
