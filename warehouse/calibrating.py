"""The reports and failures of a home, as the calibration needs them."""

import numpy as np
import pandas as pd

from fairpremia.models.all_risk.calibration import FailureCosts, YearEndReports
from fairpremia.models.all_risk.credit import credit_ratios
from fairpremia.warehouse.call_reports import SHEET_COLUMNS, book_figures, reasons_not_priced
from fairpremia.warehouse.failures import FAILED_BANKS
from fairpremia.warehouse.reading import Connection, scalar

_YEAR_ENDS = f"""
    SELECT {SHEET_COLUMNS}, year(closing_date) = year(date) + 1 IS TRUE AS fails
    FROM balance_sheets LEFT JOIN (
        SELECT bank_id, max(closing_date) AS closing_date FROM ({FAILED_BANKS}) GROUP BY bank_id
    ) USING (bank_id) LEFT JOIN (
        SELECT bank_id, date, min(reason) AS rejected_sheet FROM rejected_reports
        WHERE table_name = 'balance_sheets' GROUP BY ALL
    ) USING (bank_id, date)
    WHERE month(date) = 12 AND coalesce(date < closing_date, true)
    QUALIFY date = max(date) OVER (PARTITION BY bank_id, year(date))
    ORDER BY date, bank_id
"""
_COSTS = """
    SELECT year(closing_date) AS year, cost, total_assets FROM bank_failures
    WHERE cost IS NOT NULL AND total_assets IS NOT NULL ORDER BY closing_date, cert
"""

_LAST_YEAR = """
    SELECT coalesce(year(max(date) + 1) - 1, 0) FROM (
        SELECT max(date) AS date FROM balance_sheets
        UNION ALL SELECT max(closing_date) FROM bank_failures
    )
"""


def year_end_reports(connection: Connection) -> YearEndReports:
    """The December reports that ``all_risk`` could price, of banks that were still open."""
    sheets = connection.execute(_YEAR_ENDS).df()
    sheets = sheets[pd.isna(reasons_not_priced(sheets))]
    figures = book_figures(sheets)
    assets = figures["total_assets"]
    own = ("tier1_capital", "annual_income", "troubled_assets", "construction_loans")
    ratios = credit_ratios(
        assets,
        noncore_funding=assets - figures["equity"] - figures["core_deposits"],
        **{name: figures[name] for name in own},
    )
    return YearEndReports(
        sheets["date"].dt.year.to_numpy(np.int64), ratios, sheets["fails"].to_numpy()
    )


def failure_costs(connection: Connection) -> FailureCosts:
    costs = connection.execute(_COSTS).df()
    return FailureCosts(*(costs[name].to_numpy() for name in costs))


def last_whole_year(connection: Connection) -> int:
    """The last year whose end the reports or the failures reach."""
    year: int = scalar(connection, _LAST_YEAR)
    return year
