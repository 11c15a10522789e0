"""Exact semiannual cash flows and accrued interest.

Coupon dates run back from maturity in steps of six months, and stay at month-ends if the maturity
is one. They are not moved for weekends. Interest accrues actual/actual within each such period.
"""

from dataclasses import dataclass

import numpy as np

from fairpremia.models.arrays import Bools, Dates, Floats, Ints
from fairpremia.models.curves.securities import DAYS_A_YEAR, PAR, Securities


@dataclass(frozen=True)
class CashFlows:
    """Every payment after settlement, per 100 of face value, by security and then by date.

    Attributes
    ----------
    bounds : (n + 1,)
        Security ``i`` owns the payments ``bounds[i]:bounds[i + 1]``.
    days : (payments,)
        Days from the security's settlement.
    coupon, principal : (payments,)
    accrued_interest : (n,)
    """

    bounds: Ints
    days: Ints
    coupon: Floats
    principal: Floats
    accrued_interest: Floats

    @property
    def years(self) -> Floats:
        return self.days / DAYS_A_YEAR

    @property
    def first(self) -> Ints:
        """The position of each security's first payment."""
        return self.bounds[:-1]

    @property
    def last(self) -> Ints:
        """The position of each security's redemption."""
        return self.bounds[1:] - 1

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Repeat one value a security for each of its payments."""
        return np.repeat(values, np.diff(self.bounds))


def cash_flows(securities: Securities, called: Bools | None = None) -> CashFlows:
    """The payments that a buyer receives, and the accrued interest paid at settlement.

    A coupon due on the settlement date goes to the seller. A short or long first coupon is
    prorated over the regular periods that it spans.

    Parameters
    ----------
    securities
        Each must mature after its settlement.
    called
        Which are redeemed at their call date: the first coupon date on or after it, or the next
        coupon date if it has passed.
    """
    schedule = _Schedule(securities.maturity_date)
    settlement = securities.settlement_date
    half_coupon = np.where(securities.is_bill, 0.0, securities.coupon_pct / 2)

    # Dates are counted in coupon periods before maturity, so an earlier date is a larger number.
    now = schedule.periods_left(settlement)
    issued = schedule.periods_left(securities.issue_date)
    first_ever = np.fmin(
        np.ceil(issued) - 1, np.rint(schedule.periods_left(securities.first_coupon_date))
    ).clip(min=0)
    in_first_period = ~np.isnan(issued) & (now > first_ever)
    accrual_start = np.where(in_first_period, issued, np.ceil(now))
    first = np.where(in_first_period, first_ever, np.ceil(now) - 1).astype(np.int64)
    first[half_coupon == 0] = 0

    last = np.zeros_like(first)
    if called is not None and called.any():
        call = np.floor(schedule.periods_left(securities.call_date)[called])
        last[called] = np.clip(call, 0, first[called])

    counts = first - last + 1
    bounds = np.concatenate([[0], np.cumsum(counts)])
    owner = np.repeat(np.arange(len(securities)), counts)
    periods = (first + bounds[:-1])[owner] - np.arange(bounds[-1])
    coupon = half_coupon[owner]
    coupon[bounds[:-1]] *= accrual_start - first
    principal = np.zeros_like(coupon)
    principal[bounds[1:] - 1] = PAR
    return CashFlows(
        bounds=bounds,
        days=(schedule.date(periods, owner) - settlement[owner]).astype(np.int64),
        coupon=coupon,
        principal=principal,
        accrued_interest=half_coupon * np.maximum(accrual_start - now, 0),
    )


class _Schedule:
    """The regular coupon dates of securities with these maturities."""

    def __init__(self, maturity_date: Dates) -> None:
        self._maturity = maturity_date
        month = maturity_date.astype("datetime64[M]")
        at_month_end = (maturity_date + 1).astype("datetime64[M]") > month
        self._month = month.astype(np.int64)
        self._days_into_month = np.where(at_month_end, 30, (maturity_date - month).astype(np.int64))

    def date(self, periods: Ints, owner: Ints | slice = slice(None)) -> Dates:
        """The coupon date this many periods before maturity."""
        month = self._month[owner] - 6 * periods
        # Looking up each month's first day is several times faster than converting each date.
        earliest = month.min()
        starts = (
            np.arange(earliest, month.max() + 2).astype("datetime64[M]").astype("datetime64[D]")
        )
        month -= earliest
        return np.minimum(starts[month] + self._days_into_month[owner], starts[month + 1] - 1)

    def periods_left(self, days: Dates) -> Floats:
        """Coupon periods from each day to maturity, the broken one pro rata; NaN for NaT."""
        missing = np.isnat(days)
        if missing.all():
            return np.full(len(days), np.nan)
        days = np.where(missing, self._maturity, days)
        whole = (self._month - days.astype("datetime64[M]").astype(np.int64)) // 6
        whole -= self.date(whole) < days
        start, end = self.date(whole + 1), self.date(whole)
        return np.where(missing, np.nan, whole + (end - days) / (end - start))
