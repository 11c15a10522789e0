"""The curves on which a date's holdings are valued."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from fairpremia.models.arrays import Floats
from fairpremia.tasks.work import Workspace
from fairpremia.vocabulary import CURVE_SOURCES
from fairpremia.warehouse.curves import points_in_week_to

_LAST_CURVES = points_in_week_to("$1::DATE") + " ORDER BY maturity_years"


@dataclass(frozen=True)
class Curves:
    """Each is ``ln(discount)`` at 0, 1, ... months, or None."""

    current: Floats | None
    bought_on: Floats | None = None
    """The curve of ``capital.marked_from``, if the holdings are to be marked."""
    lacking: str = ""
    """Why no bank can be priced."""


def curves_at(workspace: Workspace, as_of: date) -> Curves:
    current = _curves_near(workspace, as_of)
    if not current:
        return Curves(None, lacking=f"there is no curve in the week to {as_of}")
    preferred = next(iter(current.values()))
    marked_from = workspace.settings.capital.marked_from
    if marked_from is None:
        return Curves(preferred)
    if marked_from > as_of:
        workspace.say(
            f"Holdings are not marked at dates before capital.marked_from, {marked_from}: "
            "that curve was not yet known."
        )
        return Curves(preferred)

    earlier = _curves_near(workspace, marked_from)
    if not earlier:
        lacking = f"there is no curve in the week to capital.marked_from, {marked_from}"
        return Curves(preferred, lacking=lacking)
    # Two sources differ even on one day, which would show as a gain or a loss.
    for source, curve in current.items():
        if source in earlier:
            return Curves(curve, earlier[source])
    return Curves(preferred, next(iter(earlier.values())))


def _curves_near(workspace: Workspace, day: date) -> dict[str, Floats]:
    """Each source's last curve in the week to ``day``, the preferred source first."""
    points = workspace.query(_LAST_CURVES, [day])
    log_discount = (-points["maturity_years"] * points["zero_rate"]).to_numpy()
    curves = {source: log_discount[points["source"] == source] for source in CURVE_SOURCES}
    return {source: np.insert(curve, 0, 0.0) for source, curve in curves.items() if curve.size}
