"""A listed bank's debt and share count through time, from its balance sheets."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np

from fairpremia.models.arrays import Dates, Floats
from fairpremia.tasks.steps.market.unit_errors import LARGEST_JUMP
from fairpremia.tasks.work import Workspace

_SHEETS = """
    SELECT bank_id, date, coalesce(published, date + $2::INTEGER) AS published,
           total_assets, total_liabilities, preferred, shares_outstanding, bank_name, ticker
    FROM balance_sheets WHERE bank_id IN (SELECT unnest($1::VARCHAR[]))
    ORDER BY bank_id, date
"""


@dataclass(frozen=True)
class Books:
    """One bank's balance sheets, in order of date. NaN is not reported."""

    dates: Dates
    published: Dates
    assets: Floats
    liabilities: Floats
    preferred: Floats
    shares: Floats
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


def read_books(workspace: Workspace, bank_ids: set[str]) -> dict[str, Books]:
    lag = workspace.settings.balance_sheets.publication_lag_days
    rows = workspace.query(_SHEETS, [sorted(bank_ids), lag])
    amounts = ("total_assets", "total_liabilities", "preferred", "shares_outstanding")
    books = Books(
        rows["date"].to_numpy("datetime64[D]"),
        rows["published"].to_numpy("datetime64[D]"),
        *(rows[name].to_numpy(float, na_value=np.nan) for name in amounts),
        *(rows[name].to_numpy(object, na_value=None) for name in ("bank_name", "ticker")),
    )
    return {bank_id: books[own] for bank_id, own in rows.groupby("bank_id").indices.items()}


def carried_forward(values: Floats) -> Floats:
    """Each NaN replaced by the last number before it, if there is one."""
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]
