"""The balance sheet on which each bank is priced at a date, and whether it has holdings."""

from datetime import date

import pandas as pd

from fairpremia.tasks.work import Workspace
from fairpremia.warehouse.balance_sheets import sheets_at

HOLDINGS_REPORTS = """
    SELECT bank_id, date FROM holdings
    UNION SELECT bank_id, date FROM rejected_reports WHERE table_name = 'holdings'
"""
"""Each bank and date that has holdings, accepted or not."""

_COLUMNS = """
    bank_id, bank_name, ticker, date, report_form, total_assets, total_liabilities, equity,
    trading_assets, htm_cost, htm_fair_value, afs_fair_value, source_file, line, rejected_sheet,
    rejected_holding
"""


def balance_sheets_at(workspace: Workspace, as_of: date) -> pd.DataFrame:
    """The main columns of `sheets_at`. It reads ``balance_sheets`` and ``rejected_reports``."""
    query = sheets_at(as_of, workspace.settings.balance_sheets)
    return workspace.query(f"SELECT {_COLUMNS} FROM ({query}) ORDER BY bank_id")
