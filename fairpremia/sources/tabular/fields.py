"""The columns of a layout: what is needed to recognise a table and to parse its cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, lru_cache

from fairpremia.sources.cells import words
from fairpremia.sources.cells.numbers import NumberStyle
from fairpremia.sources.cells.parsed import simplified

_NOT_IN_A_KEY = re.compile(r"(?<!\d)\.|\.(?!\d)|[^\w.]|_")
_NAME_AND_LABEL = re.compile(r"\(([a-z]\w+)\) \w").match  # WRDS: "(atq) Assets - Total"
_UNNAMED = re.compile(r"unnamed\d+|column\d+|\d")


@dataclass(frozen=True)
class DateStyle:
    months: bool = False
    """A month or a quarter alone stands for its last day."""


Kind = DateStyle | NumberStyle | words.Cleaner


@dataclass(frozen=True)
class Field:
    """One column, or with ``pattern`` a family of them, such as one for each maturity."""

    headings: str
    """Its possible headings, divided by ``|``, the preferred first. That one is its name."""
    kind: Kind
    required: bool = True
    """The column must be there. Its cells may still be blank."""
    missing: frozenset[str] = frozenset()
    """The vendor's own marks for no value, in lower case."""
    pattern: str = ""
    """A regular expression for the `heading_key` of a family's columns."""
    at_least: int = 1
    unless: str = ""
    """Other fields, divided by ``|``, any of which will do in place of this one."""

    @cached_property
    def name(self) -> str:
        return self.headings.partition("|")[0]

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(map(heading_key, self.headings.split("|")))


@dataclass(frozen=True)
class Schema:
    """All of a `Layout` but its conversion."""

    name: str
    fields: tuple[Field, ...]
    """The first required date tells the rows of data from titles, totals and footnotes."""
    _: KW_ONLY
    american: bool = True
    """Its publisher puts the month first and writes a decimal point."""
    amounts_in: int | None = None
    """For a table of banks' amounts, their unit: 1, 1,000 or 1,000,000.

    A file that states another unit is refused, and rows that add up others are skipped."""
    supply_header: Callable[[Sequence[str]], Sequence[str] | None] | None = None
    """For a file without a header: the headings, if these cells are one of its rows."""
    keep_together: tuple[str, ...] = ()
    """Neighbouring rows that agree in these fields reach ``convert`` in one call."""
    at_once: bool = False
    """All rows reach ``convert`` in one call, unless they are too many to hold."""

    @cached_property
    def anchor(self) -> Field:
        """The field that every row of data has: the first required date, or any required field."""
        required = [field for field in self.fields if field.required]
        return next((f for f in required if isinstance(f.kind, DateStyle)), required[-1])


@lru_cache(maxsize=1 << 14)
def heading_key(heading: str) -> str:
    """A heading without its case, spacing and punctuation; "" for a tool's stand-in for none."""
    simple = simplified(heading[:100])
    if labelled := _NAME_AND_LABEL(simple):
        simple = labelled[1]
    key = _NOT_IN_A_KEY.sub("", simple.replace(",", "."))
    return "" if _UNNAMED.fullmatch(key) else key
