"""The joined history of month-end curves."""

from datetime import date

from fairpremia.models.history import CurveHistory, join_sources, month_end_curves
from fairpremia.tasks.work import Workspace, read_once

_LAST_CURVES = """
    SELECT curve_date, source, maturity_years, zero_rate FROM zero_curves
    QUALIFY curve_date = max(curve_date) OVER (PARTITION BY source, last_day(curve_date))
"""


def curve_history(workspace: Workspace, as_of: date) -> CurveHistory:
    history = _whole_history(workspace).between(None, as_of)
    for first, last in history.gaps():
        workspace.say(
            f"The curve history has a gap from {first} to {last}: no one source has both "
            "ends of those months. No return is computed across it."
        )
    return history


def say_skipped(workspace: Workspace, what: str, as_of: date) -> None:
    workspace.say(
        f"Skipped {what} at {{count}} of {{n_dates}} dates, to {{last}}: they need curves at the "
        "ends of consecutive months, from Treasury quotes or a file of zero yields.",
        detail=str(as_of),
    )


@read_once
def _whole_history(workspace: Workspace) -> CurveHistory:
    return join_sources(month_end_curves(workspace.query(_LAST_CURVES)))
