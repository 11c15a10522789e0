"""The terms in which a table is declared.

One declaration yields the table's schema and comments, its expectation suite and its page in the
data dictionary.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

SqlType = Literal[
    "VARCHAR",
    "DATE",
    "TIMESTAMP",
    "DOUBLE",
    "INTEGER",
    "BIGINT",
    "BOOLEAN",
    "DOUBLE[]",
    "BIGINT[]",
    "INTEGER[]",
    "VARCHAR[]",
    "DATE[]",
]
_AS_OF = ("date", "quote_date", "curve_date")


@dataclass(frozen=True)
class Column:
    """One column. Bounds are inclusive; a null passes every check but ``required``."""

    name: str
    type: SqlType
    comment: str
    required: bool = False
    low: float | None = None
    high: float | None = None
    allowed: tuple[str, ...] = ()
    hint: str = ""
    """The likely cause of a value out of bounds, added to the row's quarantine reason."""


@dataclass(frozen=True)
class Ordered:
    """``lesser <= greater`` in every row that has both."""

    lesser: str
    greater: str
    reason: str


@dataclass(frozen=True)
class Table:
    name: str
    comment: str
    """What one row is, and any caveat."""
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    orderings: tuple[Ordered, ...] = ()
    figures: tuple[str, ...] = ()
    """In a table with ``status`` and ``reason``: columns that are filled when the status is
    ``ok``, and only then."""
    allows_future: bool = False
    """An input whose rows are not observations, so that its key may hold a date after today."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    @property
    def date_column(self) -> str | None:
        """Of an input: the date that its rows are as of."""
        return next((name for name in self.key if name in _AS_OF), None)

    @property
    def owner_column(self) -> str | None:
        """Of an input: whose rows they are. None where a date's rows belong together."""
        return self.key[0] if self.key[0] != self.date_column else None


def text(name: str, comment: str, *, required: bool = False, allowed: Iterable[str] = ()) -> Column:
    return Column(name, "VARCHAR", comment, required, allowed=tuple(map(str, allowed)))


def day(name: str, comment: str, *, required: bool = False) -> Column:
    return Column(name, "DATE", comment, required)


def flag(name: str, comment: str) -> Column:
    return Column(name, "BOOLEAN", comment)


def count(name: str, comment: str, *, required: bool = False) -> Column:
    return Column(name, "INTEGER", comment, required)


def number(
    name: str,
    comment: str,
    *,
    required: bool = False,
    low: float | None = None,
    high: float | None = None,
    hint: str = "",
) -> Column:
    return Column(name, "DOUBLE", comment, required, low, high, hint=hint)
