"""Digests of data, as signed 64-bit integers that are the same in every process."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import BaseModel


def digest(*parts: Any) -> int:
    """Digest scalars, arrays, frames, settings, dataclasses and collections of them."""
    hasher = hashlib.sha256()
    for piece in _pieces(parts):
        hasher.update(len(piece).to_bytes(8, "little"))
        hasher.update(piece)
    return int.from_bytes(hasher.digest()[:8], "little", signed=True)


def row_digests(frame: pd.DataFrame) -> NDArray[np.int64]:
    """One digest a row, of its values alone.

    Keep nullable integers out of ``frame``: their type, and so their digest, would depend on
    whether some other row holds a null.
    """
    return pd.util.hash_pandas_object(frame, index=False).to_numpy().view(np.int64)


def group_digests(frame: pd.DataFrame, groups: NDArray[np.intp], size: int) -> NDArray[np.int64]:
    """One digest for each group ``0..size-1`` of rows, whatever their order; 0 if it has none."""
    sums = np.zeros(size, dtype=np.int64)
    np.add.at(sums, groups, row_digests(frame))
    return sums


def mix(digests: NDArray[np.int64], other: int | NDArray[np.int64]) -> NDArray[np.int64]:
    """Combine two digests, element by element."""
    return row_digests(pd.DataFrame({"first": digests, "second": other}))


def _pieces(value: Any) -> Iterator[bytes]:
    if value is None or isinstance(value, str | bool | int | float | date | np.generic):
        yield str(value).encode()
    elif isinstance(value, np.ndarray) and value.dtype.kind in "OUT":
        yield from _pieces(value.tolist())
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode()
        yield value.tobytes()
    elif isinstance(value, pd.DataFrame):
        yield from _pieces((list(value.columns), row_digests(value)))
    elif isinstance(value, BaseModel):
        yield value.model_dump_json().encode()
    elif dataclasses.is_dataclass(value):
        yield from _pieces([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping):
        yield from _pieces(sorted(value.items()))
    elif isinstance(value, tuple | list):
        yield f"[{len(value)}]".encode()
        for item in value:
            yield from _pieces(item)
    else:
        raise TypeError(f"cannot digest a {type(value).__name__}")
