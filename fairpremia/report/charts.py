"""What a chart holds. ``static/chart.js`` draws it, at the width of the reader's screen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from fairpremia.report.wording import ESTIMATOR_NAMES, FAMILIES


@dataclass(frozen=True)
class Axis:
    label: str
    scale: Literal["linear", "log", "date"] = "linear"
    floor: float | None = None
    """A linear axis reaches at least this low; a logarithmic one goes no lower."""
    ticks: tuple[float, ...] | None = None
    """Fix a logarithmic axis, which then runs from the first of these to the last."""


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[float] | Sequence[date]
    y: Sequence[float | None]
    """None breaks a line."""
    style: str
    """A class in ``static/report.css`` that gives the colour."""
    mark: Literal["line", "dots", "line_and_dots", "spikes"] = "line"
    lower: Sequence[float | None] | None = None
    upper: Sequence[float | None] | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    shows_charged_rate: bool = False


def estimator_style(estimator: str) -> str:
    """An estimator has one colour and shape throughout the page."""
    (family,) = (family for family in FAMILIES if estimator in family.estimators)
    return f"series-{list(map(str, family.estimators)).index(estimator) + 1}"


def in_usual_order(rows: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    return sorted(rows, key=lambda row: list(ESTIMATOR_NAMES).index(row["estimator"]))
