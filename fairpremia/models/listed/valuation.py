"""Market values from share prices and the balance sheets' share counts.

A price and a count can be multiplied only if both are in the same shares. So prices are first
put in the shares of their last day, and counts in those of the last balance sheet; one factor
then joins the two. A split that no file declares is inferred where two figures agree on it.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Floats
from fairpremia.models.listed import windows
from fairpremia.models.listed.books import Books, carried_forward
from fairpremia.models.listed.shares import PriceBasis, Shares
from fairpremia.models.listed.split_ratios import (
    COUNT_DRIFT,
    USUAL_RATIOS,
    in_words,
    is_paid_for,
    later_product,
    splits_in_counts,
    usual_ratio,
)

# Sizes of changes are logarithms.
_SMALLEST_DECLARED = 0.009
"""A stock dividend of 1%. A smaller gap between a return and the price's move is rounding."""
_SMALLEST_INFERRED = 0.15
_SLACK = 0.15
"""What a day's trading, or a quarter's issues, may add to a split that both figures show."""
_SMALLEST_SUSPECT = np.log(1.4)
_DAYS_AROUND = 10

# Market value over book equity.
_USUAL = (2 / 3, 3)
_PLAUSIBLE = (1 / 3, 3.5)

_CURE = "give split_factor (Compustat's ajexq) with the share counts, or give market values"


def value_shares(shares: Shares, books: Books) -> tuple[Shares, list[str]]:
    """The shares with a market value wherever they have a price, and any cautions.

    Raises
    ------
    EstimationError
        If there is no share count, or a split may lie between the prices and the counts.
    """
    books = books[books.shares > 0]
    if not len(books.dates):
        raise EstimationError(
            "the prices come without a share count, and the balance sheets have none"
        )
    opening = books.dates.searchsorted(shares.days[0], side="right") - 1
    splits = _Splits(shares, books[max(opening - 1, 0) :])
    splits.place_declared()
    splits.infer_from_price_and_count()
    splits.infer_from_count()
    splits.question_jumps()
    return splits.valued(), splits.notes


