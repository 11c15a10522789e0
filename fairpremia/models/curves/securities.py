"""The terms and prices of Treasury securities, as arrays."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairpremia.models.arrays import Bools, Dates, Floats, Ints

DAYS_A_YEAR = 365.25
PAR = 100.0


@dataclass(frozen=True)
class Securities:
    """One element for each quote. Prices are clean, per 100; dates are ``datetime64[D]``.

    Attributes
    ----------
    kind
        ``bill``, ``note``, ``bond``, ``indexed`` or ``floating``.
    issue_date, first_coupon_date
        The dated date and the first coupon's date. NaT means a regular first period.
    call_date
        NaT if not callable.
    """

    kind: NDArray[np.str_]
    coupon_pct: Floats
    maturity_date: Dates
    bid: Floats
    ask: Floats
    settlement_date: Dates
    issue_date: Dates
    first_coupon_date: Dates
    call_date: Dates
    flower: Bools
    tax_exempt: Bools

    @classmethod
    def from_frame(cls, quotes: pd.DataFrame) -> "Securities":
        """Read a frame in the plain ``treasury_quotes`` layout; optional columns may be absent."""

        def dates(name: str) -> Dates:
            if name not in quotes:
                return np.full(len(quotes), "NaT", dtype="datetime64[D]")
            return pd.to_datetime(quotes[name], cache=False).to_numpy().astype("datetime64[D]")

        def flags(name: str) -> Bools:
            if name not in quotes:
                return np.zeros(len(quotes), dtype=bool)
            return quotes[name].to_numpy(dtype=bool, na_value=False)

        settlement = dates("settlement_date")
        return cls(
            kind=np.array(quotes["kind"].tolist(), dtype=str),
            coupon_pct=quotes["coupon_pct"].to_numpy(dtype=float),
            maturity_date=dates("maturity_date"),
            bid=quotes["bid"].to_numpy(dtype=float),
            ask=quotes["ask"].to_numpy(dtype=float),
            settlement_date=np.where(np.isnat(settlement), dates("quote_date"), settlement),
            issue_date=dates("issue_date"),
            first_coupon_date=dates("first_coupon_date"),
            call_date=dates("call_date"),
            flower=flags("flower"),
            tax_exempt=flags("tax_exempt"),
        )

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, rows: slice | Bools | Ints) -> "Securities":
        return Securities(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def price(self) -> Floats:
        """Halfway between bid and ask."""
        return (self.bid + self.ask) / 2

    @property
    def half_spread(self) -> Floats:
        return (self.ask - self.bid) / 2

    @property
    def is_bill(self) -> Bools:
        return self.kind == "bill"

    @property
    def maturity_years(self) -> Floats:
        """From settlement to final maturity."""
        return (self.maturity_date - self.settlement_date).astype(float) / DAYS_A_YEAR

    @property
    def rough_yield(self) -> Floats:
        """The coupon and the yearly pull to par over the average investment; needs no curve."""
        pull = (PAR - self.price) / self.maturity_years
        return (self.coupon_pct + pull) / (0.6 * self.price + 0.4 * PAR)
