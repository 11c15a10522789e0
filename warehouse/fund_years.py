"""Each year's premia, set in the December before, beside what the year's failures then cost."""

from datetime import date

import pandas as pd

from fairpremia.warehouse.failures import FAILED_BANKS
from fairpremia.warehouse.reading import Connection, resolve_version

# Only the failures of the fund's own banks count, among them any that closed before it could file
# December's report. A year later than the last failure on the list may not be on it yet, and a list
# without costs gives none.
_YEARS = f"""
    WITH years AS (
        SELECT year(as_of) + 1 AS year, *, expected_loss + risk_charge AS fair_premia
        FROM fund_risk_at($version) WHERE month(as_of) = 12 AND as_of BETWEEN $first AND $last
    ), members AS (
        SELECT bank_id, as_of FROM risk_charges_at($version) WHERE month(as_of) = 12
        UNION SELECT bank_id, make_date(year(last_report_date), 12, 31) FROM banks_at($version)
        WHERE month(last_report_date) BETWEEN 9 AND 11
    ), failed AS (
        SELECT as_of, count(*) AS n_failures, count(*) - count(cost) AS n_without_cost,
               sum(cost ORDER BY cert) AS cost
        FROM ({FAILED_BANKS}) JOIN members USING (bank_id)
        WHERE year(closing_date) = year(as_of) + 1 GROUP BY as_of
    ), realised AS (
        SELECT as_of, coalesce(n_failures, 0) AS n_failures,
               coalesce(n_without_cost, 0) AS n_without_cost,
               CASE WHEN failed.n_failures IS NULL THEN 0 ELSE cost END AS cost
        FROM years LEFT JOIN failed USING (as_of)
        WHERE year <= (SELECT year(max(closing_date)) FROM bank_failures)
    ), placed AS (
        SELECT as_of, coalesce(max(probability) FILTER (loss <= cost), 0) AS cost_percentile
        FROM realised JOIN fund_losses_at($version) USING (as_of)
        WHERE cost IS NOT NULL GROUP BY as_of
    )
    SELECT year, n_banks, credit_loss, rate_loss, run_loss, expected_loss, risk_charge, fair_premia,
           loss_95, loss_99, tail_loss, scare_loss, expected_failures, n_failures, n_without_cost,
           cost, cost_percentile
    FROM years LEFT JOIN realised USING (as_of) LEFT JOIN placed USING (as_of) ORDER BY year
"""


def fund_years(
    connection: Connection,
    version: int | None = None,
    *,
    first: date | None = None,
    last: date | None = None,
) -> pd.DataFrame:
    """One row for each December from ``first`` to ``last``, named for the year that follows.

    ``cost_percentile`` is the chance, as a share, that the fund gave to a year no worse.
    """
    period = {"first": first or date.min, "last": last or date.max}
    return connection.execute(
        _YEARS, {"version": resolve_version(connection, version)} | period
    ).df()