class _Splits:
    """The splits between each day and the next, and between each sheet and the next."""

    def __init__(self, shares: Shares, books: Books) -> None:
        self.notes: list[str] = []
        self._shares, self._books = shares, books
        self._equity = books.assets - books.debt
        self._in_price_file = np.nan_to_num(carried_forward(shares.split_factor), nan=1)
        self._price = shares.price * self._in_price_file
        self._moves = self._price[1:] / carried_forward(self._price)[:-1]
        self._growth = books.shares[1:] / books.shares[:-1]
        self._period = books.dates.searchsorted(shares.days[1:]) - 1
        """For each move, the last sheet before it."""
        self._daily = self._declared_by_returns()
        self._inferred = np.ones(len(self._moves))
        self._quarterly = self._declared_by_factors()
        self._is_placed = np.full(len(self._growth), False)
        self._since_last_sheet = 1.0

    def _declared_by_returns(self) -> Floats:
        """A vendor's return allows for a split, which the price does not."""
        shares = self._shares[1:]
        with np.errstate(divide="ignore"):
            exact = (1 + shares.price_return) / self._moves
            rough = usual_ratio((1 + shares.total_return) / self._moves, 0.03)
            return np.where((exact > 0) & (_size(exact) > _SMALLEST_DECLARED), exact, rough)

    def _declared_by_factors(self) -> Floats:
        """Factors from two downloads may differ where the count shows that nothing happened."""
        factors = np.nan_to_num(self._books.split_factors, nan=1)
        ratios = factors[:-1] / factors[1:]
        return np.where(_size(self._growth) < np.minimum(COUNT_DRIFT, _size(ratios) / 2), 1, ratios)

    def _near(self, period: int) -> Iterator[int]:
        """A count may show a split one report early, or late."""
        nearby = (period, period - 1, period + 1)
        return (p for p in nearby if 0 <= p < len(self._growth) and not self._is_placed[p])

    def place_declared(self) -> None:
        for day in np.flatnonzero(self._daily != 1):
            ratio, period = self._daily[day], self._period[day]
            shown = np.where(self._quarterly != 1, self._quarterly, self._growth)
            gaps = {p: _size(shown[p] / ratio) for p in self._near(period)}
            # A change in the next or last quarter's count is too easily mistaken for a small one.
            gaps = {p: g for p, g in gaps.items() if p == period or g < _size(ratio) / 5}
            if gaps and min(gaps.values()) < _size(ratio) / 2:
                best = min(gaps, key=gaps.__getitem__)
                self._quarterly[best], self._is_placed[best] = ratio, True
            elif period == len(self._growth):
                self._since_last_sheet *= ratio
            elif period >= 0 and _size(ratio) > _SMALLEST_INFERRED:
                self.notes.append(
                    f"the share counts do not show the {in_words(ratio)} split of "
                    f"{self._shares.days[day + 1]}, and were taken to be restated for it"
                )

    @property
    def _unexplained(self) -> np.ndarray:
        """The large moves that no vendor's return vouches for."""
        shares = self._shares[1:]
        is_vouched = (shares.basis == PriceBasis.AS_TRADED) & ~np.isnan(shares.payout)
        is_large = _size(self._moves) > _SMALLEST_INFERRED
        return np.flatnonzero(is_large & ~is_vouched & (self._daily * self._inferred == 1))

    def infer_from_price_and_count(self) -> None:
        was_paid = is_paid_for(self._books.shares, self._equity)
        matches = []
        for day in self._unexplained:
            for period in self._near(int(self._period[day])):
                declared = self._quarterly[period]
                if declared == 1 and was_paid[period]:
                    continue
                ratios = USUAL_RATIOS if declared == 1 else np.array([declared])
                count = self._growth[period] if declared == 1 else declared
                gaps = np.maximum(_size(ratios * self._moves[day]), _size(ratios / count))
                ratio = ratios[gaps.argmin()]
                if gaps.min() < min(_SLACK, _size(ratio) / 3):
                    matches.append((gaps.min(), day, period, ratio))
        for _, day, period, ratio in sorted(matches):
            if not self._is_placed[period] and self._inferred[day] == 1:
                self._inferred[day] = self._quarterly[period] = ratio
                self._is_placed[period] = True
                self.notes.append(
                    f"a {in_words(ratio)} split on {self._shares.days[day + 1]} was inferred from "
                    "the price and the share count, and allowed for"
                )

    def infer_from_count(self) -> None:
        """Where the price is smooth, it has been adjusted already."""
        counts, dates = self._books.shares, self._books.dates
        ratios = splits_in_counts(counts, self._equity)
        is_open = (self._quarterly == 1) & (dates[1:] > self._shares.days[0])
        is_odd = (_size(self._growth) > _SMALLEST_SUSPECT) & ~is_paid_for(counts, self._equity)
        for period in np.flatnonzero(is_open & ((ratios != 1) | is_odd)):
            self._quarterly[period] = ratios[period]
            between = f"between {dates[period]} and {dates[period + 1]}"
            self.notes.append(
                f"a {in_words(ratios[period])} split {between} was inferred from the share count, "
                "and allowed for"
                if ratios[period] != 1
                else f"the share count changes {self._growth[period]:.2f} times {between} with "
                "no like change in book equity; if that was a split, earlier values are wrong"
            )

    def question_jumps(self) -> None:
        """A crash can look like a split. The next balance sheet, or the next days, tell which."""
        sizes = _size(self._moves * self._daily * self._inferred)
        for day in self._unexplained:
            ratio = float(usual_ratio(1 / self._moves[day], _SLACK / 2))
            if _size(ratio) < _SMALLEST_SUSPECT:
                continue
            jump = (
                f"the price moves by {self._moves[day] - 1:+.0%} on {self._shares.days[day + 1]}, "
                f"as in a {in_words(ratio)} split"
            )
            if self._period[day] < len(self._growth):
                self.notes.append(f"{jump}, but the share count shows none, so it is a return")
            elif _is_upheaval(sizes, day):
                self.notes.append(f"{jump}, but stays unsettled, so it is a return")
            else:
                raise EstimationError(
                    f"{jump}, and no later share count tells whether it was one. Load the next "
                    "balance sheet, or prices with returns or a column of splits"
                )

    def valued(self) -> Shares:
        shares, books = self._shares, self._books
        price = self._price / later_product(self._daily * self._inferred)
        counts = books.shares * later_product(self._quarterly) * self._since_last_sheet
        value = price * np.append(counts, np.nan)[windows.in_force(shares.days, books.dates)]
        if np.isnan(value[-1]):
            raise EstimationError(f"the prices end on {shares.days[-1]}, before any share count")
        value *= self._later_splits(value)

        is_split = np.append(False, self._daily * self._inferred != 1)
        price_return = np.where(is_split, price / np.roll(price, 1) - 1, shares.price_return)
        is_inferred = np.append(False, self._inferred != 1)
        total_return = (1 + price_return) * (1 + np.nan_to_num(shares.payout)) - 1
        return replace(
            shares,
            value=np.where(np.isnan(shares.value), value, shares.value),
            price_return=price_return,
            total_return=np.where(is_inferred, total_return, shares.total_return),
        )

    def _later_splits(self, value: Floats) -> float:
        """The splits after the last day for which the prices have been adjusted."""
        factor, equity = self._books.split_factors[-1], self._equity[-1]
        known = self._since_last_sheet * self._in_price_file[-1]
        later = factor / known if _size(factor) > _size(known) + _SMALLEST_DECLARED else 1.0
        is_adjusted = self._shares.basis[-1] != PriceBasis.AS_TRADED
        chosen = later if is_adjusted else 1.0
        if not equity > 0:
            return chosen

        def is_within(bounds: tuple[float, float], scale: float) -> bool:
            """The year's highest value must be too low, so that a collapse is no evidence."""
            low, high = (bound * equity / scale for bound in bounds)
            return bool(np.nanmax(value) >= low and value[-1] <= high)

        multiple = f"the market value is {chosen * value[-1] / equity:.2f} times book equity"
        other = later / chosen if later != 1 else 1 / self._in_price_file[-1]
        if not is_within(_PLAUSIBLE, chosen) and is_within((0.5, 2), other):
            raise EstimationError(
                f"{multiple}, and would be {other * value[-1] / equity:.2f} times if the prices "
                "and the share counts agreed on a later split. Download both again on one day, "
                "with the counts as they were reported"
            )
        if is_adjusted and np.isnan(factor) and not is_within(_USUAL, chosen):
            self.notes.append(f"{multiple}, which is wrong if the shares have split since: {_CURE}")
        return chosen


def _size(ratio: Floats | float) -> Floats:
    return np.abs(np.log(ratio))


def _is_upheaval(sizes: Floats, day: int) -> bool:
    """Whether the days about a jump move far more than the year's others, as after bad news."""
    around = np.r_[sizes[max(day - 2, 0) : day], sizes[day + 1 : day + 1 + _DAYS_AROUND]]
    around = around[~np.isnan(around)]
    return len(around) >= 2 and bool(around.mean() > 3 * np.nanmedian(sizes))
