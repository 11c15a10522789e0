"""Parquet files as grids."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq

from fairpremia.sources.files import limits
from fairpremia.sources.files.columnar import ColumnarGrid
from fairpremia.sources.files.grid import rows_per_block
from fairpremia.sources.refusal import damaged

_WIDEST_FIXED_BYTES = 64
_ROWS_WITH_PREFIXES = 128
"""Text that is stored as changes to the cell before has no size until it is expanded."""


def parquet_grid(source: Path | IO[bytes], size_limit: limits.SizeLimit) -> ColumnarGrid:
    try:
        file = pq.ParquetFile(source)
        names, metadata = file.schema_arrow.names, file.metadata
        limits.check_columns(len(names), 1)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        chunks = [group.column(i) for group in groups for i in range(group.num_columns)]
        encodings = {(chunk.path_in_schema, each) for chunk in chunks for each in chunk.encodings}
    except UnicodeError as error:
        raise damaged(error) from None
    size_limit.check_unpacked(sum(chunk.total_uncompressed_size for chunk in chunks))
    size_limit.check_unpacked(4 * metadata.num_rows * len(names))

    as_changes = {name for name, encoding in encodings if encoding.startswith("DELTA")}
    texts = {chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"}
    file = pq.ParquetFile(
        source,
        metadata=metadata,
        read_dictionary=sorted((texts - as_changes) & set(names)),
        pre_buffer=False,
        buffer_size=1 << 20,
    )
    has_prefixes = any(encoding == "DELTA_BYTE_ARRAY" for _, encoding in encodings)
    return ColumnarGrid(names, partial(_batches, file, has_prefixes), size_limit)


def _batches(file: pq.ParquetFile, has_prefixes: bool) -> Iterator[Sequence[pa.Array]]:
    """Lists, structures and wide raw bytes are left unread: no layout uses them."""
    schema = file.schema_arrow
    is_read = [not _is_bulky(field.type) for field in schema]
    wanted = None if all(is_read) else [f.name for f in schema if not _is_bulky(f.type)]
    n_rows = rows_per_block(len(schema)) // 2
    batches = file.iter_batches(_ROWS_WITH_PREFIXES if has_prefixes else n_rows, columns=wanted)
    for batch in _joined(batches, n_rows) if has_prefixes else batches:
        columns = iter(batch.columns)
        yield [
            next(columns) if read else pa.repeat("<not a cell>", batch.num_rows) for read in is_read
        ]


def _is_bulky(kind: pa.DataType) -> bool:
    is_wide = pa.types.is_fixed_size_binary(kind) and kind.byte_width > _WIDEST_FIXED_BYTES
    return is_wide or pa.types.is_nested(kind)


def _joined(batches: Iterator[pa.RecordBatch], n_rows: int) -> Iterator[pa.RecordBatch]:
    held, n_bytes = [], 0
    for batch in batches:
        held.append(batch)
        n_bytes += batch.nbytes
        if len(held) * _ROWS_WITH_PREFIXES >= n_rows or n_bytes > 8 << 20:
            yield pa.concat_batches(held) if len(held) > 1 else batch
            held, n_bytes = [], 0
    if held:
        yield pa.concat_batches(held)
