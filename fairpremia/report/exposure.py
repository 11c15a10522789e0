"""What the guarantee costs the insurer by the papers' estimators, over all the banks priced."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fairpremia.estimators import Family
from fairpremia.ranking import SIZE_CLASSES
from fairpremia.report.charts import Axis, Chart, Series, estimator_style, in_usual_order
from fairpremia.report.wording import ALL_RISK, estimator_name, unit_for
from fairpremia.warehouse.reading import Connection, records

_TOTALS = f"""
    SELECT estimator, list(as_of ORDER BY as_of) AS dates, list(total ORDER BY as_of) AS totals,
           max(total) AS largest
    FROM (
        SELECT estimator, as_of, sum(round(premium_bp * liabilities)::HUGEINT) / 1e4 AS total
        FROM premia WHERE status = 'ok' AND liabilities IS NOT NULL AND estimator != '{ALL_RISK}'
        GROUP BY ALL
    ) GROUP BY estimator
"""
_PORTFOLIO = f"""
    SELECT *, dollar_exposure / 100 AS change_per_100_bp FROM insurer_exposure
    WHERE as_of = (SELECT max(as_of) FROM insurer_exposure)
    ORDER BY list_position({[*SIZE_CLASSES, "all"]}, size_class) DESC
"""


@dataclass(frozen=True)
class Exposure:
    charts: list[Chart]
    portfolio: list[Mapping[str, Any]]
    """The latest rows of ``insurer_exposure``."""


def insurer_exposure(connection: Connection, currency: str) -> Exposure | None:
    totals = in_usual_order(records(connection, _TOTALS))
    charts = [
        _chart(family, rows, currency)
        for family in Family
        if (rows := [row for row in totals if row["estimator"] in family.estimators])
    ]
    return Exposure(charts, in_usual_order(records(connection, _PORTFOLIO))) if charts else None


def _chart(family: Family, rows: list[Mapping[str, Any]], currency: str) -> Chart:
    size, unit = unit_for(max(row["largest"] for row in rows))
    series = [
        Series(
            estimator_name(row["estimator"]),
            row["dates"],
            [total / size for total in row["totals"]],
            estimator_style(row["estimator"]),
            "line_and_dots",
        )
        for row in rows
    ]
    total = Axis(f"{currency} {unit} a year".strip(), floor=0)
    return Chart(f"All banks, {family.title.lower()}", Axis("Date", "date"), total, series)
