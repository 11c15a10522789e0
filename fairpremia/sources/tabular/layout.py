"""The terms in which a layout is declared."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import pandas as pd

from fairpremia.sources.cells import words
from fairpremia.sources.cells.numbers import NumberStyle
from fairpremia.sources.cells.parsed import simplified

if TYPE_CHECKING:
    from fairpremia.sources.tabular.rows import Rows

Tables = Mapping[str, pd.DataFrame]

_NOT_IN_A_KEY = re.compile(r"(?<!\d)\.|\.(?!\d)|[^\w.]|_")
_NAME_AND_LABEL = re.compile(r"\(([a-z]\w+)\) \w").match  # WRDS: "(atq) Assets - Total"
_UNNAMED = re.compile(r"unnamed\d+|column\d+|\d")


@dataclass(frozen=True)
class DateStyle:
    months: bool = False
    """A month or a quarter alone stands for its last day."""


Kind = DateStyle | NumberStyle | words.Cleaner

DATE = DateStyle()
DATE_OR_MONTH = DateStyle(months=True)
NUMBER = NumberStyle()
RATE = NumberStyle(percent=True, fractions=True)
BOND_PRICE = NumberStyle(currency=True, fractions=True)
AMOUNT = NumberStyle(reaches_thousands=True, currency=True)
WHOLE_AMOUNT = NumberStyle(reaches_thousands=True, currency=True, whole=True)
TEXT, WORD, FLAG = words.text, words.word, words.flag
IDENTIFIER, VENDOR_IDENTIFIER = words.identifier, words.vendor_identifier
SERIAL, TICKER = words.serial, words.ticker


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

    @cached_property
    def name(self) -> str:
        return self.headings.partition("|")[0]

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(map(heading_key, self.headings.split("|")))


def optional(headings: str, kind: Kind, missing: frozenset[str] = frozenset()) -> Field:
    return Field(headings, kind, required=False, missing=missing)


@dataclass(frozen=True)
class Layout:
    name: str
    fields: tuple[Field, ...]
    """The first required date tells the rows of data from titles, totals and footnotes."""
    convert: Callable[["Rows"], Tables]
    american: bool = True
    """Its publisher puts the month first and writes a decimal point."""
    supply_header: Callable[[Sequence[str]], Sequence[str] | None] | None = None
    """For a file without a header: the headings, if these cells are one of its rows."""
    keep_together: tuple[str, ...] = ()
    """Neighbouring rows that agree in these fields reach ``convert`` in one call."""
    owner: tuple[str, ...] = ()
    """The fields that a rejected row carries, as far as they can be read."""
    version: int = 1
    """Raise this when a release changes what the layout yields, so that files are read again."""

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
