"""The joined history of month-end curves, read once for all the steps that use it."""

from fairpremia.models.history import CurveHistory, join_sources, month_end_curves
from fairpremia.tasks.work import Workspace

_LAST_CURVES = """
    SELECT curve_date, source, maturity_years, zero_rate FROM zero_curves
    QUALIFY curve_date = max(curve_date) OVER (PARTITION BY source, last_day(curve_date))
"""


def curve_history(workspace: Workspace) -> CurveHistory:
    """Every month that the curves cover. Cut it at the as-of date before use."""
    if "curve_history" not in workspace.shared:
        history = join_sources(month_end_curves(workspace.query(_LAST_CURVES)))
        for first, last in history.gaps():
            workspace.say(
                f"The curve history has a gap from {first} to {last}: no one source has both "
                "ends of those months. No return is computed across it."
            )
        workspace.shared["curve_history"] = history
    return workspace.shared["curve_history"]
