"""A check on a security's terms that several layouts share."""

import numpy as np

from fairpremia.sources.tabular.rows import Rows

_DAYS_ALLOWED = 3
"""The 31st falls on the 28th in February."""


def reject_off_cycle(rows: Rows, coupon: np.ndarray, first: np.ndarray, last: np.ndarray) -> None:
    """Coupons are counted back from maturity by half-years, so one of the two dates is wrong."""
    months = [days.astype("datetime64[M]") for days in (first, last)]
    days_apart = ((first - months[0]) - (last - months[1])).astype(int)
    is_off = ((months[1] - months[0]).astype(int) % 6 != 0) | (np.abs(days_apart) > _DAYS_ALLOWED)
    rows.reject(
        is_off & (coupon > 0) & ~np.isnat(first) & ~np.isnat(last),
        lambda row: (
            f"the first coupon, on {first[row]}, is off the half-yearly cycle of the maturity, "
            f"{last[row]}"
        ),
    )
