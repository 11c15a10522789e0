"""Append frames and records to stored tables, in their declared types."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from fairpremia.tables.declarations import Column
from fairpremia.warehouse.reading import Connection
from fairpremia.warehouse.schema import column_list

_ARROW_TYPES = {
    "BIGINT": pa.int64(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "DATE[]": pa.list_(pa.date32()),
    "DOUBLE": pa.float64(),
    "DOUBLE[]": pa.list_(pa.float64()),
    "INTEGER": pa.int32(),
    "VARCHAR": pa.large_string(),
    "VARCHAR[]": pa.list_(pa.string()),
}


def append_frame(
    connection: Connection, target: str, columns: Sequence[Column], *frames: pd.DataFrame
) -> None:
    """Append ``frames``, each of which has some of ``columns``. NaN is stored as null."""
    if not (filled := [frame for frame in frames if not frame.empty]):
        return
    types = {column.name: _ARROW_TYPES[column.type] for column in columns}
    if undeclared := {name for frame in filled for name in frame.columns} - set(types):
        raise ValueError(f"{target} declares no column {sorted(undeclared)}")
    pieces = [pa.table({n: _typed(values, types[n]) for n, values in f.items()}) for f in filled]
    # DuckDB finds it by name. Registered, it would stay in memory until the transaction ends.
    appended_rows = pa.concat_tables(pieces, promote_options="default")  # noqa: F841
    connection.execute(f"INSERT INTO {target} BY NAME FROM appended_rows")


def append_record(connection: Connection, target: str, record: Mapping[str, Any]) -> None:
    places = ", ".join("?" * len(record))
    connection.execute(
        f"INSERT INTO {target} ({column_list(record)}) VALUES ({places})", list(record.values())
    )


def _typed(values: pd.Series, arrow_type: pa.DataType) -> pa.Array:
    array = pa.array(values, from_pandas=True)
    if array.null_count == len(array):
        return pa.nulls(len(array), arrow_type)
    return array.cast(arrow_type)
