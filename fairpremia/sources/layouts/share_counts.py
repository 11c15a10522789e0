"""The splits that a file's later balance sheets show, where it has no column for them."""

import numpy as np
import pandas as pd

from fairpremia.models.listed.split_ratios import splits_in_counts
from fairpremia.sources.tabular.rows import Rows


def with_split_factors(rows: Rows, sheets: pd.DataFrame) -> pd.DataFrame:
    """Retail prices are adjusted for later splits, so the counts before a split must name it."""
    needed = {"shares_outstanding", "total_assets", "total_liabilities"}
    if "split_factor" in sheets or not needed <= set(sheets):
        return sheets
    known = sheets[rows.kept[sheets.index] & (sheets["shares_outstanding"] > 0)]
    known = known.dropna(subset=["bank_id", "date"]).sort_values(["bank_id", "date"])
    if len(known) < 2:
        return sheets
    equity = known["total_assets"] - known["total_liabilities"] - _preferred(known)
    ratios = splits_in_counts(known["shares_outstanding"].to_numpy(), equity.to_numpy())
    follows = known["bank_id"].duplicated().to_numpy()[1:]
    ratios = pd.Series(np.append(np.where(follows, ratios, 1), 1), known.index)
    factors = ratios[::-1].groupby(known["bank_id"]).cumprod()
    factors = factors[factors != 1]
    if factors.empty:
        return sheets
    rows.note("split_factor was inferred for the share counts that come before a jump like a split")
    return sheets.assign(split_factor=factors)


def _preferred(sheets: pd.DataFrame) -> "pd.Series | int":
    if "preferred" not in sheets:
        return 0
    return sheets.groupby("bank_id")["preferred"].ffill().fillna(0)
