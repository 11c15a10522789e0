"""A listed bank's debt and share count through time, from its balance sheets."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np

from fairpremia.models.arrays import Dates, Floats
from fairpremia.models.listed.unit_errors import LARGEST_JUMP


@dataclass(frozen=True)
class Books:
    """One bank's balance sheets, in order of date. NaN is not reported."""

    dates: Dates
    published: Dates
    assets: Floats
    liabilities: Floats
    preferred: Floats
    shares: Floats
    split_factors: Floats
    """What each count is multiplied by to allow for the splits after it."""
    names: np.ndarray
    tickers: np.ndarray

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(series[rows] for series in vars(self).values()))

    def known_at(self, as_of: date, timing: str) -> Self:
        day = np.datetime64(as_of)
        return self[(self.dates <= day) & ((self.published <= day) | (timing == "dated"))]

    def comparable_with_last(self) -> Self:
        """Without the sheets that lack liabilities, or that seem to be in another unit."""
        last = self.liabilities[-1]
        return self[
            (self.liabilities > last / LARGEST_JUMP) & (self.liabilities < last * LARGEST_JUMP)
        ]

    @property
    def debt(self) -> Floats:
        """Liabilities plus the preferred stock last reported."""
        return self.liabilities + np.nan_to_num(carried_forward(self.preferred))


def carried_forward(values: Floats) -> Floats:
    """Each NaN replaced by the last number before it, if there is one."""
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]
