"""A column of cells, read in every way that it might have been meant."""

import re
import string
import unicodedata
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fairpremia.sources.files.grid import MERGED

MISSING = frozenset(
    ("", ".", "-", "--", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "nd", "null", "none")
)

_SAS_CODES = string.ascii_lowercase + "_"
LETTER_CODES = frozenset(_SAS_CODES)
"""The same codes as SAS exports them, without the point."""

_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | {"\u2019": "'", "\u2044": "/", "\u200b": "", "\u200e": "", "\u200f": "", MERGED: ""}
    | {"\u00bc": " 1/4", "\u00bd": " 1/2", "\u00be": " 3/4"}
    | {"\u215b": " 1/8", "\u215c": " 3/8", "\u215d": " 5/8", "\u215e": " 7/8"}
)
# A raised or circled figure is a footnote's mark, which Unicode's normal form would make a digit.
_MARKS = "\u00b9\u00b2\u00b3\u02d2\u1d2c-\u1dbf\u2070-\u209c\u2460-\u24ff\u2776-\u2793\u2020\u2021"
_FOOTNOTE = re.compile(rf"(?<=[^\s{_MARKS}])(?<!^10)\s?[{_MARKS}]{{1,8}}\)?$")
_STRAY_MARK = re.compile(f"[{_MARKS}]")


@dataclass(frozen=True)
class Parsed:
    """Numbers, or dates as days since 1970."""

    readings: np.ndarray
    """One row for each convention, NaN where the cell means nothing under it."""
    blank: np.ndarray
    """The cell says that there is no value, as opposed to holding something unreadable."""
    marked: np.ndarray
    """A number has a percent sign or is in 32nds; a date has a two-digit year."""


def is_missing(text: str) -> bool:
    """Of a `simplified` cell. SAS and Stata have ``.a`` to ``.z`` for kinds of missing value."""
    return text in MISSING or (len(text) == 2 and text[0] == "." and text[1] in _SAS_CODES)


def distinct(cells: pa.StringArray) -> tuple[list[str], np.ndarray]:
    """The different cells, and each cell's position among them."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def simplified(cell: str) -> str:
    """Lower case, with plain digits, dashes and spaces, and without a spreadsheet's armour."""
    if not cell.isascii():
        cell = _STRAY_MARK.sub("^", without_footnote(cell.translate(_LOOKALIKES)))
        cell = unicodedata.normalize("NFKC", cell)
    return unwrapped(cell.strip()).lower()


def without_footnote(cell: str) -> str:
    return cell if cell.isascii() else _FOOTNOTE.sub("", cell.strip())


def unwrapped(cell: str) -> str:
    """Undo the ways of making a spreadsheet leave text alone: ``="007"`` and ``'007``."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if cell.startswith("'") and cell[1:2] in tuple("0123456789=+-@"):
        return cell[1:]
    return cell
