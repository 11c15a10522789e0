"""The one shape that every kind of file is brought to: numbered rows of text cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

HEAD_ROWS = 200
"""How far down a header is looked for."""

MERGED = "\u2063"
"""Ends a cell that repeats the one above it, with which it is merged. It is invisible."""
UNCALCULATED = "=(no value)"
"""Stands for a formula whose workbook does not hold its value."""

CELLS_PER_BLOCK = 4_000_000
CELLS_TYPE = pa.list_(pa.string())


class Row(NamedTuple):
    line: int
    cells: Sequence[str]


@dataclass(frozen=True)
class Block:
    """Consecutive rows, which may differ in length."""

    lines: np.ndarray
    cells: pa.ListArray
    written: pa.StringArray

    @classmethod
    def of_cells(cls, lines: Sequence[int] | np.ndarray, cells: pa.ListArray) -> Self:
        """Rows that were never text, and so are shown with commas between their cells."""
        return cls(np.asarray(lines, dtype=np.int64), cells, pc.binary_join(cells, ","))

    @classmethod
    def of_rows(cls, rows: Sequence[Row]) -> Self:
        cells = pa.array([row.cells for row in rows], CELLS_TYPE)
        return cls.of_cells([row.line for row in rows], cells)

    @classmethod
    def of_columns(cls, lines: np.ndarray, columns: Sequence[pa.StringArray]) -> Self:
        by_column = pa.concat_arrays(columns)
        by_row = by_column.take(np.arange(len(by_column)).reshape(len(columns), -1).T.ravel())
        offsets = np.arange(len(lines) + 1, dtype=np.int32) * len(columns)
        return cls.of_cells(lines, pa.ListArray.from_arrays(offsets, by_row))

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice) -> Self:
        return type(self)(self.lines[rows], self.cells[rows], self.written[rows])

    def __add__(self, other: Self) -> Self:
        return type(self)(
            np.concatenate([self.lines, other.lines]),
            pa.concat_arrays([self.cells, other.cells]),
            pa.concat_arrays([self.written, other.written]),
        )

    def where(self, kept: np.ndarray) -> Self:
        if kept.all():
            return self
        return type(self)(self.lines[kept], self.cells.filter(kept), self.written.filter(kept))

    @property
    def widths(self) -> np.ndarray:
        return np.diff(self.cells.offsets.to_numpy())

    def column(self, position: int) -> pa.StringArray:
        """One cell of each row, trimmed; empty where the row is too short."""
        offsets = self.cells.offsets.to_numpy()
        wanted = offsets[:-1] + position
        cells = self.cells.values.take(pa.array(wanted, mask=wanted >= offsets[1:]))
        return pc.utf8_trim_whitespace(cells.fill_null(""))

    def row(self, index: int) -> list[str]:
        return self.cells[int(index)].as_py()

    def as_written(self, lines: Sequence[int]) -> list[str]:
        return self.written.take(np.searchsorted(self.lines, lines)).to_pylist()


class Grid(Protocol):
    """A table-like part of a file, which can be read more than once."""

    @property
    def separator(self) -> str | None:
        """What divides the cells of a text file; None if the cells are stored apart."""

    @property
    def head(self) -> Sequence[Row]:
        """The first rows."""

    def blocks(self) -> Iterator[Block]:
        """Every row, the head's included."""


@dataclass(frozen=True)
class HeldGrid:
    """Rows that are already in memory."""

    rows: Sequence[Row]
    separator: str | None = None

    @property
    def head(self) -> Sequence[Row]:
        return self.rows[:HEAD_ROWS]

    def blocks(self) -> Iterator[Block]:
        step = rows_per_block(max((len(row.cells) for row in self.rows), default=1))
        for start in range(0, len(self.rows), step):
            yield Block.of_rows(self.rows[start : start + step])


def rows_per_block(n_columns: int) -> int:
    return max(CELLS_PER_BLOCK // max(n_columns, 10), 1)


def matches(cells: pa.StringArray, pattern: str) -> np.ndarray:
    """Which cells contain the regular expression."""
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def numbers_as_text(numbers: pa.Array) -> pa.StringArray:
    """Stored numbers as exact text. 1.234 is written 1.2340, which no one can take for 1234."""
    return pc.replace_substring_regex(numbers.cast(pa.string()), r"^(-?\d{1,3}\.\d{3})$", r"\10")
