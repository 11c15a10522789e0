"""One printed figure, set beside ours."""

import math
from dataclasses import dataclass
from typing import Literal

Verdict = Literal["reproduced", "differs", "not_checkable"]


@dataclass(frozen=True)
class Check:
    paper: str
    table: str
    item: str
    printed: float
    ours: float | None
    tolerance: float | None
    """The largest absolute difference accepted, in the printed figure's unit."""
    verdict: Verdict
    reason: str = ""
    """Why a figure cannot be checked, or the known cause of a difference."""

    @property
    def is_surprise(self) -> bool:
        """A difference that the methods pages do not record."""
        return self.verdict == "differs" and not self.reason


@dataclass(frozen=True)
class PrintedTable:
    """Makes the checks of one table."""

    paper: str
    table: str

    def compare(
        self,
        item: str,
        printed: float,
        ours: float,
        *,
        absolute: float = 0.0,
        relative: float = 0.0,
        known_difference: str = "",
    ) -> Check:
        """Reproduced if within ``absolute`` plus ``relative`` times the printed figure."""
        tolerance = absolute + relative * abs(printed)
        if math.isfinite(ours) and abs(ours - printed) <= tolerance:
            return Check(self.paper, self.table, item, printed, ours, tolerance, "reproduced")
        return Check(
            self.paper, self.table, item, printed, ours, tolerance, "differs", known_difference
        )

    def not_checkable(self, item: str, printed: float, reason: str) -> Check:
        return Check(self.paper, self.table, item, printed, None, None, "not_checkable", reason)
