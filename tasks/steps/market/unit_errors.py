"""Market values and balance sheets that are probably in different units."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from fairpremia.tasks.steps.market.shares import ShareHistories, Shares

_MOST_TO_ASSETS = 25
"""A bank is worth about a tenth of its assets, so a thousandfold error gives about 100."""
_LEAST_TO_BOOK_EQUITY = 0.005
"""For the year's highest market value, so that a collapse is not taken for an error."""
LARGEST_JUMP = 200


@dataclass(frozen=True)
class Dispute:
    """A row of ``disputed_rows``."""

    source_file: str
    line: int
    reason: str
    row_text: str


def find_unit_error(
    histories: ShareHistories, firm: str, shares: Shares, sheet: Any, as_of: date
) -> Dispute | None:
    """``sheet`` is a row of ``balance_sheets``; ``shares`` has at least one market value."""
    known = ~np.isnan(shares.value)
    days, values = shares.days[known], shares.value[known]
    jumps = np.flatnonzero(np.abs(np.diff(np.log(values))) > np.log(LARGEST_JUMP))
    if len(jumps):
        before, after = jumps[0], jumps[0] + 1
        row = histories.row(firm, days[after])
        return Dispute(
            row.source_file,
            int(row.line),
            f"probable unit error: the market value goes from {values[before]:,.0f} on "
            f"{days[before]} to {values[after]:,.0f} on {days[after]}",
            f"bank_id={row.security}, date={days[after]}, market_value={values[after]:.12g}",
        )

    book_equity = sheet.total_assets - sheet.total_liabilities
    if values[-1] > _MOST_TO_ASSETS * sheet.total_assets:
        contrast = f"total assets of only {sheet.total_assets:,.0f}"
    elif values.max() < _LEAST_TO_BOOK_EQUITY * book_equity:
        contrast = f"book equity of {book_equity:,.0f}"
    else:
        return None
    return Dispute(
        sheet.source_file,
        int(sheet.line),
        f"probable unit error: a market value of {values[-1]:,.0f} at {as_of} against {contrast}; "
        "both must be in whole currency units, not thousands or millions",
        f"bank_id={sheet.bank_id}, date={sheet.date:%Y-%m-%d}, "
        f"total_assets={sheet.total_assets:.12g}, total_liabilities={sheet.total_liabilities:.12g}",
    )
