"""Turn a query's Arrow table into a data frame with the types that DuckDB would give it."""

import pandas as pd
import pyarrow as pa

_WITH_NULLS = {pa.bool_(): "boolean", pa.int32(): "Int32", pa.int64(): "Int64"}


def as_frame(rows: pa.Table) -> pd.DataFrame:
    columns = dict(zip(rows.column_names, map(_retyped, rows.columns), strict=True))
    frame: pd.DataFrame = pa.table(columns).to_pandas(use_threads=False)
    for name, column in columns.items():
        if column.null_count and column.type in _WITH_NULLS:
            frame[name] = pd.array(column.to_pylist(), _WITH_NULLS[column.type])
    return frame


def _retyped(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_date(column.type):
        return column.cast(pa.timestamp("us"))
    if pa.types.is_decimal(column.type):
        return column.cast(pa.float64())
    if column.type in (pa.string(), pa.large_string()) and column.null_count == len(column):
        return pa.nulls(len(column))
    return column
