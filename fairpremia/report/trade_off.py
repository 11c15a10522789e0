"""How a model bank's premium depends on its capital and its assets' maturity."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

from fairpremia.charged import rate_charged
from fairpremia.report.charts import Axis, Chart, Series, in_usual_order
from fairpremia.report.wording import estimator_name
from fairpremia.warehouse.reading import Connection, records

# The part of the papers' grids that they have in common, and where real banks are.
_CAPITAL_PCT = [1, 2, 3, 4, 5, 7, 10]
_MATURITY = Axis("Maturity, years", "log", ticks=(0.25, 0.5, 1, 2, 5, 10))
_LATEST_GRID = """
    SELECT as_of, estimator, round(100 * capital_ratio)::INTEGER AS capital_pct,
           list(maturity_years ORDER BY maturity_years) AS years,
           list(premium_bp ORDER BY maturity_years) AS premia, max(premium_bp) AS highest
    FROM premium_grid
    WHERE asset = 'discount' AND maturity_years BETWEEN 0.25 AND 10
      AND list_contains($1, round(100 * capital_ratio, 6))
      AND as_of = (SELECT max(as_of) FROM premium_grid WHERE status = 'ok')
    GROUP BY as_of, estimator, capital_ratio HAVING count(premium_bp) > 0
    ORDER BY capital_ratio
"""


@dataclass(frozen=True)
class TradeOff:
    as_of: date
    charts: list[Chart]
    """One for each estimator, on the same axes."""


def capital_and_maturity(connection: Connection, setting_bp: float | None) -> TradeOff | None:
    rows = in_usual_order(records(connection, _LATEST_GRID, [_CAPITAL_PCT]))
    if not rows:
        return None
    charged_bp, _ = rate_charged(rows[0]["as_of"], setting_bp)
    lowest = math.floor(math.log10(min(charged_bp or 1, 0.1)))
    highest = math.ceil(math.log10(max(1, charged_bp or 1, *(row["highest"] for row in rows))))
    powers = tuple(10.0**n for n in range(lowest, highest + 1))
    premium = Axis("Premium, bp a year", "log", ticks=powers)
    charts = [
        Chart(estimator_name(name), _MATURITY, premium, _lines(list(own)), charged_bp)
        for name, own in groupby(rows, itemgetter("estimator"))
    ]
    return TradeOff(rows[0]["as_of"], charts)


def _lines(rows: Sequence[Mapping[str, Any]]) -> list[Series]:
    return [
        Series(
            f"{row['capital_pct']}%", row["years"], row["premia"], f"capital-{row['capital_pct']}"
        )
        for row in rows
    ]
