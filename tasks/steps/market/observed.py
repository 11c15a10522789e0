"""A bank's shares on the market's trading days."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Bools, Dates, Floats
from fairpremia.models.listed import windows
from fairpremia.models.listed.books import carried_forward
from fairpremia.models.listed.shares import SHARE_CHANGE, Shares
from fairpremia.settings.market import MarketSettings


@dataclass(frozen=True)
class Observed:
    value: Floats
    """(n,): NaN on a day without one."""
    returns: Floats
    """(n - 1,), with dividends. NaN unless the shares have a price on both days."""
    share_issues: Bools
    """(n,): the market value moved by more than the price explains."""
    last: int
    """The position of the day on which the bank is priced."""


def observe(shares: Shares, days: Dates, as_of: date) -> Observed:
    """Raises EstimationError if the bank has no current market value."""
    rows, traded = _locate(shares, days)
    value = np.where(traded, shares.value[rows], np.nan)
    valued = np.flatnonzero(~np.isnan(value))
    if not len(valued) or not windows.is_current(days[valued[-1]], as_of):
        last_day = days[valued[-1]] if len(valued) else shares.days[-1]
        raise EstimationError(
            f"there is no market value in the week to {as_of}; the last is of {last_day}. "
            "The bank may have merged, failed or been delisted"
        )

    unexplained = value[1:] / value[:-1] - _growth(shares.price_return, rows, traded)
    share_issues = np.append(False, ~(np.abs(unexplained) <= SHARE_CHANGE))
    return Observed(value, daily_returns(shares, days), share_issues, valued[-1])


def daily_returns(shares: Shares, days: Dates) -> Floats:
    """Returns on the days between ``days``, such as a bond-market holiday, are compounded."""
    return _growth(shares.total_return, *_locate(shares, days)) - 1


def quarterly_dividend(shares: Shares, as_of: date, settings: MarketSettings) -> float:
    if settings.dividends == "none":
        return 0.0
    quarters = 1 if settings.dividends == "last_quarter" else 4
    paid = shares.payout * carried_forward(shares.value)
    return (
        float(np.nansum(paid[shares.days > windows.months_before(as_of, 3 * quarters)])) / quarters
    )


def _locate(shares: Shares, days: Dates) -> tuple[np.ndarray, Bools]:
    rows = np.minimum(shares.days.searchsorted(days), len(shares.days) - 1)
    return rows, shares.days[rows] == days


def _growth(returns: Floats, rows: np.ndarray, traded: Bools) -> Floats:
    compounded = np.multiply.reduceat(np.append(1 + returns, 1.0), rows + 1)[:-1]
    return np.where(traded[1:] & traded[:-1], compounded, np.nan)
