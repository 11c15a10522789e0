"""What a reader hands to the rest of the pipeline."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Chunk:
    """A stretch of one file, small enough to hold in memory.

    Each of its ``n_rows`` data rows is *read* (its line appears in ``tables``), *rejected*, or
    *skipped* (a holiday, a footer, a duplicate format). One line may yield many table rows, and
    its rows all fall in one chunk.
    """

    tables: Mapping[str, pd.DataFrame]
    """Input table name -> those of its declared columns that the file has, typed, plus ``line``.

    A column that is left out keeps its earlier values; a blank in one that is here erases them."""
    rejected: pd.DataFrame
    """Rows that could not be parsed: ``line`` and ``reason``, one row a line."""
    n_rows: int
    as_written: Callable[[Sequence[int]], list[str]]
    """The text of the rows at these lines, as the file has it."""
    lost: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """What the rejected lines would have added to ``tables``, as far as they can be read."""


@dataclass(frozen=True)
class Reading:
    """One table-like part of a file (the file itself, a sheet, a member of a zip), recognised."""

    layout: str
    chunks: Iterator[Chunk]
    part: str = ""
    """The sheet or member, where the file has several."""
    notes: Sequence[str] = ()
    """What was assumed, for the user to see: "date 2026-03-24 taken from the file's name"."""
    depends_on: Mapping[str, str] = field(default_factory=dict)
    """What besides its bytes decided the rows: ``file_name`` or ``input.*`` keys, with values."""
    is_sheet: bool = False


Piece = Reading | Chunk
"""A file as one stream: each of its readings, followed by that reading's chunks."""
