"""Returns from closing prices, and the undoing of a vendor's adjustment for dividends."""

from dataclasses import dataclass

import numpy as np

from fairpremia.models.arrays import Floats
from fairpremia.models.listed.split_ratios import later_product

_ENOUGH_CLOSES = 20
_SINGLE_PRECISION = 4e-7
"""Yahoo keeps prices in 32 bits, so that 234.15 comes as 234.149994."""


@dataclass(frozen=True)
class Closes:
    """One ticker's days, in order, each once. NaN is no value."""

    price: Floats
    adjusted: Floats
    """For dividends and splits."""
    dividend: Floats
    split: Floats
    """New shares for each old one, on the day of a split."""

    @property
    def splits(self) -> Floats:
        return np.where(self.split > 0, self.split, 1.0)

    @property
    def later_splits(self) -> Floats:
        return later_product(self.splits[1:])

    def is_round(self, places: int = 2) -> bool:
        """Trades are at round prices, which an adjustment for dividends does not preserve."""
        prices = self.price[self.price > 0]
        slack = _SINGLE_PRECISION * prices if places == 2 else 1e-9
        is_round = np.abs(prices - np.round(prices, places)) <= slack
        return len(np.unique(prices)) >= _ENOUGH_CLOSES and bool(is_round.mean() > 0.95)

    @property
    def is_as_quoted(self) -> bool:
        return self.is_round(2) or self.is_round(4)

    def restored(self) -> "Closes":
        """By Yahoo's rule, unless the other gives round prices."""
        other = self._restored(by_close_before=False)
        return other if other.is_as_quoted else self._restored(by_close_before=True)

    def _restored(self, *, by_close_before: bool) -> "Closes":
        """Yahoo multiplies all closes before an ex-dividend day by 1 - dividend / close before.

        A total-return index divides them by 1 + dividend / close on the day.
        """
        price, index, factor = self.price.copy(), self.price.copy(), 1.0
        priced = np.flatnonzero(self.price > 0)
        for day in np.flatnonzero(self.dividend > 0)[::-1]:
            if position := int(priced.searchsorted(day)):
                close = self.price[priced[min(position - by_close_before, len(priced) - 1)]]
                factor = close / (close / factor + self.dividend[day])
                price[:day] = self.price[:day] / factor
        paid = np.diff(np.cumsum(np.where(self.dividend > 0, self.dividend, 0))[priced], prepend=0)
        index[priced] = price[priced] * np.cumprod(1 + paid / price[priced])
        return Closes(price, index, self.dividend, self.split)
