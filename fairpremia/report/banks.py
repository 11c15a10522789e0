"""Every bank's figures at every date, in columns that the page's scripts rank and search."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairpremia.report.charts import estimator_style
from fairpremia.report.wording import ESTIMATOR_NAMES, Family
from fairpremia.vocabulary import Status
from fairpremia.warehouse.backtest import CERTIFICATES
from fairpremia.warehouse.reading import Connection, records, scalar

_DATES = """
    SELECT as_of, count(DISTINCT bank_id) AS n_banks,
           bool_or(status IN ('ok', 'insolvent')) AS priced
    FROM premia WHERE list_contains($1, estimator) GROUP BY as_of ORDER BY as_of DESC
"""
_SHOWN = """
    CREATE OR REPLACE TEMP TABLE shown AS
    SELECT *, coalesce(reason, note) AS remark
    FROM premia WHERE list_contains($1, estimator) AND as_of >= $2
"""
# Text is stored once, and the columns refer to it by position.
_LOOKUPS = f"""
    CREATE OR REPLACE TEMP TABLE shown_banks AS
    SELECT bank_id, row_number() OVER (ORDER BY bank_id) - 1 AS bank, name, ticker, cert, closed
    FROM (
        SELECT bank_id, arg_max(bank_name, as_of) AS name, arg_max(ticker, as_of) AS ticker
        FROM shown GROUP BY bank_id
    ) LEFT JOIN (
        SELECT bank_id, max(cert) AS cert, max(closing_date) AS closed
        FROM ({CERTIFICATES}) LEFT JOIN bank_failures USING (cert) GROUP BY bank_id
    ) USING (bank_id);
    CREATE OR REPLACE TEMP TABLE shown_remarks AS
    SELECT remark, row_number() OVER (ORDER BY remark) - 1 AS remark_index
    FROM (SELECT DISTINCT remark FROM shown WHERE remark IS NOT NULL);
"""
_BANKS = """
    SELECT list(bank_id ORDER BY bank) AS id, list(coalesce(name, bank_id) ORDER BY bank) AS name,
           list(ticker ORDER BY bank) AS ticker, list(cert ORDER BY bank) AS cert,
           list(closed ORDER BY bank) AS closed
    FROM shown_banks
"""
_RISK = {
    "holdings": """
        SELECT bank_id, as_of, 100 * capital_ratio AS capital_pct,
               duration_gap_years AS risk
        FROM bank_risk
    """,
    "market": """
        SELECT bank_id, as_of, 100 * median(equity_value / (equity_value + debt)) AS capital_pct,
               100 * median(sigma_v) AS risk
        FROM structural_fits GROUP BY ALL
    """,
}
_OF_EACH_ESTIMATOR = {
    "premium": "premium_bp",
    "lower": "lower_bp",
    "upper": "upper_bp",
    "status": f"list_position({[status.value for status in Status]}, status) - 1",
    "remark": "remark_index",
}
# Within a date, the order is that of warehouse/rankings.py; the banks without a figure follow.
_COLUMNS = """
    SELECT coalesce(TRY_CAST(COLUMNS(* EXCLUDE (bank_id, as_of)) AS FLOAT), 'NaN'::FLOAT)
    FROM (
        SELECT bank_id, as_of, any_value(bank) AS bank, list_position($1, as_of) - 1 AS date,
               max(total_assets) AS assets, max(liabilities) AS liabilities,
               bool_or(status = 'insolvent')::INTEGER AS insolvent,
               max(shortfall_ratio) AS shortfall, median(premium_bp) AS median, {by_estimator}
        FROM shown JOIN shown_banks USING (bank_id) LEFT JOIN shown_remarks USING (remark)
        GROUP BY bank_id, as_of
    ) AS figures LEFT JOIN ({risk}) USING (bank_id, as_of)
    ORDER BY as_of, figures.insolvent DESC, figures.shortfall DESC NULLS LAST,
             figures.median DESC NULLS LAST, bank_id
"""


@dataclass(frozen=True)
class Panel:
    """One family's results: a row for each bank and date, by date and then dearest first."""

    family: Family
    estimators: list[str]
    dates: list[date]
    opening_date: date
    """The latest at which a bank is priced."""
    n_dates_left_out: int
    banks: dict[str, list[Any]]
    remarks: list[str]
    columns: dict[str, NDArray[np.float32]]
    """NaN stands for null."""

    def description(self) -> dict[str, Any]:
        """All that ``static/panel.js`` needs besides the columns' bytes."""
        return {
            "key": self.family.key,
            "title": self.family.title,
            "estimators": [
                {"key": key, "label": ESTIMATOR_NAMES[key], "style": estimator_style(key)}
                for key in self.estimators
            ],
            "dates": self.dates,
            "openingDate": self.dates.index(self.opening_date),
            "banks": self.banks,
            "remarks": self.remarks,
            "statuses": list(Status),
            "columnNames": list(self.columns),
        }

    def column_bytes(self) -> bytes:
        return b"".join(column.astype("<f4").tobytes() for column in self.columns.values())


def read_panel(connection: Connection, family: Family, max_rows: int) -> Panel | None:
    """None if no estimator of the family has a row."""
    wanted = list(map(str, family.estimators))
    latest_first = records(connection, _DATES, [wanted])
    if not latest_first:
        return None
    opening = next((row for row in latest_first if row["priced"]), latest_first[0])["as_of"]
    rows_so_far = np.cumsum([row["n_banks"] for row in latest_first])
    dates = sorted(
        row["as_of"]
        for row, n_rows in zip(latest_first, rows_so_far, strict=True)
        if n_rows <= max_rows or row["as_of"] >= opening
    )

    connection.execute(_SHOWN, [wanted, dates[0]])
    connection.execute(_LOOKUPS)
    present = scalar(connection, "SELECT list(DISTINCT estimator) FROM shown")
    estimators = [estimator for estimator in wanted if estimator in present]
    by_estimator = ", ".join(
        f"any_value({value}) FILTER (estimator = '{estimator}') AS \"{estimator}.{name}\""
        for estimator in estimators
        for name, value in _OF_EACH_ESTIMATOR.items()
    )
    query = _COLUMNS.format(by_estimator=by_estimator, risk=_RISK[family.key])
    remarks = connection.execute("SELECT remark FROM shown_remarks ORDER BY remark_index")
    return Panel(
        family=family,
        estimators=estimators,
        dates=dates,
        opening_date=opening,
        n_dates_left_out=len(latest_first) - len(dates),
        remarks=[remark for (remark,) in remarks.fetchall()],
        banks=records(connection, _BANKS)[0],
        columns={
            name: np.asarray(column, dtype=np.float32)
            for name, column in connection.execute(query, [dates]).fetchnumpy().items()
        },
    )
