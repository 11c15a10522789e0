"""A column of cells, read in every way that it might have been meant."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

MISSING = frozenset(
    ("", ".", "-", "--", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "nd", "null", "none")
)

_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | {"\u2019": "'", "\u2044": "/", "\u200b": "", "\u200e": "", "\u200f": ""}
    | {"\u00bc": " 1/4", "\u00bd": " 1/2", "\u00be": " 3/4"}
    | {"\u215b": " 1/8", "\u215c": " 3/8", "\u215d": " 5/8", "\u215e": " 7/8"}
)


@dataclass(frozen=True)
class Parsed:
    """Numbers, or dates as days since 1970."""

    readings: np.ndarray
    """One row for each convention, NaN where the cell means nothing under it."""
    blank: np.ndarray
    """The cell says that there is no value, as opposed to holding something unreadable."""
    marked: np.ndarray
    """A number has a percent sign or is in 32nds; a date has a two-digit year."""


def distinct(cells: pa.StringArray) -> tuple[list[str], np.ndarray]:
    """The different cells, and each cell's position among them."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def simplified(cell: str) -> str:
    """Lower case, with plain digits, dashes and spaces, and without a spreadsheet's armour."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_LOOKALIKES))
    return unwrapped(cell.strip()).lower()


def unwrapped(cell: str) -> str:
    """Undo the ways of making a spreadsheet leave text alone: ``="007"`` and ``'007``."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if cell.startswith("'") and cell[1:2] in tuple("0123456789=+-@"):
        return cell[1:]
    return cell
