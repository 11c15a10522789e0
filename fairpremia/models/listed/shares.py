"""A firm's daily market value and returns, from the figures of its share classes."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self

import numpy as np

from fairpremia.models.arrays import Dates, Floats

SHARE_CHANGE = 0.002
"""Market value and price that part by more than this in a day show a change in the share count."""
_PAYOUTS = (0.0002, 0.1)
"""Of the gap between two returns. Less is rounding; more is a spin-off or a split."""
_LONGEST_GAP_DAYS = 7


class PriceBasis(IntEnum):
    """What a vendor has done to past prices."""

    AS_TRADED = 0
    SPLIT_ADJUSTED = 1
    RESTORED = 2
    """Adjusted for splits and dividends, and then restored for the dividends in its file."""
    DIVIDEND_ADJUSTED = 3
    """Adjusted for splits, and perhaps for dividends."""

    @property
    def label(self) -> str:
        """As in the table ``equity_daily``."""
        return self.name.lower()


@dataclass(frozen=True)
class Shares:
    """One firm's common stock on the days that it has a price. NaN is unknown."""

    days: Dates
    value: Floats
    price: Floats
    """Of one share, if there is only one class."""
    total_return: Floats
    """Since the day before in ``days``."""
    price_return: Floats
    payout: Floats
    """The day's dividends over its market value."""
    split_factor: Floats
    """The later splits that the price's file declares, and that it is adjusted for."""
    basis: np.ndarray
    """A `PriceBasis` for each price."""

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(series[rows] for series in vars(self).values()))


@dataclass(frozen=True)
class ClassDays:
    """What the files say of many share classes, in order of firm, class and day."""

    firm: np.ndarray
    """A number for each firm, ascending."""
    security: np.ndarray
    days: Dates
    market_value: Floats
    price: Floats
    total_return: Floats
    price_return: Floats
    dividends: Floats
    split_factor: Floats
    basis: np.ndarray

    @property
    def days_since_last(self) -> Floats:
        """Infinite on the first day of a class."""
        is_same = (np.diff(self.firm) == 0) & (np.diff(self.security) == 0)
        gaps = np.full(len(self.days), np.inf)
        gaps[1:] = np.where(is_same, np.diff(self.days).astype(float), np.inf)
        return gaps


def combine_classes(rows: ClassDays) -> tuple[Shares, np.ndarray]:
    """Add up each firm's classes, and weigh their returns by the day before's market values.

    Returns the firms' shares end to end, and for each of their days the row of the largest class.
    A class that traded in the last week but not today leaves the firm's value unknown.
    """
    total_return, price_return, payout = _completed_returns(rows)
    weight = _first_known(rows.market_value / _nonzero(1 + price_return), 1.0)
    keys = rows.firm.astype(np.int64) * 2**32 + rows.days.astype(np.int64)
    firm_days, group = np.unique(keys, return_inverse=True)
    n_classes = _count_recent_classes(rows, keys, firm_days)
    largest = np.lexsort((weight, group))[np.cumsum(np.bincount(group)) - 1]

    def total(values: Any) -> Floats:
        return np.bincount(group, np.where(np.isnan(values), 0, values)).astype(float)

    def mean(values: Floats) -> Floats:
        return total(weight * values) / _nonzero(total(weight * ~np.isnan(values)))

    is_whole = total(~np.isnan(rows.market_value)) == n_classes
    shares = Shares(
        rows.days[largest],
        np.where(is_whole, total(rows.market_value), np.nan),
        np.where(n_classes == 1, rows.price[largest], np.nan),
        mean(total_return),
        mean(price_return),
        mean(payout),
        rows.split_factor[largest],
        rows.basis[largest],
    )
    return shares, largest


def _completed_returns(rows: ClassDays) -> tuple[Floats, Floats, Floats]:
    """What a file leaves out is inferred from the day before, never across a split or an issue."""
    follows = rows.days_since_last <= _LONGEST_GAP_DAYS
    value_change, price_change = (
        np.where(follows, series / np.roll(series, 1) - 1, np.nan)
        for series in (rows.market_value, rows.price)
    )
    count_changed = np.abs(value_change - price_change) > SHARE_CHANGE
    gain = _first_known(rows.price_return, np.where(count_changed, np.nan, price_change))
    excess = (rows.total_return - gain) / _nonzero(1 + gain)
    implied_payout = np.where((excess >= _PAYOUTS[0]) & (excess <= _PAYOUTS[1]), excess, 0)
    payout = _first_known(rows.dividends / rows.market_value, implied_payout)
    price_return = _first_known(
        gain,
        (1 + rows.total_return) / (1 + payout) - 1,
        np.where(count_changed, np.nan, value_change),
    )
    total_return = _first_known(rows.total_return, (1 + price_return) * (1 + payout) - 1)
    is_known = ~np.isnan(rows.total_return) | ~np.isnan(rows.dividends)
    return total_return, price_return, np.where(is_known, payout, np.nan)


def _count_recent_classes(rows: ClassDays, keys: np.ndarray, firm_days: np.ndarray) -> np.ndarray:
    """A row counts for a week, or until the next row of its class."""
    lasts = np.minimum(np.roll(rows.days_since_last, -1), _LONGEST_GAP_DAYS).astype(np.int64)
    begun = np.sort(keys).searchsorted(firm_days, side="right")
    return begun - np.sort(keys + lasts).searchsorted(firm_days, side="right")


def _first_known(values: Floats, *others: Floats | float) -> Floats:
    for other in others:
        values = np.where(np.isnan(values), other, values)
    return values


def _nonzero(values: Floats) -> Floats:
    return np.where(values == 0, np.nan, values)
