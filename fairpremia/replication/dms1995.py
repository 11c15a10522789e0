"""Duan, Moreau and Sealey (1995).

Both tables average estimates for 72 banks whose data were not published. What can be checked is
Table 2's arithmetic, and the rate volatility, which needs only bill rates.
"""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from fairpremia.papers import printed_table
from fairpremia.replication.checks import Check, KnownDifference, PrintedTable
from fairpremia.replication.evidence import Evidence

PAPER = "dms_1995"
_UNPUBLISHED = "an average over 72 banks whose share prices and balance sheets were not published"
_KEYS = ["bank_size", "period"]
_TEXT_DISAGREES = KnownDifference("the text does not agree with the paper's Table 1", -0.11, -0.10)
_OTHER_MEASURE = KnownDifference(
    "the paper does not say how v was measured, nor on which bill quotes", -0.11, -0.03
)


def checks(evidence: Evidence) -> list[Check]:
    return [*_table1(), *_table2(), *_rate_volatility(evidence.bill_rates)]


def figures(evidence: Evidence) -> dict[str, Figure]:
    return {}


def _table1() -> Iterator[Check]:
    printed = printed_table("dms1995_table1").drop(columns="note").set_index(_KEYS)
    table = PrintedTable(PAPER, "Table 1")
    for (size, period, column), figure in printed.stack().items():
        yield table.not_checkable(f"{size} banks, {period}: {column}", figure, _UNPUBLISHED)
    row = printed.loc["all", "1980-83"]
    yield PrintedTable(PAPER, "Text").compare(
        "asset risk above Ronn-Verma's in 1980-83, percent",
        115,
        100 * (row["sigma_V_pct"] / row["rv_det_sigma_V_pct"] - 1),
        absolute=0.5,
        known_difference=_TEXT_DISAGREES,
        is_arithmetic=True,
    )


def _table2() -> Iterator[Check]:
    printed = printed_table("dms1995_table2").set_index(_KEYS)
    table, liability = PrintedTable(PAPER, "Table 2"), printed["I_P_musd"]
    for (size, period), row in printed.iterrows():
        item = f"{size} banks, {period}"
        yield table.compare(
            f"{item}: dollar exposure, from the printed elasticity and liability",
            row["phi_P_times_I_P_musd_years"],
            row["phi_P_years"] * row["I_P_musd"],
            absolute=0.005,
            is_arithmetic=True,
        )
        unchecked = ["phi_P_years", "sigma_P_decimal", "rate_share_of_variance_decimal"]
        if size == "all":
            parts = liability.xs(period, level="period").drop("all").sum()
            item_sum = f"{item}: liability, from the three printed size classes"
            yield table.compare(
                item_sum, row["I_P_musd"], parts, absolute=0.02 + 1e-9, is_arithmetic=True
            )
        else:
            unchecked.append("I_P_musd")
        for column in unchecked:
            yield table.not_checkable(f"{item}: {column}", row[column], _UNPUBLISHED)


def _rate_volatility(bill_rates: pd.DataFrame | None) -> Iterator[Check]:
    table = PrintedTable(PAPER, "Table 2")
    for row in printed_table("dms1995_table2").dropna(subset="v_pct").itertuples():
        item = f"{row.period}: v, percent, as the standard deviation of the rate's level in a year"
        years = range(int(row.period[:4]), int(f"19{row.period[-2:]}") + 1)
        if (ours := _deviation_of_levels(bill_rates, years)) is None:
            yield table.not_checkable(item, row.v_pct, "needs the daily three-month bill rate")
        else:
            yield table.compare(
                item, row.v_pct, ours, absolute=0.0005, known_difference=_OTHER_MEASURE
            )


def _deviation_of_levels(bill_rates: pd.DataFrame | None, years: range) -> float | None:
    """The mean over ``years``; None unless each has a full year of rates."""
    if bill_rates is None:
        return None
    by_year = bill_rates["discount_rate_pct"].groupby(pd.to_datetime(bill_rates["date"]).dt.year)
    if not (by_year.count().reindex(years) >= 240).all():
        return None
    return float(by_year.std()[list(years)].mean())
