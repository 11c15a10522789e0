"""What the guarantee costs the insurer, over all the banks priced."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fairpremia.report.charts import Axis, Chart, Series, estimator_style, in_usual_order
from fairpremia.report.wording import ESTIMATOR_NAMES, FAMILIES, Family, unit_for
from fairpremia.warehouse.reading import Connection, records

_TOTALS = """
    SELECT estimator, list(as_of ORDER BY as_of) AS dates, list(total ORDER BY as_of) AS totals,
           list(base ORDER BY as_of) AS bases, max(total) AS largest
    FROM (
        SELECT estimator, as_of, sum(premium_bp * liabilities) / 1e4 AS total,
               sum(liabilities) AS base
        FROM premia WHERE status = 'ok' AND liabilities IS NOT NULL GROUP BY ALL
    ) GROUP BY estimator
"""
_PORTFOLIO = """
    SELECT *, dollar_exposure / 100 AS change_per_100_bp FROM insurer_exposure
    WHERE as_of = (SELECT max(as_of) FROM insurer_exposure)
    ORDER BY list_position(['all', 'large', 'medium', 'small'], size_class)
"""


@dataclass(frozen=True)
class Exposure:
    charts: list[Chart]
    portfolio: list[Mapping[str, Any]]
    """The latest rows of ``insurer_exposure``."""


def insurer_exposure(connection: Connection, charged_bp: float) -> Exposure | None:
    totals = in_usual_order(records(connection, _TOTALS))
    charts = [
        _chart(family, rows, charged_bp)
        for family in FAMILIES
        if (rows := [row for row in totals if row["estimator"] in family.estimators])
    ]
    return Exposure(charts, in_usual_order(records(connection, _PORTFOLIO))) if charts else None


def _chart(family: Family, rows: list[Mapping[str, Any]], charged_bp: float) -> Chart:
    # The charge is on the banks of whichever estimator priced the most at each date.
    charges: dict[Any, float] = {}
    for row in rows:
        for day, base in zip(row["dates"], row["bases"], strict=True):
            charges[day] = max(charges.get(day, 0), base * charged_bp / 1e4)
    size, unit = unit_for(max(*charges.values(), *(row["largest"] for row in rows)))
    series = [
        Series(
            ESTIMATOR_NAMES[row["estimator"]],
            row["dates"],
            [total / size for total in row["totals"]],
            estimator_style(row["estimator"]),
            "line_and_dots",
        )
        for row in rows
    ]
    days = sorted(charges)
    charged = [charges[day] / size for day in days]
    series.append(
        Series(f"Charged at {charged_bp:g} bp", days, charged, "charged", "line_and_dots")
    )
    total = Axis(f"A year's premia{f', {unit}' if unit else ''}", floor=0)
    return Chart(f"All banks, {family.title.lower()}", Axis("Date", "date"), total, series)
