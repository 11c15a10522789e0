"""How a model bank's premium depends on its capital and its assets' maturity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

from fairpremia.report.charts import Axis, Chart, Series, in_usual_order
from fairpremia.report.wording import ESTIMATOR_NAMES
from fairpremia.warehouse.reading import Connection, records

_ASSETS = {"discount": "zero-coupon bonds", "par": "par bonds"}
_MOST_LINES = 6
_LATEST_GRID = """
    SELECT as_of, estimator, asset, capital_ratio,
           list(maturity_years ORDER BY maturity_years) AS years,
           list(premium_bp ORDER BY maturity_years) AS premia
    FROM premium_grid
    WHERE list_contains($1, asset)
      AND as_of = (SELECT max(as_of) FROM premium_grid WHERE status = 'ok')
    GROUP BY as_of, estimator, asset, capital_ratio HAVING count(premium_bp) > 0
    QUALIFY rank() OVER (PARTITION BY estimator ORDER BY list_position($1, asset)) = 1
    ORDER BY capital_ratio
"""


@dataclass(frozen=True)
class TradeOff:
    as_of: date
    charts: list[Chart]


def capital_and_maturity(connection: Connection) -> TradeOff | None:
    rows = in_usual_order(records(connection, _LATEST_GRID, [list(_ASSETS)]))
    charts = [_chart(list(lines)) for _, lines in groupby(rows, itemgetter("estimator"))]
    return TradeOff(rows[0]["as_of"], charts) if rows else None


def _chart(lines: Sequence[Mapping[str, Any]]) -> Chart:
    """One line for each capital ratio, darker as capital rises."""
    every = -(-len(lines) // _MOST_LINES)
    series = [
        Series(f"{100 * row['capital_ratio']:g}%", row["years"], row["premia"], f"shade-{n}")
        for n, row in enumerate(lines[::every], start=1)
    ]
    return Chart(
        f"{ESTIMATOR_NAMES[lines[0]['estimator']]}, {_ASSETS[lines[0]['asset']]}",
        Axis("Maturity, years", floor=0),
        Axis("Fair premium, bp a year", "log", floor=0.1),
        series,
        shows_charged_rate=True,
    )
