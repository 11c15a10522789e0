"""Returns from closing prices, and the undoing of a vendor's adjustment for dividends."""

from dataclasses import dataclass

import numpy as np

from fairpremia.models.arrays import Floats
from fairpremia.models.listed.split_ratios import later_product

_ENOUGH_CLOSES = 20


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

    @property
    def is_in_cents(self) -> bool:
        """Trades are in whole cents, which an adjustment for dividends does not preserve."""
        prices = self.price[self.price > 0]
        cents = 100 * prices
        is_whole = np.abs(cents - np.rint(cents)) <= 2e-7 * cents + 1e-4  # Yahoo's are 32-bit.
        return len(np.unique(prices)) >= _ENOUGH_CLOSES and bool(is_whole.mean() > 0.8)

    def restored(self) -> "Closes":
        """Yahoo multiplies all closes before an ex-dividend day by 1 - dividend / last close."""
        price, factor = self.price.copy(), 1.0
        index = self.price.copy()
        priced = np.flatnonzero(self.price > 0)
        for day in np.flatnonzero(self.dividend > 0)[::-1]:
            if before := int(priced.searchsorted(day)):
                last = priced[before - 1]
                factor = self.price[last] / (self.price[last] / factor + self.dividend[day])
                price[:day] = self.price[:day] / factor
        paid = np.where(self.dividend > 0, self.dividend, 0)
        paid = np.diff(np.cumsum(paid)[priced], prepend=0)
        index[priced] = price[priced] * np.cumprod(1 + paid / price[priced])
        return Closes(price, index, self.dividend, self.split)
