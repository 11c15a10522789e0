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


def balance_sheets_at(workspace: Workspace, as_of: date) -> pd.DataFrame:
    """The rows of `sheets_at`. The step must read ``balance_sheets`` and ``rejected_reports``."""
    query = sheets_at(as_of, workspace.settings.balance_sheets)
    return workspace.query(f"{query} ORDER BY bank_id")
