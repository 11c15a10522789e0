"""How well each score ranked the banks that failed within the year."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fairpremia.report.charts import Axis, Chart, Series, estimator_style
from fairpremia.report.wording import ALL_RISK, estimator_name
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.scores import ranked_cases, score_table

_BASELINES = {
    "book_capital": ("Book capital", "faint"),
    "texas_ratio": ("Texas ratio", "scare"),
    "fdic_formula": ("The FDIC's formula", "expected"),
}
_WATCHED_PCT = np.unique(np.round(np.geomspace(0.1, 100, 61), 2))


@dataclass(frozen=True)
class BackTest:
    first: date
    last: date
    """The first and last reports that were followed by a failure."""
    scores: list[dict[str, Any]]
    """Rows of `score_table`, each with its ``label``, ``style`` and ``years``."""
    chart: Chart


def read_back_test(connection: Connection) -> BackTest | None:
    """None unless some bank that was ranked failed within the year."""
    if not scalar(connection, "SELECT EXISTS (FROM bank_failures)"):
        return None
    cases = ranked_cases(connection)
    if cases.empty:
        return None
    years = cases["as_of"].dt.year.groupby(cases["score"]).agg(["min", "max"])
    table = score_table(cases).sort_values(
        "score", key=lambda names: names != ALL_RISK, kind="stable"
    )
    scores = [
        {**row, **_appearance(row["score"]), "years": sorted(set(years.loc[row["score"]]))}
        for row in table.astype(object).where(table.notna(), None).to_dict("records")
    ]
    first, last = (day.date() for day in cases["as_of"].agg(["min", "max"]))
    return BackTest(first, last, scores, _capture_chart(cases, scores))


def _appearance(score: str) -> dict[str, str]:
    label, style = _BASELINES.get(score) or (estimator_name(score), estimator_style(score))
    return {"label": label, "style": "fair" if score == ALL_RISK else style}


def _capture_chart(cases: pd.DataFrame, scores: list[dict[str, Any]]) -> Chart:
    """The papers' estimators often cover other years, so they are drawn only in its absence."""
    if scores[0]["score"] == ALL_RISK:
        scores = [row for row in scores if row["score"] in (ALL_RISK, *_BASELINES)]
    place_pct = 100 * cases["rank"] / cases["n_banks"]
    series = []
    for row in reversed(scores):
        own = place_pct[cases["score"] == row["score"]].to_numpy()
        caught = 100 * (own <= _WATCHED_PCT[:, None]).mean(axis=1)
        series.append(Series(row["label"], _WATCHED_PCT.tolist(), caught.tolist(), row["style"]))
    watched = Axis("Banks on the watch list, % of all", "log", ticks=(0.1, 1, 10, 100), unit="%")
    title = "How many of the coming year's failures a watch list held"
    return Chart(title, watched, Axis("Failures on the list, %", floor=0), series)
