"""Files of typed columns as grids. The column names are line 1, so rows count as in a CSV."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpremia.sources.files import limits
from fairpremia.sources.files.grid import Block, Row, numbers_as_text

_BLOCK_BYTES = 32 << 20
_CELL_BYTES = 4

Batches = Callable[[], Iterator[Sequence[pa.Array]]]


class ColumnarGrid:
    """Text should come dictionary-encoded, so that its size is known before it is expanded."""

    separator = None

    def __init__(self, names: Sequence[str], batches: Batches, limit: limits.SizeLimit) -> None:
        limits.check_columns(len(names), 1)
        self.head = [Row(1, names)]
        self._batches = batches
        self._limit = limit

    def blocks(self) -> Iterator[Block]:
        yield Block.of_rows(self.head)
        first_line, n_bytes = 2, 0
        for columns in self._batches():
            sizes = np.sum([_sizes(column) for column in columns], axis=0)
            n_bytes += int(sizes.sum())
            self._limit.check_unpacked(n_bytes)
            if sizes.max(initial=0) > limits.MAX_LINE_BYTES:
                raise limits.line_too_long(first_line + int(sizes.argmax()))
            starts = np.flatnonzero(np.diff(np.cumsum(sizes) // _BLOCK_BYTES, prepend=-1))
            for start, end in zip(starts, [*starts[1:], len(sizes)], strict=False):
                texts = [_as_text(column[start:end]) for column in columns]
                yield Block.of_columns(first_line + np.arange(start, end), texts)
            first_line += len(sizes)


def is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def _sizes(column: pa.Array) -> np.ndarray:
    """Roughly, each cell's bytes as text."""
    if pa.types.is_dictionary(column.type) and len(column.dictionary):
        return _sizes(column.dictionary)[column.indices.fill_null(0).to_numpy()]
    if is_text(column.type):
        return _CELL_BYTES + pc.binary_length(column).fill_null(0).to_numpy().astype(np.int64)
    return np.full(len(column), 2 * _CELL_BYTES)


def _as_text(column: pa.Array) -> pa.StringArray:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _as_text(column.dictionary_decode())
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return numbers_as_text(column).fill_null("")
    if pa.types.is_timestamp(kind):
        column = pc.local_timestamp(column).cast(pa.date32(), safe=False)
    try:
        text = column.cast(pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        # Raw bytes are harmless in a column that the layout does not use.
        return pa.repeat(f"<{kind}>", len(column))
    text.validate(full=True)
    return text.fill_null("")
