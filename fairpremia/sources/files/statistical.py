"""Stata and SAS data sets as grids, through pandas."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fairpremia.sources.files import limits
from fairpremia.sources.files.columnar import ColumnarGrid
from fairpremia.sources.files.grid import rows_per_block
from fairpremia.sources.refusal import Refusal, damaged

_MARKS = {
    "stata": rb"<stata_dta>|[\x68\x69\x6c\x6e-\x73][\x01\x02]\x01[\x00-\x02]",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIBRARY HEADER",
}
_MOST_ROWS = 50_000
_MONTHS_IN_PERIOD = {"%tm": 1, "%tq": 3, "%th": 6}
_SAS_DATE = re.compile(
    r"(?i)(date|yymmdd[a-z]?|mmddyy[a-z]?|ddmmyy[a-z]?|[eb]8601da)\d*\.?"
).fullmatch
_SAS_ZERO = 1e-78
"""pandas reads a transport file's zero as its smallest number."""


def statistical_format(start: bytes) -> str | None:
    return next((name for name, mark in _MARKS.items() if re.match(mark, start)), None)


def statistical_grid(
    opener: Callable[[], IO[bytes] | Path], file_format: str, size_limit: limits.SizeLimit
) -> ColumnarGrid:
    frames = partial(_frames, opener, file_format)
    first = next(frames(1), None)
    if first is None:
        raise Refusal("it has no rows. Save it again, or remove it.")
    n_rows = min(rows_per_block(first.shape[1]) // 2, _MOST_ROWS)

    def batches() -> Iterator[Sequence[pa.Array]]:
        for frame in frames(n_rows):
            yield [_as_arrow(column) for _, column in frame.items()]

    return ColumnarGrid(list(map(str, first.columns)), batches, size_limit)


def _frames(opener: Callable[[], Any], file_format: str, n_rows: int) -> Iterator[pd.DataFrame]:
    with _refusing_damage():
        if file_format == "stata":
            reader = pd.read_stata(opener(), chunksize=n_rows, compression=None)
        else:
            reader = pd.read_sas(opener(), format=file_format, chunksize=n_rows, compression=None)
    with reader:
        while True:
            with _refusing_damage():
                frame = next(reader, None)
                if frame is None or frame.empty:
                    return
                frame = _MENDS[file_format](frame, reader)
            yield frame


def _stata(frame: pd.DataFrame, reader: Any) -> pd.DataFrame:
    """pandas dates a month or a quarter by its first day, and has no public list of formats."""
    for name, shown_as in zip(frame.columns, reader._fmtlist, strict=True):
        if months := _MONTHS_IN_PERIOD.get(shown_as[:3]):
            frame[name] += pd.offsets.MonthEnd(months)
    return frame


def _xport(frame: pd.DataFrame, reader: Any) -> pd.DataFrame:
    for name, field in zip(frame.columns, reader.fields, strict=True):
        if field["ntype"] == "numeric":
            frame[name] = frame[name].mask(frame[name].abs() < _SAS_ZERO, 0)
            if _SAS_DATE(field["nform"].decode().strip()):
                frame[name] = pd.to_datetime(frame[name], unit="D", origin="1960-01-01")
    return frame


_MENDS = {"stata": _stata, "xport": _xport, "sas7bdat": lambda frame, _: frame}


def _as_arrow(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "iufM":
        return pa.array(column, from_pandas=True)
    codes, values = pd.factorize(column)
    texts = pa.array([_decoded(value) for value in values], pa.string())
    return pa.DictionaryArray.from_arrays(pa.array(codes, mask=np.asarray(codes) < 0), texts)


def _decoded(value: object) -> str:
    if not isinstance(value, bytes):
        return str(value)
    try:
        return value.decode()
    except UnicodeError:
        return value.decode("cp1252", "replace")


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """pandas has no error of its own for a damaged file, and prints warnings about sound ones."""
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            pd.option_context("future.infer_string", False),
        ):
            yield
    except Refusal:
        raise
    except Exception as error:
        raise damaged(error) from None
