"""What the readers of yields with one column a maturity share."""

import numpy as np
import pandas as pd

from fairpremia.sources.refusal import Refusal
from fairpremia.sources.tabular.rows import Rows


def zero_yields(
    rows: Rows, days: np.ndarray, years: np.ndarray, percent: np.ndarray, source: str | np.ndarray
) -> pd.DataFrame:
    """One row for each yield of a (rows, maturities) array."""
    order = np.argsort(years)
    return rows.long_table(
        {"curve_date": days, "source": source},
        {"maturity_years": years[order]},
        {"zero_rate_pct": percent[:, order]},
    )


def skip_holidays(rows: Rows, yields: np.ndarray) -> None:
    rows.skip_blank(np.isnan(yields).all(axis=1), "no rate, as on a holiday")


def refuse_repeats(rows: Rows, years: np.ndarray) -> None:
    distinct, counts = np.unique(years, return_counts=True)
    if (counts > 1).any():
        raise Refusal(
            f"line {rows.header.line} has more than one column for the maturity of "
            f"{distinct[counts > 1][0]:g} years. Remove all but one."
        )
