"""Stata and SAS data sets as grids: the first through pandas, and the second through ReadStat."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count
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
    "xport": rb"HEADER RECORD\*{7}LIB(?:RARY|V8  ) HEADER",
}
_MONTHS_IN_PERIOD = {"%tm": 1, "%tq": 3, "%th": 6}

Source = Callable[[], IO[bytes] | Path]


def statistical_format(start: bytes) -> str | None:
    return next((name for name, mark in _MARKS.items() if re.match(mark, start)), None)


def statistical_grid(
    source: Source, file_format: str, size_limit: limits.SizeLimit
) -> ColumnarGrid:
    frames = partial(_stata if file_format == "stata" else partial(_sas, file_format), source)
    first = next(frames(1), None)
    if first is None:
        raise Refusal("it has no rows. Save it again, or remove it.")

    def batches() -> Iterator[Sequence[pa.Array]]:
        for frame in frames(rows_per_block(first.shape[1])):
            yield [_as_arrow(column) for _, column in frame.items()]

    return ColumnarGrid(list(map(str, first.columns)), batches, size_limit)


def _stata(source: Source, n_rows: int) -> Iterator[pd.DataFrame]:
    with pd.read_stata(source(), chunksize=n_rows, compression=None) as reader:
        while True:
            with _refusing_damage():
                frame = next(reader, None)
                if frame is None or frame.empty:
                    return
                # pandas dates a period by its first day, and has no public list of formats.
                for name, shown_as in zip(frame.columns, reader._fmtlist, strict=True):
                    if months := _MONTHS_IN_PERIOD.get(shown_as[:3]):
                        frame[name] += pd.offsets.MonthEnd(months)
            yield frame


def _sas(file_format: str, source: Source, n_rows: int) -> Iterator[pd.DataFrame]:
    import pyreadstat

    read: Any = pyreadstat.read_xport if file_format == "xport" else pyreadstat.read_sas7bdat
    for start in count(0, n_rows):
        with _refusing_damage():
            options: dict[str, Any] = {"row_offset": start, "row_limit": n_rows}
            frame: pd.DataFrame = read(source(), dates_as_pandas_datetime=True, **options)[0]
        if len(frame):
            yield frame
        if len(frame) < n_rows:
            return


def _as_arrow(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "iufM":
        return pa.array(column, from_pandas=True)
    codes, values = pd.factorize(column)
    texts = pa.array(list(map(str, values)), pa.string())
    return pa.DictionaryArray.from_arrays(pa.array(codes, mask=np.asarray(codes) < 0), texts)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """A damaged file may raise any error, and a sound one may give warnings."""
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
