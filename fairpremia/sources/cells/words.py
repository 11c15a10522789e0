"""Cells that stay text, and flags. Each cleaner gives "" for no value and None for a bad one."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pyarrow as pa

from fairpremia.sources.cells.numbers import whole_number
from fairpremia.sources.cells.parsed import (
    MISSING,
    distinct,
    is_missing,
    simplified,
    unwrapped,
    without_footnote,
)
from fairpremia.sources.files.grid import MERGED

Cleaner = Callable[[str], str | None]

_LONGEST_REMEMBERED = 100
_SPACING = re.compile(r"[\s\x00-\x1f\x7f]+")
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\u200b\u200e\u200f\ufeff" + MERGED + "]")
_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")
_WHOLE_FLOAT = re.compile(r"\d+\.0")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,.' ]\d{3})+").fullmatch
_FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), "true") | dict.fromkeys(
    ("false", "f", "no", "n", "0", "0.0"), "false"
)


def clean_words(cells: pa.StringArray, cleaner: Cleaner) -> tuple[pa.StringArray, np.ndarray]:
    """The cleaned cells, null where there is no value, and which cells are bad."""
    texts, positions = distinct(cells)
    cleaned = [_clean(cleaner, t) if len(t) <= _LONGEST_REMEMBERED else cleaner(t) for t in texts]
    bad = np.array([text is None for text in cleaned], dtype=bool)
    return pa.array([text or None for text in cleaned], pa.string()).take(positions), bad[positions]


@lru_cache(maxsize=1 << 17)
def _clean(cleaner: Cleaner, cell: str) -> str | None:
    """Each quarter's file repeats the last one's names and numbers."""
    return cleaner(cell)


def text(cell: str) -> str:
    """Composed accents, single spaces, and nothing invisible."""
    composed = unicodedata.normalize("NFC", without_footnote(_INVISIBLE.sub("", cell)))
    return unwrapped(_SPACING.sub(" ", composed).strip())


def word(cell: str) -> str:
    """One of a closed set of words, in lower case with underscores."""
    simple = simplified(text(cell))
    return "" if simple in MISSING else re.sub("[ -]+", "_", simple.removesuffix("."))


def ticker(cell: str) -> str:
    """NA and NAN are real tickers."""
    return unicodedata.normalize("NFKC", text(cell)).upper().removesuffix(".")


def identifier(cell: str) -> str | None:
    """Leading zeros and letters are kept. 9.12828E+11 was an identifier once, but is lost."""
    cleaned = text(cell)
    if _ROUNDED_BY_A_SPREADSHEET.fullmatch(cleaned) or cleaned.startswith(
        ("#REF", "#VALUE", "#N/A")
    ):
        return None
    return cleaned[:-2] if _WHOLE_FLOAT.fullmatch(cleaned) else cleaned


def vendor_identifier(cell: str) -> str | None:
    """An identifier that is known never to have marks between its thousands."""
    cleaned = identifier(cell)
    return re.sub(r"\D", "", cleaned) if cleaned and _GROUPED(cleaned) else cleaned


def serial(cell: str) -> str | None:
    """A vendor's numeric identifier, without leading zeros. Zero means none."""
    simple = simplified(cell)
    if is_missing(simple):
        return ""
    number = whole_number(simple)
    return None if number is None else str(number or "")


def flag(cell: str) -> str | None:
    simple = simplified(cell)
    return "" if simple in MISSING else _FLAGS.get(simple)
