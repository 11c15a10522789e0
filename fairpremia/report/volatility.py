"""Rate volatility through time, as McCulloch's 1985 estimator measures it."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from fairpremia.report.charts import Axis, Chart, Series
from fairpremia.warehouse.reading import Connection, records

_PREFERRED_YEARS = 5
_LATEST_FIT = """
    SELECT as_of, maturity_years, alpha, theta, c0, 100 * c0 * next_weight AS next_scale
    FROM ach_fits WHERE status = 'ok'
    ORDER BY as_of DESC, abs(maturity_years - $1), maturity_years LIMIT 1
"""
# Every month of the span has a row, so that the line breaks where the history has a gap.
_MONTHS = """
    WITH path AS (SELECT * FROM ach_weights WHERE as_of = $1 AND maturity_years = $2),
    span AS (
        SELECT last_day(unnest(generate_series(
            date_trunc('month', min(month)), max(month), INTERVAL 1 MONTH
        ))) AS month FROM path
    )
    SELECT month, 100 * abs(error) AS error, 100 * $3 * weight AS scale
    FROM span LEFT JOIN path USING (month) ORDER BY month
"""


@dataclass(frozen=True)
class Volatility:
    fit: dict[str, Any]
    first_month: date
    peak: dict[str, Any]
    share_calmer: float
    """The share of past months whose scale was below the coming month's."""
    chart: Chart


def rate_volatility(connection: Connection) -> Volatility | None:
    for fit in records(connection, _LATEST_FIT, [_PREFERRED_YEARS]):
        rows = records(connection, _MONTHS, [fit["as_of"], fit["maturity_years"], fit["c0"]])
        months = [row["month"] for row in rows]
        scaled = [row for row in rows if row["scale"] is not None]
        surprises = [row["error"] for row in rows]
        chart = Chart(
            f"Monthly returns of a {fit['maturity_years']:g}-year zero-coupon bond",
            Axis("Month", "date"),
            Axis("Percent of the bond's value", floor=0),
            (
                Series("Size of the month's surprise", months, surprises, "faint", "spikes"),
                Series("Scale expected for it", months, [row["scale"] for row in rows], "series-2"),
            ),
        )
        return Volatility(
            fit=fit,
            first_month=months[0],
            peak=max(scaled, key=lambda row: row["scale"]),
            share_calmer=sum(row["scale"] < fit["next_scale"] for row in scaled) / len(scaled),
            chart=chart,
        )
    return None
