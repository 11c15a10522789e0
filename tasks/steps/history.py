"""The joined history of month-end curves."""

from datetime import date

from fairpremia.models.history import CurveHistory, join_sources, month_end_curves
from fairpremia.tasks.work import Workspace, read_once
from fairpremia.warehouse.curves import month_end_points

# Measured at 1, 2, 5 and 10 years and 7% capital; see docs/methods/mcculloch-1985.md.
_LOWER_BY = {
    "fed": ("the Fed's curve", "19% to 48%"),
    "liu_wu": ("Liu and Wu's curve", "7% to 60%"),
}
_LONG_HISTORY_MONTHS = 360


def curve_history(workspace: Workspace, as_of: date) -> CurveHistory:
    history = _whole_history(workspace).between(None, as_of)
    for first, last in history.gaps():
        workspace.say(
            f"The curve history has a gap from {first} to {last}: no one source has both "
            "ends of those months. No return is computed across it."
        )
    return history


def thin_tails_caution(history: CurveHistory) -> str:
    """What is known of McCulloch (1985) on a long history that lacks the 1950s; else empty."""
    if len(history) >= _LONG_HISTORY_MONTHS and str(history.months[0]) >= "1961":
        for source, (name, size) in _LOWER_BY.items():
            if (history.sources == source).mean() > 0.5:
                return (
                    f"fitted to {name}, on which premia have come out {size} lower than with "
                    "McCulloch and Kwon's yields from 1951"
                )
    return ""


def say_skipped(workspace: Workspace, what: str, as_of: date) -> None:
    workspace.say(
        f"Skipped {what} at {{count}} of {{n_dates}} dates, to {{last}}: they need curves at the "
        "ends of consecutive months, from Treasury quotes or a file of zero yields.",
        detail=str(as_of),
    )


@read_once
def _whole_history(workspace: Workspace) -> CurveHistory:
    return join_sources(month_end_curves(workspace.query(month_end_points())))
