"""The row-level rules that follow from a table's declaration.

Each rule can find its own failing rows with pandas, which is what ``inspect`` uses. A run hands
the same rules to Great Expectations; a test holds the two to the same answers.
"""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairpremia.tables.declarations import Column, Ordered, Table
from fairpremia.vocabulary import Status

Row = Mapping[str, Any]

_IN_THE_FUTURE = "it is dated after today; correct it, or use --reload once the day has come"


@dataclass(frozen=True)
class Present:
    column: str

    def __str__(self) -> str:
        return f"{self.column} is present"

    def fails(self, frame: pd.DataFrame) -> pd.Series:
        return frame[self.column].isna()

    def reason(self, row: Row) -> str:
        return f"{self.column} is missing"


@dataclass(frozen=True)
class Within:
    declared: Column

    @property
    def bounds(self) -> tuple[float, float]:
        """Finite even where none is declared, so that an infinity always fails."""
        low, high, largest = self.declared.low, self.declared.high, sys.float_info.max
        return (-largest if low is None else low, largest if high is None else high)

    def __str__(self) -> str:
        return f"{self.declared.name} is {self._range()}"

    def fails(self, frame: pd.DataFrame) -> pd.Series:
        values = frame[self.declared.name]
        return (values < self.bounds[0]) | (values > self.bounds[1])

    def reason(self, row: Row) -> str:
        name, hint = self.declared.name, self.declared.hint
        found = "negative" if self.declared.low == 0 and row[name] < 0 else f"not {self._range()}"
        return f"{name} {_shown(row[name])} is {found}" + (f" ({hint})" if hint else "")

    def _range(self) -> str:
        low, high = self.declared.low, self.declared.high
        if low is not None and high is not None:
            return f"between {low:g} and {high:g}"
        if low is not None:
            return f"finite and at least {low:g}"
        return "finite" if high is None else f"finite and at most {high:g}"


@dataclass(frozen=True)
class OneOf:
    column: str
    allowed: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.column} is one of {', '.join(self.allowed)}"

    def fails(self, frame: pd.DataFrame) -> pd.Series:
        return frame[self.column].notna() & ~frame[self.column].isin(self.allowed)

    def reason(self, row: Row) -> str:
        return f"unknown {self.column} {row[self.column]!r}; use one of {', '.join(self.allowed)}"


@dataclass(frozen=True)
class InOrder:
    pair: Ordered

    def __str__(self) -> str:
        return f"{self.pair.lesser} is at most {self.pair.greater}"

    def fails(self, frame: pd.DataFrame) -> pd.Series:
        return frame[self.pair.lesser] > frame[self.pair.greater]

    def reason(self, row: Row) -> str:
        lesser, greater = self.pair.lesser, self.pair.greater
        values = f"{lesser} {_shown(row[lesser])}, {greater} {_shown(row[greater])}"
        return f"{self.pair.reason} ({values})"


@dataclass(frozen=True)
class FollowsStatus:
    """A figure stands exactly where the status is ok, and a reason wherever it is not."""

    column: str

    def __str__(self) -> str:
        if self.column == "reason":
            return "every status but ok has a reason"
        return f"{self.column} is filled exactly where the status is ok"

    def expected_and_found(self, frame: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        ok, filled = frame["status"] == Status.OK, frame[self.column].notna()
        if self.column == "reason":
            return ~ok, ~ok & filled & (frame["reason"] != "")
        return ok, filled

    def fails(self, frame: pd.DataFrame) -> pd.Series:
        expected, found = self.expected_and_found(frame)
        return expected != found

    def reason(self, row: Row) -> str:
        return f"the status is {row['status']} but {self.column} is {_shown(row[self.column])}"


Rule = Present | Within | OneOf | InOrder | FollowsStatus
Failures = dict[Rule, NDArray[np.intp]]
"""For each rule checked, the positions of the rows that fail it."""
Checker = Callable[[Sequence[Rule], pd.DataFrame], Failures]


def check_rows(
    table: Table, frame: pd.DataFrame, checker: Checker, today: date | None = None
) -> Failures:
    """Check the rules of ``table`` that bear on the columns of ``frame``.

    With ``today``, nothing may have been observed after it.
    """
    absent = {c.name: None for c in table.columns if c.required and c.name not in frame}
    frame = frame.assign(**absent).reset_index(drop=True)
    rules = list(_rules(table, set(frame.columns)))
    if today and not table.allows_future:
        dated = (name for name in table.key if table.column(name).type == "DATE")
        rules += [InOrder(Ordered(name, "today", _IN_THE_FUTURE)) for name in dated]
        frame = frame.assign(today=np.datetime64(today, "s"))
    return checker(rules, frame)


def check_with_pandas(rules: Sequence[Rule], frame: pd.DataFrame) -> Failures:
    return {rule: np.flatnonzero(rule.fails(frame).fillna(False)) for rule in rules}


def _rules(table: Table, present: set[str]) -> Iterator[Rule]:
    for column in table.columns:
        if column.name in present:
            if column.required:
                yield Present(column.name)
            if column.allowed:
                yield OneOf(column.name, column.allowed)
            if column.type == "DOUBLE":
                yield Within(column)
    for pair in table.orderings:
        if {pair.lesser, pair.greater} <= present:
            yield InOrder(pair)
    if {"status", "reason"} <= present:
        yield from map(FollowsStatus, ("reason", *table.figures))


def _shown(value: Any) -> str:
    if pd.isna(value):
        return "missing"
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return f"{value:.12g}" if isinstance(value, float) else str(value)
