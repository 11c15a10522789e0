"""What a chart holds. ``static/chart.js`` draws it, at the width of the reader's screen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from fairpremia.estimators import Estimator


@dataclass(frozen=True)
class Axis:
    label: str
    scale: Literal["linear", "log", "date"] = "linear"
    floor: float | None = None
    """A linear axis reaches at least this low; a logarithmic one goes no lower."""
    ticks: tuple[float, ...] | None = None
    """Fix a logarithmic axis, which then runs from the first of these to the last."""
    unit: str = " y"
    """Written after a value of this axis that the reader points at."""


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[float] | Sequence[date]
    y: Sequence[float | None]
    """None breaks a line."""
    style: str
    """A class in ``static/charts.css`` that gives the colour."""
    mark: Literal["line", "dots", "line_and_dots", "spikes", "year_bars"] = "line"
    """A year's bar ends at its ``x``."""
    lower: Sequence[float | None] | None = None
    upper: Sequence[float | None] | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    charged_bp: float | None = None
    """Drawn as a level line."""


def estimator_style(key: str) -> str:
    """An estimator has one shape and colour throughout the page."""
    estimator = Estimator(key)
    return f"series-{estimator.family.estimators.index(estimator) + 1} by-{estimator}"


def estimator_colours() -> str:
    """The CSS that goes with `estimator_style`."""
    return "".join(f".by-{each} {{ color: {each.colour}; }}\n" for each in Estimator)


def in_usual_order(rows: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    return sorted(rows, key=lambda row: list(Estimator).index(row["estimator"]))
