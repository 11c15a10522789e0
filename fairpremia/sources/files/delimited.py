"""Text files as grids.

Lines without quotes, or with quotes that hide nothing, are split by Arrow. The few others go
through `csv`, one record at a time, so that a stray quote cannot swallow the rows after it.
"""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import cached_property
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpremia.sources.files import limits
from fairpremia.sources.files.decoding import marking_last, read_lines
from fairpremia.sources.files.grid import CELLS_TYPE, HEAD_ROWS, Block, Row, matches
from fairpremia.sources.refusal import Refusal
from fairpremia.sources.remarks import Remarks

BLOCK_BYTES = 8 << 20
SPACES = " "
"""As a separator: any run of spaces and tabs."""

_SEPARATORS = (",", ";", "\t", "|", "^")
_HEAD_BYTES = 256 << 10
_MAX_LINES_IN_A_ROW = 50

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class TextFile:
    """A text file whose separator is not yet known."""

    def __init__(self, opener: Opener, encoding: str | None, remarks: Remarks) -> None:
        self._opener = opener
        self._encoding = encoding
        self._remarks = remarks

    def lines(self, n_bytes: int) -> Iterator[pa.StringArray]:
        with self._opener() as stream:
            yield from read_lines(stream, self._encoding, self._remarks, n_bytes)

    @cached_property
    def head(self) -> pa.StringArray:
        return next(self.lines(_HEAD_BYTES), pa.array([], pa.string()))[:HEAD_ROWS]

    def grids(self) -> list["TextGrid"]:
        """The file under each separator that it may have, the commonest first."""
        text = "".join(self.head.to_pylist())
        present = sorted((mark for mark in _SEPARATORS if mark in text), key=text.count)
        return [TextGrid(self, separator) for separator in (*reversed(present), SPACES)]


class TextGrid:
    def __init__(self, file: TextFile, separator: str) -> None:
        self._file = file
        self.separator = separator
        mark = re.escape(separator)
        simple_cell = f'(?:"[^"{mark}]*"|[^"{mark}]*)'
        self._simply_quoted = f"^{simple_cell}(?:{mark}{simple_cell})*$"
        inside = '(?:[^"]|"")*+'
        cell = f' *+(?:"{inside}"|(?!"))[^{mark}]*+'
        self._leaves_open = re.compile(f'(?:{cell}{mark})*+ *"{inside}').fullmatch
        self._stays_open = re.compile(inside).fullmatch
        self._closes = re.compile(f'{inside}" *(?:{mark}|$)').match

    @cached_property
    def head(self) -> list[Row]:
        block, _ = self._split(self._file.head, 1, is_last=True)
        return list(map(Row, block.lines.tolist(), block.cells.to_pylist()))

    def blocks(self) -> Iterator[Block]:
        first_line, waiting = 1, pa.array([], pa.string())
        for batch, is_last in marking_last(self._file.lines(BLOCK_BYTES)):
            lines = pa.concat_arrays([waiting, batch]) if len(waiting) else batch
            block, n_used = self._split(lines, first_line, is_last=is_last)
            first_line, waiting = first_line + n_used, lines[n_used:]
            yield _within_limits(block)

    def _split(self, lines: pa.StringArray, first_line: int, *, is_last: bool) -> tuple[Block, int]:
        """The rows in ``lines``, and how many lines they take: a row may need more to come."""
        numbers = first_line + np.arange(len(lines))
        if self.separator == SPACES:
            cells = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
            return Block(numbers, cells, lines), len(lines)

        quoted = pc.match_substring(lines, '"').to_numpy(zero_copy_only=False)
        if not quoted.any():
            return Block(numbers, pc.split_pattern(lines, self.separator), lines), len(lines)

        simple = matches(lines, self._simply_quoted)
        records, n_used = self._records(lines, np.flatnonzero(~simple), is_last=is_last)
        simple[n_used:] = False
        for start, record in records.items():
            simple[start : start + record.count("\n") + 1] = False
        written = lines.filter(simple)
        unquoted = pc.replace_substring(written, '"', "")
        others = [self._cells(record, first_line + start) for start, record in records.items()]
        block = Block(numbers[simple], pc.split_pattern(unquoted, self.separator), written) + Block(
            numbers[list(records)],
            pa.array(others, CELLS_TYPE),
            pa.array(records.values(), pa.string()),
        )
        order = np.argsort(block.lines)
        return Block(block.lines[order], block.cells.take(order), block.written.take(order)), n_used

    def _records(
        self, lines: pa.StringArray, starts: np.ndarray, *, is_last: bool
    ) -> tuple[dict[int, str], int]:
        """The text of the rows that begin at ``starts``, by position, and the lines used."""
        records: dict[int, str] = {}
        end = 0
        for start, line in zip(starts.tolist(), lines.take(starts).to_pylist(), strict=True):
            if start < end:
                continue
            parts = [line]
            if self._leaves_open(line):
                if not is_last and start + _MAX_LINES_IN_A_ROW > len(lines):
                    return records, start
                parts += self._continuation(lines[start + 1 : start + _MAX_LINES_IN_A_ROW])
            records[start] = "\n".join(parts)
            end = start + len(parts)
        return records, len(lines)

    def _continuation(self, following: pa.StringArray) -> list[str]:
        """The lines that complete an open quote; none if it is never properly closed."""
        taken = []
        for scalar in following:
            line = scalar.as_py()
            taken.append(line)
            if self._stays_open(line):
                continue
            closed = self._closes(line)
            if not closed:
                break
            if not self._leaves_open(line, closed.end()):
                return taken
        return []

    def _cells(self, record: str, line: int) -> list[str]:
        if self._leaves_open(record):
            return record.split(self.separator)
        try:
            return next(csv.reader([record], delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            raise Refusal(
                f"line {line} has a cell longer than the limit of {csv.field_size_limit():,} "
                "characters. Remove that column."
            ) from None


def _within_limits(block: Block) -> Block:
    if len(block):
        widest = block.widths.argmax()
        limits.check_columns(int(block.widths[widest]), int(block.lines[widest]))
    return block
