"""The days on which the US Treasury market is open.

The holidays are those on which dealers customarily close: the federal holidays and Good Friday.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache

import numpy as np

from fairpremia.models.arrays import Dates

_YEARS = range(1900, 2200)
_MONDAY, _THURSDAY, _SATURDAY, _SUNDAY = 0, 3, 5, 6
_SPECIAL_CLOSINGS = (
    date(2001, 9, 11),
    date(2001, 9, 12),
    date(2004, 6, 11),
    date(2012, 10, 30),
    date(2018, 12, 5),
)


def is_trading_day(days: Dates) -> np.ndarray:
    """Whether the market is open on each day."""
    return np.is_busday(_as_days(days), busdaycal=_calendar())


def next_trading_day(days: Dates) -> Dates:
    """The first trading day strictly after each day."""
    return np.busday_offset(_as_days(days), 1, roll="backward", busdaycal=_calendar())


def last_trading_day(month_ends: Dates) -> Dates:
    """The last trading day on or before each day: for a month's last day, the month's."""
    return np.busday_offset(_as_days(month_ends), 0, roll="backward", busdaycal=_calendar())


def _as_days(days: Dates) -> Dates:
    return np.asarray(days, dtype="datetime64[D]")


@cache
def _calendar() -> np.busdaycalendar:
    holidays = [day for year in _YEARS for day in _holidays(year)]
    return np.busdaycalendar(holidays=[*holidays, *_SPECIAL_CLOSINGS])


def _holidays(year: int) -> Iterator[date]:
    monday_holidays = year >= 1971  # the Uniform Monday Holiday Act
    # New Year's Day and Veterans Day are not made up for when they fall on a Saturday.
    yield _observed(date(year, 1, 1), friday_before=False)
    if year >= 1986:
        yield _first(_MONDAY, date(year, 1, 15))
    yield _first(_MONDAY, date(year, 2, 15)) if monday_holidays else _observed(date(year, 2, 22))
    yield _easter(year) - timedelta(days=2)
    yield _first(_MONDAY, date(year, 5, 25)) if monday_holidays else _observed(date(year, 5, 30))
    if year >= 2022:
        yield _observed(date(year, 6, 19))
    yield _observed(date(year, 7, 4))
    yield _first(_MONDAY, date(year, 9, 1))
    yield _first(_MONDAY, date(year, 10, 8)) if monday_holidays else _observed(date(year, 10, 12))
    if 1971 <= year <= 1977:
        yield _first(_MONDAY, date(year, 10, 22))
    else:
        yield _observed(date(year, 11, 11), friday_before=False)
    yield _first(_THURSDAY, date(year, 11, 22))
    yield _observed(date(year, 12, 25))


def _first(weekday: int, earliest: date) -> date:
    return earliest + timedelta(days=(weekday - earliest.weekday()) % 7)


def _observed(holiday: date, *, friday_before: bool = True) -> date:
    if holiday.weekday() == _SUNDAY:
        return holiday + timedelta(days=1)
    if holiday.weekday() == _SATURDAY and friday_before:
        return holiday - timedelta(days=1)
    return holiday


def _easter(year: int) -> date:
    """The Sunday after the Paschal full moon, in the Gregorian calendar."""
    golden, century = year % 19, year // 100
    moon = (century - century // 4 - (8 * century + 13) // 25 + 19 * golden + 15) % 30
    if moon == 29 or (moon == 28 and golden > 10):
        moon -= 1
    return _first(_SUNDAY, date(year, 3, 22) + timedelta(days=moon))
