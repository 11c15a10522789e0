"""A large table in few bytes: each column's distinct values, and for each row an index into them.

``static/unpack.js`` reads it. Figures are first rounded to what the page shows of them, which
leaves few distinct values.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Columns:
    n_rows: int
    levels: dict[str, list[Any]]
    """Each column's values, null first."""
    indices: bytes
    """Column by column: every row's lowest byte, then the next, as far as the levels need."""


def encode(frame: pd.DataFrame) -> Columns:
    levels, planes = {}, []
    for name, column in frame.items():
        indices, values = pd.factorize(column, sort=True)
        levels[str(name)] = [None, *values.tolist()]
        n_bytes = (len(values).bit_length() + 7) // 8
        by_byte = (indices + 1).astype("<u4").view(np.uint8).reshape(-1, 4).T
        planes.append(by_byte[:n_bytes].tobytes())
    return Columns(len(frame), levels, b"".join(planes))


def rounded(values: pd.Series, digits: int = 9, decimals: int = 9) -> pd.Series:
    """To at most so many significant digits, and so many decimals. An infinity becomes null."""
    figures = values.to_numpy(dtype=float, na_value=np.nan)
    figures = np.where(np.isfinite(figures), figures, np.nan)
    magnitude = np.floor(np.log10(np.fmax(np.abs(figures), 1e-30)))
    places = np.minimum(digits - 1 - magnitude, decimals)
    # Powers of ten are exact where their inverses are not.
    up, down = 10 ** np.maximum(places, 0), 10 ** np.maximum(-places, 0)
    return pd.Series(np.round(figures * up / down) * down / up + 0.0, values.index)
