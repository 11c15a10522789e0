"""What the steps that price McCulloch's model portfolios have in common."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Dates
from fairpremia.models.history import CurveHistory
from fairpremia.tasks.steps.history import curve_history
from fairpremia.tasks.work import Batch, Frames, Workspace
from fairpremia.vocabulary import Estimator

DATES_PER_BATCH = 8

Rows = dict[str, list[pd.DataFrame]]
"""Result table name -> pieces of it."""


def plan_by_date(
    workspace: Workspace,
    estimator: Estimator,
    inputs_at: Callable[[CurveHistory], Any],
    rows_at: Callable[[date, Any, Any], Rows],
    settings: Any,
) -> Iterator[Batch]:
    """Plan one unit for each as-of date.

    ``inputs_at`` takes what the estimator needs from the history up to a date, and
    ``rows_at(as_of, inputs, settings)``, a module-level function, computes that date's rows.
    """
    if estimator not in workspace.estimators or not workspace.dates:
        return
    history = curve_history(workspace)
    if not len(history):
        workspace.say(
            "Skipped McCulloch's model portfolios: they need curves at the ends of consecutive "
            "months, from Treasury quotes or a file of zero yields."
        )
        return
    jobs = []
    for as_of in workspace.dates:
        inputs = inputs_at(history.between(None, as_of))
        unit = workspace.unit("model portfolios", estimator, as_of, inputs, settings)
        if workspace.claim([unit])[0]:
            jobs.append((unit, as_of, inputs))
    for first in range(0, len(jobs), DATES_PER_BATCH):
        batch = jobs[first : first + DATES_PER_BATCH]
        label = f"{estimator}, {batch[0][1]} to {batch[-1][1]}"
        yield Batch(label, compute_dates, {"rows_at": rows_at, "jobs": batch, "settings": settings})


def compute_dates(
    rows_at: Callable[[date, Any, Any], Rows], jobs: Sequence[tuple[int, date, Any]], settings: Any
) -> Frames:
    tables: Rows = {}
    for unit, as_of, inputs in jobs:
        for name, pieces in rows_at(as_of, inputs, settings).items():
            if pieces:
                rows = pd.concat(pieces).assign(unit=unit, as_of=pd.Timestamp(as_of))
                tables.setdefault(name, []).append(rows)
    return {name: pd.concat(pieces, ignore_index=True) for name, pieces in tables.items()}


def require_month(months: Dates, as_of: date) -> None:
    """Raise unless the as-of month is the last of ``months``."""
    if not len(months) or str(months[-1]) != f"{as_of:%Y-%m}":
        raise EstimationError(f"no one source has curves at both ends of {as_of:%Y-%m}")
