"""What the steps that price McCulloch's model portfolios have in common."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Dates
from fairpremia.models.history import CurveHistory
from fairpremia.tasks.steps.history import curve_history, say_skipped
from fairpremia.tasks.work import Batch, Frames, Workspace

Pieces = dict[str, list[pd.DataFrame]]
"""Result table name -> pieces of it."""


def plan_date(
    workspace: Workspace,
    as_of: date,
    inputs_from: Callable[[CurveHistory], Any],
    rows_at: Callable[[date, Any, Any], Pieces],
    settings: Any,
) -> Iterator[Batch]:
    """Plan the date as one unit.

    ``inputs_from`` takes what the estimator needs from the history up to the date, and
    ``rows_at(as_of, inputs, settings)``, a module-level function, computes the date's rows.
    """
    if not len(history := curve_history(workspace, as_of)):
        say_skipped(workspace, "McCulloch's model portfolios", as_of)
        return
    arguments = {"as_of": as_of, "inputs": inputs_from(history), "settings": settings}
    unit = workspace.unit(arguments)
    if workspace.claim([unit])[0]:
        yield Batch(compute_date, {"unit": unit, "rows_at": rows_at, **arguments})


def compute_date(
    unit: int, rows_at: Callable[[date, Any, Any], Pieces], as_of: date, inputs: Any, settings: Any
) -> Frames:
    return {
        name: pd.concat(pieces, ignore_index=True).assign(unit=unit, as_of=pd.Timestamp(as_of))
        for name, pieces in rows_at(as_of, inputs, settings).items()
        if pieces
    }


def require_month(months: Dates, as_of: date) -> None:
    """Raise unless the as-of month is the last of ``months``."""
    if not len(months) or str(months[-1]) != f"{as_of:%Y-%m}":
        raise EstimationError(f"no one source has curves at both ends of {as_of:%Y-%m}")
