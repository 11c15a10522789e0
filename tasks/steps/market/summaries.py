"""Means over periods, as in Duan, Moreau and Sealey's tables: ``market_summaries``."""

from collections.abc import Iterator

import pandas as pd

from fairpremia.models.structural.summaries import mean_test, period_of
from fairpremia.tables.market import AVERAGED, EXPOSURES, TESTED
from fairpremia.tasks.steps.market.outcomes import Row
from fairpremia.tasks.work import Batch, Frames, WholeStep, Workspace

_BY_DATE = f"""
    SELECT as_of, estimator, size_class, {", ".join((*AVERAGED, *EXPOSURES))}
    FROM market_averages JOIN insurer_exposure USING (as_of, estimator, size_class)
    ORDER BY as_of, estimator, size_class
"""


def plan(workspace: Workspace) -> Iterator[Batch]:
    by_date = workspace.query(_BY_DATE)
    if by_date.empty:
        return
    periods = dict(list(by_date.groupby(by_date["as_of"].dt.year.map(_period_name))))
    work = []
    for period, rows in (periods | {"all": by_date}).items():
        unit = workspace.unit("market summaries", period, rows)
        if workspace.claim([unit])[0]:
            work.append((unit, period, rows))
    if work:
        yield Batch(summarise, {"work": work})


def summarise(work: list[tuple[int, str, pd.DataFrame]]) -> Frames:
    rows = [
        {"unit": unit, "period": period, "estimator": estimator, "size_class": size} | _means(group)
        for unit, period, by_date in work
        for (estimator, size), group in by_date.groupby(["estimator", "size_class"])
    ]
    return {"market_summaries": pd.DataFrame(rows)}


def _period_name(year: int) -> str:
    first, last = period_of(year)
    return f"{first}-{last % 100:02}"


def _means(by_date: pd.DataFrame) -> Row:
    dates = by_date["as_of"]
    row = {"first_date": dates.min().date(), "last_date": dates.max().date(), "n_dates": len(dates)}
    row |= by_date[[*AVERAGED, *EXPOSURES]].mean().to_dict()
    for name in TESTED:
        row[f"{name}_t"], row[f"{name}_p"] = mean_test(by_date[name].to_numpy(float))
    return row


STEP = WholeStep(
    "Market summaries",
    plan,
    reads=("market_averages", "insurer_exposure"),
    writes=("market_summaries",),
)
