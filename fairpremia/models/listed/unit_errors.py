"""Market values and balance sheets that are probably in different units."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from fairpremia.models.listed.shares import Shares

_MOST_TO_ASSETS = 25
"""A bank is worth about a tenth of its assets, so a thousandfold error gives about 100."""
_LEAST_TO_BOOK_EQUITY = 0.005
"""For the year's highest market value, so that a collapse is not taken for an error."""
LARGEST_JUMP = 200


@dataclass(frozen=True)
class UnitError:
    reason: str
    position: int | None = None
    """Of the suspect day among the shares; None where the balance sheet is suspect."""


def find_unit_error(
    shares: Shares, assets: float, liabilities: float, as_of: date
) -> UnitError | None:
    """``shares`` has at least one market value."""
    known = np.flatnonzero(~np.isnan(shares.value))
    days, values = shares.days[known], shares.value[known]
    jumps = np.flatnonzero(np.abs(np.diff(np.log(values))) > np.log(LARGEST_JUMP))
    if len(jumps):
        before, after = jumps[0], jumps[0] + 1
        return UnitError(
            f"probable unit error: the market value goes from {values[before]:,.0f} on "
            f"{days[before]} to {values[after]:,.0f} on {days[after]}",
            int(known[after]),
        )

    book_equity = assets - liabilities
    if values[-1] > _MOST_TO_ASSETS * assets:
        contrast = f"total assets of only {assets:,.0f}"
    elif values.max() < _LEAST_TO_BOOK_EQUITY * book_equity:
        contrast = f"book equity of {book_equity:,.0f}"
    else:
        return None
    return UnitError(
        f"probable unit error: a market value of {values[-1]:,.0f} at {as_of} against {contrast}; "
        "both must be in whole currency units, not thousands or millions"
    )
