"""The terms in which a layout is declared."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace

import pandas as pd

from fairpremia.sources.cells import words
from fairpremia.sources.cells.numbers import NumberStyle
from fairpremia.sources.tabular.fields import DateStyle, Schema
from fairpremia.sources.tabular.fields import Field as Field
from fairpremia.sources.tabular.fields import Kind as Kind
from fairpremia.sources.tabular.fields import heading_key as heading_key
from fairpremia.sources.tabular.rows import Rows

Tables = Mapping[str, pd.DataFrame]

DATE = DateStyle()
DATE_OR_MONTH = DateStyle(months=True)
NUMBER = NumberStyle()
RATE = NumberStyle(percent=True, fractions=True)
BOND_PRICE = NumberStyle(currency=True, fractions=True)
AMOUNT = NumberStyle(reaches_thousands=True, currency=True, dash_is_zero=True)
POSITIVE_AMOUNT = replace(AMOUNT, dash_is_zero=False)
WHOLE_AMOUNT = replace(AMOUNT, whole=True)
TEXT, WORD, FLAG = words.text, words.word, words.flag
IDENTIFIER, VENDOR_IDENTIFIER = words.identifier, words.vendor_identifier
SERIAL, TICKER = words.serial, words.ticker


def optional(headings: str, kind: Kind, missing: frozenset[str] = frozenset()) -> Field:
    return Field(headings, kind, required=False, missing=missing)


@dataclass(frozen=True)
class Layout(Schema):
    convert: Callable[[Rows], Tables]
    _: KW_ONLY
    version: int = 1
    """Raise this when a release changes what the layout yields, so that files are read again."""
