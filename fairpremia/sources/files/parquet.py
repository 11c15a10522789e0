"""Parquet files as grids. The column names are line 1, so rows are numbered as in a CSV."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fairpremia.sources.files import limits
from fairpremia.sources.files.grid import Block, Row, numbers_as_text, rows_per_block
from fairpremia.sources.refusal import damaged


class ParquetGrid:
    separator = None

    def __init__(self, source: Path | IO[bytes], size_limit: limits.SizeLimit) -> None:
        try:
            self._file = pq.ParquetFile(source, pre_buffer=False, buffer_size=1 << 20)
            names = self._file.schema_arrow.names
        except UnicodeError as error:
            raise damaged(error) from None
        limits.check_columns(len(names), 1)
        self._size_limit = size_limit
        self.head = [Row(1, names)]

    def blocks(self) -> Iterator[Block]:
        yield Block.of_rows(self.head)
        first_line, n_bytes = 2, 0
        for batch in self._file.iter_batches(rows_per_block(len(self.head[0].cells)) // 2):
            columns = [_as_text(column) for column in batch.columns]
            n_bytes += sum(column.nbytes for column in columns)
            self._size_limit.check_unpacked(n_bytes)
            yield Block.of_columns(first_line + np.arange(batch.num_rows), columns)
            first_line += batch.num_rows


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
        # Lists, structures and raw bytes are harmless in a column that the layout does not use.
        return pa.repeat(f"<{kind}>", len(column))
    text.validate(full=True)
    return text.fill_null("")
