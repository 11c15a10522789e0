"""The spans of time, ending at an as-of date, that the estimators read."""

from datetime import date

import numpy as np

from fairpremia.models.arrays import Dates

WEEK = np.timedelta64(7, "D")
"""Market data are taken on the last trading day within a week of the as-of date."""


def months_before(day: date, months: int) -> np.datetime64:
    """The last day of the month that is ``months`` before ``day``'s."""
    return (np.datetime64(day, "M") - months + 1).astype("datetime64[D]") - 1


def year_start(as_of: date) -> np.datetime64:
    """The earliest day whose price can open the year's first return."""
    return months_before(as_of, 12) - WEEK


def between(days: Dates, first: np.datetime64, last: date) -> slice:
    """Of ascending ``days``; both ends count."""
    return slice(days.searchsorted(first), days.searchsorted(np.datetime64(last), side="right"))


def last_year(days: Dates, as_of: date) -> slice:
    """From the last of ``days`` that is a year old, so that the returns fill the year."""
    span = between(days, year_start(as_of), as_of)
    opening = days.searchsorted(months_before(as_of, 12), side="right") - 1
    return slice(max(span.start, opening), span.stop)


def spacing(gaps_days: np.ndarray) -> str:
    """How often prices come, from the days between them."""
    typical = np.quantile(gaps_days, 0.25) if len(gaps_days) >= 2 else 1
    periods = {"yearly": 350, "quarterly": 85, "monthly": 25, "weekly": 6}
    return next((name for name, days in periods.items() if typical >= days), "daily")


def is_current(day: np.datetime64, as_of: date) -> bool:
    return bool(day >= np.datetime64(as_of) - WEEK)


def closing_positions(days: Dates, dates: Dates) -> np.ndarray:
    """Where in ``days`` each of ``dates`` takes effect: on the last day that is not after it."""
    return np.maximum(days.searchsorted(dates, side="right") - 1, 0)


def in_force(days: Dates, dates: Dates) -> np.ndarray:
    """Which of the ascending ``dates`` is the latest in effect on each day; -1 if none is."""
    return closing_positions(days, dates).searchsorted(np.arange(len(days)), side="right") - 1
