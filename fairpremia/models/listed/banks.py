"""One listed bank at one date: its shares valued against its books, or why they cannot be."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from fairpremia.models.arrays import Dates, Floats
from fairpremia.models.listed import windows
from fairpremia.models.listed.books import Books, carried_forward
from fairpremia.models.listed.shares import Shares

_SHARE_COUNT_NOTE = (
    "the market value is the price times the balance sheet's share count, which is wrong if only "
    "one of the two is adjusted for a split"
)


@dataclass(frozen=True)
class Bank:
    bank_id: str
    bank_name: str | None
    ticker: str | None
    total_assets: float = math.nan
    debt: float = math.nan


@dataclass(frozen=True)
class Listed:
    """A bank with a balance sheet, and a year's share prices or fewer."""

    bank: Bank
    shares: Shares
    sheet_dates: Dates
    sheet_debts: Floats
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Unpriced:
    bank: Bank
    reason: str


def list_bank(bank: Bank, shares: Shares, books: Books, as_of: date) -> Listed | Unpriced:
    """``shares`` are the year's, and ``books`` end with the balance sheet that is priced."""
    if not books.liabilities[-1] > 0:
        return Unpriced(bank, f"the balance sheet of {books.dates[-1]} has no liabilities")
    notes = list(_carried_preferred(books))
    if np.isnan(shares.value[-1]) and not np.isnan(shares.price[-1]):
        counts = carried_forward(np.where(books.shares > 0, books.shares, np.nan))
        count = np.append(counts, np.nan)[windows.in_force(shares.days, books.dates)]
        value = np.where(np.isnan(shares.value), shares.price * count, shares.value)
        shares = replace(shares, value=value)
        notes.append(_SHARE_COUNT_NOTE)
    if np.isnan(shares.value).all():
        return Unpriced(
            bank, "the prices come without a share count, and the balance sheets have none"
        )
    opening = books.dates.searchsorted(windows.year_start(as_of), side="right") - 1
    recent = slice(max(opening, 0), None)
    return Listed(bank, shares, books.dates[recent], books.debt[recent], tuple(notes))


def _carried_preferred(books: Books) -> Iterator[str]:
    reported = np.flatnonzero(~np.isnan(books.preferred))
    if np.isnan(books.preferred[-1]) and len(reported) and books.preferred[reported[-1]] > 0:
        yield f"preferred stock is carried forward from {books.dates[reported[-1]]}"
