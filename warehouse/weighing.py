"""How much of a file's assets its rejected lines hold. A few banks have most of them."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fairpremia.sources.chunk import Chunk

_PARTS_OF_A_BANK = (
    "total_liabilities",
    "deposits",
    "core_deposits",
    "loans",
    "home_loans",
    "securities",
    "htm_cost",
    "afs_fair_value",
    "cash",
)


@dataclass
class Assets:
    """Those of each line that is a balance sheet."""

    _by_line: list[pd.Series] = field(default_factory=list)

    def add(self, chunk: Chunk) -> None:
        for tables in (chunk.tables, chunk.lost):
            if (sheets := tables.get("balance_sheets")) is not None:
                self._by_line.append(_assets(sheets.set_index("line"), tables.get("holdings")))

    def weigh(self, lines: np.ndarray) -> tuple[float, list[int]]:
        """These lines' share of all the assets, and those of them that have any, largest first."""
        assets = pd.concat(self._by_line).dropna() if self._by_line else pd.Series(dtype=float)
        theirs = assets[assets.index.isin(lines)].sort_values(ascending=False, kind="stable")
        share = min(float(theirs.sum() / assets.sum()), 1) if len(theirs) else 0
        return share, theirs.index.tolist()


def _assets(sheets: pd.DataFrame, holdings: pd.DataFrame | None) -> pd.Series:
    """Where total assets are blank or unreadable, the line's largest other amount stands in."""
    amounts = sheets.reindex(columns=["total_assets", *_PARTS_OF_A_BANK]).astype(float)
    amounts = amounts.where(np.isfinite(amounts) & (amounts > 0))
    assets = amounts.pop("total_assets")
    if not assets.hasnans:
        return assets
    if holdings is not None:
        amounts["held"] = holdings["amount"].clip(lower=0).groupby(holdings["line"]).sum()
    return assets.fillna(amounts.max(axis=1).replace(np.inf, np.nan))
