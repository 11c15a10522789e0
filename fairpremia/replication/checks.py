"""One printed figure, set beside ours."""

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
    """Why a figure cannot be checked, or the known cause and range of a difference."""
    is_arithmetic: bool = False
    """Ours leans on the printed results themselves, so agreement says little about the model."""

    @property
    def is_surprise(self) -> bool:
        """A difference of a kind or size that the methods pages do not record."""
        return self.verdict == "differs" and not self.reason


COLUMNS = ("paper", "table", "item", "printed", "ours", "tolerance", "verdict", "reason")


@dataclass(frozen=True)
class KnownDifference:
    """A cause, and the range of ours less the printed figure that has been seen with it.

    The range is drawn around our results. It tells a change in them, and is no tolerance.
    """

    cause: str
    lowest: float
    highest: float
    relative: bool = True
    """Whether the range is in shares of the printed figure, or in its unit."""

    def covers(self, printed: float, ours: float) -> bool:
        unit = abs(printed) if self.relative else 1
        return self.lowest * unit <= ours - printed <= self.highest * unit

    def __str__(self) -> str:
        scale, unit = (100, "%") if self.relative else (1, "")
        low, high = (
            f"{scale * end:+g}{unit}" if end else "0" for end in (self.lowest, self.highest)
        )
        return f"{self.cause} (ours is off by {low} to {high})"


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
        known_difference: KnownDifference | None = None,
        is_arithmetic: bool = False,
    ) -> Check:
        """Reproduced if within ``absolute`` plus ``relative`` times the printed figure."""
        tolerance = absolute + relative * abs(printed)
        verdict: Verdict = "reproduced" if abs(ours - printed) <= tolerance else "differs"
        is_known = known_difference is not None and known_difference.covers(printed, ours)
        reason = str(known_difference) if verdict == "differs" and is_known else ""
        return Check(
            self.paper, self.table, item, printed, ours, tolerance, verdict, reason, is_arithmetic
        )

    def not_checkable(self, item: str, printed: float, reason: str) -> Check:
        return Check(self.paper, self.table, item, printed, None, None, "not_checkable", reason)
