"""What looks wrong, or is not measured, in a balance sheet that passed every check of its row.

Every estimator that prices a bank from its report says the same of it. A doubt that real banks can
also raise is a note beside the figure; one that none could is a reason to give no figure.
"""

import numpy as np
import pandas as pd

from fairpremia.models.portfolios.results import Texts, percent
from fairpremia.warehouse.reading import Query

ABOVE_LIABILITIES = (
    "the premium is more than all of the liabilities a year: read it as a bank that is about to "
    "fail, or check its figures"
)

_JUMP = 100
"""Mergers and wind-downs often move a bank's assets tenfold in a quarter, but seldom this much."""
_SLIVER = 0.05
_MOST_LIABILITIES = 5
_LARGE_TRADING_BOOK = 0.10
_LOOK_BACK_DAYS = 200

# The report after a mistaken one jumps back, and is not to blame.
_JUMPS = f"""
    SELECT bank_id, date, lag(date) OVER own AS earlier,
           total_assets / lag(total_assets) OVER own AS ratio
    FROM balance_sheets WHERE date BETWEEN $1::DATE - {_LOOK_BACK_DAYS} AND $2 AND total_assets > 0
    WINDOW own AS (PARTITION BY bank_id ORDER BY date)
    QUALIFY date - earlier <= {_LOOK_BACK_DAYS} AND ratio NOT BETWEEN 1 / {_JUMP} AND {_JUMP}
        AND (date - lag(date, 2) OVER own <= {_LOOK_BACK_DAYS}
             AND total_assets / lag(total_assets, 2) OVER own BETWEEN 0.1 AND 10) IS NOT TRUE
"""


def refusals_of(sheets: pd.DataFrame) -> Texts:
    """For each row of `sheets_at`, why it cannot be priced on, or None."""
    reason = (
        f"liabilities are over {_MOST_LIABILITIES} times assets; check that both are in one unit"
    )
    impossible = np.where(_liability_share(sheets) > _MOST_LIABILITIES, reason, np.array(None))
    return np.where(sheets["rejected_sheet"].notna(), sheets["rejected_sheet"], impossible)


def notes_on(query: Query, sheets: pd.DataFrame) -> Texts:
    """For each row of ``balance_sheets``, its cautions in one text, or None."""
    said: dict[int, list[str]] = {}
    if len(days := sheets["date"].dropna()):
        jumps = query(_JUMPS, [days.min().date(), days.max().date()])
        if len(jumps):
            own = sheets[["bank_id", "date"]].assign(row=np.arange(len(sheets)))
            for jump in own.merge(jumps).itertuples():
                said[jump.row] = [_jumped(jump.ratio, jump.earlier)]

    owed = _liability_share(sheets)
    for row in np.flatnonzero((owed > 0) & (owed < _SLIVER)).tolist():
        said.setdefault(row, []).append(
            f"liabilities are only {percent(owed[row])} of assets; check that both are in one unit"
        )
    traded = (sheets["trading_assets"] / sheets["total_assets"]).to_numpy(float)
    for row in np.flatnonzero((traded >= _LARGE_TRADING_BOOK) & np.isfinite(traded)).tolist():
        said.setdefault(row, []).append(
            f"trading assets are {percent(traded[row])} of assets and count as cash, so their risk "
            "is not priced"
        )

    notes: Texts = np.full(len(sheets), None)
    notes[list(said)] = ["; ".join(each) for each in said.values()]
    return notes


def _jumped(ratio: float, earlier: pd.Timestamp) -> str:
    size = f"{ratio:,.0f} times" if ratio > 1 else f"1/{1 / ratio:,.0f} of"
    return f"assets are {size} those of {earlier:%Y-%m-%d}; check that both reports are in one unit"


def _liability_share(sheets: pd.DataFrame) -> np.ndarray:
    assets = sheets["total_assets"].where(sheets["total_assets"] > 0)
    liabilities = sheets["total_liabilities"].fillna(assets - sheets["equity"])
    return np.asarray(liabilities / assets, dtype=float)
