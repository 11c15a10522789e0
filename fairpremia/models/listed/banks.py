"""One listed bank at one date: its shares valued against its books, or why they cannot be."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Dates, Floats
from fairpremia.models.listed import windows
from fairpremia.models.listed.books import Books
from fairpremia.models.listed.shares import PriceBasis, Shares
from fairpremia.models.listed.valuation import value_shares

_LEAST_LIABILITIES = 0.2
"""As a share of assets."""
_CURE = "download with auto_adjust=False"
_ADJUSTED_FOR_DIVIDENDS = {
    PriceBasis.DIVIDEND_ADJUSTED: (
        "the closes may be adjusted for dividends, which understates the market value and hides "
        f"the dividend: {_CURE}"
    ),
    PriceBasis.RESTORED: (
        "the closes were restored from their file's dividends, which is exact unless more were "
        "paid between its last day and its download"
    ),
}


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
    for name, amounts in (("total assets", books.assets), ("liabilities", books.liabilities)):
        if not amounts[-1] > 0:
            return Unpriced(bank, f"the balance sheet of {books.dates[-1]} has no {name}")
    if (spacing := windows.spacing(np.diff(shares.days).astype(int))) != "daily":
        return Unpriced(bank, f"the share prices are {spacing}, and daily ones are needed")
    notes = [*_carried_preferred(books), *_little_debt(books), *_unknown_dividends(shares)]
    if np.isnan(shares.value[-1]) and not np.isnan(shares.price[-1]):
        try:
            shares, cautions = value_shares(shares, books)
        except EstimationError as error:
            return Unpriced(bank, str(error))
        notes += cautions
    if np.isnan(shares.value).all():
        return Unpriced(bank, "the prices of several share classes come without share counts")
    opening = books.dates.searchsorted(windows.year_start(as_of), side="right") - 1
    recent = slice(max(opening, 0), None)
    return Listed(bank, shares, books.dates[recent], books.debt[recent], tuple(notes))


def _little_debt(books: Books) -> Iterator[str]:
    if books.liabilities[-1] < _LEAST_LIABILITIES * books.assets[-1]:
        share = 100 * books.liabilities[-1] / books.assets[-1]
        yield (
            f"liabilities are only {share:.2g}% of assets, which is unlike a bank; check their "
            "unit, and that they include deposits"
        )


def _unknown_dividends(shares: Shares) -> Iterator[str]:
    basis = PriceBasis(shares.basis.max())
    if basis in _ADJUSTED_FOR_DIVIDENDS:
        yield _ADJUSTED_FOR_DIVIDENDS[basis]
    elif np.isnan(shares.payout).all():
        yield "the prices come without dividends, so none is counted"


def _carried_preferred(books: Books) -> Iterator[str]:
    reported = np.flatnonzero(~np.isnan(books.preferred))
    if np.isnan(books.preferred[-1]) and len(reported) and books.preferred[reported[-1]] > 0:
        yield f"preferred stock is carried forward from {books.dates[reported[-1]]}"
