"""Figures that may be right, but that someone should look at before quoting them.

A date that the last version priced is compared with that version. A quarter-end after all of those
is compared with the latest of them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fairpremia.expectations.scope import AS_OF, Scope
from fairpremia.warehouse.holding import on_dates
from fairpremia.warehouse.reading import scalar
from fairpremia.warehouse.versions import recipe_of

_FLOOR_BP = 1
"""Added to both medians: from 0.01 bp to 0.1 bp is no news."""
_PANEL = """
    SELECT as_of, estimator, count(*) FILTER (status = 'ok') AS n, median(premium_bp) AS bp
    FROM {premia} WHERE {dates} GROUP BY ALL
"""


@dataclass(frozen=True)
class Plausible:
    """``values`` should lie between the bounds; ``say`` describes the row of one that fails."""

    description: str
    low: float
    high: float
    rows: pd.DataFrame
    values: pd.Series
    say: Callable[[Any], str]


def plausibility_checks(scope: Scope) -> Iterator[Plausible]:
    query = _PANEL.format(premia="premia", dates="true")
    panel = scope.connection.execute(scope.narrowed(query)).df()
    panel = panel.sort_values(["as_of", "estimator"], ascending=[False, True], ignore_index=True)
    yield Plausible(
        "the median premium is at most 1,000 bp", 0, 1000, panel, panel["bp"], _median_alone
    )
    if scope.version == 1:
        return
    pairs = _beside_last_version(scope, panel)
    same_date = pairs["as_of"] == pairs["old_as_of"]
    for rows, what, factor in (
        (pairs[same_date], "the last version's", 2),
        (pairs[~same_date], "those of the last version's latest quarter", 10),
    ):
        kept = (rows["n"] / rows["old_n"]).clip(upper=1)
        moved = (rows["bp"] + _FLOOR_BP) / (rows["old_bp"] + _FLOOR_BP)
        yield Plausible(f"the banks priced are at least 80% of {what}", 0.8, 1, rows, kept, _count)
        description = f"median premia are within a factor of {factor} of {what}"
        yield Plausible(description, 1 / factor, factor, rows, moved, _median)


def _beside_last_version(scope: Scope, panel: pd.DataFrame) -> pd.DataFrame:
    """Where that version priced any bank, by an estimator that this one was asked for."""
    last = scope.version - 1
    before = set(recipe_of(scope.connection, last).as_of_dates)
    dates = scope.dates[AS_OF].intersection(scope.recipe.as_of_dates)
    compared = {day: day for day in dates & before}
    if later := [day for day in dates - before if day.month % 3 == 0]:
        latest = scalar(
            scope.connection,
            f"""SELECT max(as_of) FROM premia_at({last})
                WHERE status = 'ok' AND month(as_of) % 3 = 0""",
        )
        compared |= {day: latest for day in later if latest and day > latest}

    query = _PANEL.format(
        premia=f"premia_at({last})", dates=on_dates(AS_OF, set(compared.values()))
    )
    old = scope.connection.execute(query).df()
    old = old[(old["n"] > 0) & old["estimator"].isin(scope.recipe.estimators)]
    pairs = pd.DataFrame(compared.items(), columns=["as_of", "old_as_of"]).astype(
        old["as_of"].dtype
    )
    pairs = pairs.merge(old.add_prefix("old_").rename(columns={"old_estimator": "estimator"}))
    pairs = pairs.merge(panel, how="left")
    # Banks report weeks after a quarter's curve is in, so a new date without any is no surprise.
    pairs = pairs[pairs["n"].notna() | (pairs["as_of"] == pairs["old_as_of"])].fillna({"n": 0})
    return pairs.sort_values(["as_of", "estimator"], ascending=[False, True], ignore_index=True)


def _median_alone(row: Any) -> str:
    return f"The median premium by {row.estimator} is {row.bp:,.2f} bp at {row.as_of:%Y-%m-%d}"


def _median(row: Any) -> str:
    return f"{_median_alone(row)}, against {row.old_bp:,.2f} bp {_before(row)}"


def _count(row: Any) -> str:
    return (
        f"The number of banks priced by {row.estimator} is {row.n:,.0f} at {row.as_of:%Y-%m-%d}, "
        f"against {row.old_n:,.0f} {_before(row)}"
    )


def _before(row: Any) -> str:
    return "in the last version" if row.as_of == row.old_as_of else f"at {row.old_as_of:%Y-%m-%d}"
