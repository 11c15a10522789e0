"""Dates, read month first, day first and year first."""

import calendar
import math
import re
from datetime import date
from functools import lru_cache

import numpy as np
import pyarrow as pa

from fairpremia.sources.cells.numbers import whole_number
from fairpremia.sources.cells.parsed import Parsed, distinct, is_missing, simplified

DATE_ORDERS = ("mdy", "dmy", "ymd")

_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_EXCEL_SERIALS = range(10_000, 73_051)  # 1927 to 2099: a smaller number is more likely a year.
_YEARS = range(1800, 2200)
_NO_DATE = frozenset(("0", "0.0", "9999-12-31", "99991231"))

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for spelling in (name, name[:3], name[:4])
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_TIME = re.compile(r"[ t:,]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?$")
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ])(\d\d?)\2(\d\d?)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAME = r"(?P<month>[a-z]{3,9})"
_WITH_NAME = tuple(
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"{_DAY}[-/. ]*{_NAME}[-/., ]*(?P<year>\d{{4}}|\d\d)",
        rf"{_NAME}[-/. ]*{_DAY}[-/., ]+(?P<year>\d{{4}}|\d\d)",
        rf"(?P<year>\d{{4}})[-/. ]*{_NAME}[-/. ]*{_DAY}",
    )
)
_MONTH_ALONE = tuple(
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/m](?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
        rf"{_NAME}[-/.,' ]*(?P<year>\d{{4}}|\d\d)",
        rf"(?P<year>\d{{4}})[-/. ]*{_NAME}",
    )
)
_QUARTERS = tuple(
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/:._ ]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])(?:[-/' ]+|(?=\d{4}))(?P<year>\d{4}|\d\d)",
        r"(?P<quarter>[1-4])q[-/' ]?(?P<year>\d{4}|\d\d)",
    )
)
_SERIAL_WITH_TIME = re.compile(r"(\d{5})[.,]\d+", re.ASCII)

_UNREADABLE = (math.nan, math.nan, math.nan)


def parse_dates(cells: pa.StringArray, *, months: bool, missing: frozenset[str]) -> Parsed:
    """With ``months``, a month or a quarter alone stands for its last day.

    A count of days is read as Excel's; `day_counts` decides whether it is.
    """
    texts, positions = distinct(cells)
    rows = [_parse(text[:60], months, missing) for text in texts]
    table = np.array(rows, dtype=float).reshape(-1, 5).T[:, positions]
    return Parsed(table[:3], table[3].astype(bool), table[4].astype(bool))


def possible_dates(text: str) -> dict[str, date]:
    """The day that ``text`` names under each order that can read it."""
    readings = _parse(text[:60], False, frozenset())[:3]
    return {
        order: date.fromordinal(int(days) + _EPOCH)
        for order, days in zip(DATE_ORDERS, readings, strict=True)
        if not math.isnan(days)
    }


@lru_cache(maxsize=1 << 16)
def _parse(
    cell: str, months: bool, missing: frozenset[str]
) -> tuple[float, float, float, bool, bool]:
    """The day under each order, whether the cell is blank, and whether its year has two digits."""
    text = _TIME.sub("", _WEEKDAY.sub("", simplified(cell))).rstrip(", ")
    if is_missing(text) or text in missing or text in _NO_DATE:
        return *_UNREADABLE, True, False
    if found := _YEAR_LAST.fullmatch(text):
        first, mark, second, last = found.groups()
        is_short = len(last) == 2
        # Only 20-03-31, with dashes and three pairs of digits, may be an ISO date cut short.
        like_iso = is_short and mark == "-" and len(text) == 8
        return (
            _days(last, first, second),
            _days(last, second, first),
            _days(first, second, last) if like_iso else math.nan,
            False,
            is_short,
        )
    for pattern in _WITH_NAME:
        if found := pattern.fullmatch(text):
            days = _days(found["year"], found["month"], found["day"])
            return days, days, days, False, len(found["year"]) == 2
    days = _unambiguous(text, months)
    return days, days, days, False, False


def _unambiguous(text: str, months: bool) -> float:
    if found := _YEAR_FIRST.fullmatch(text):
        return _days(found[1], found[3], found[4])
    for pattern in _QUARTERS if months else ():
        if found := pattern.fullmatch(text):
            return _days(found["year"], str(3 * int(found["quarter"])), None)
    for pattern in _MONTH_ALONE if months else ():
        if found := pattern.fullmatch(text):
            return _days(found["year"], found["month"], None)

    serial = _SERIAL_WITH_TIME.fullmatch(text)
    number = whole_number(serial[1] if serial else text)
    if number is None:
        return math.nan
    digits = str(number)
    if len(digits) == 8:
        return _days(digits[:4], digits[4:6], digits[6:])
    if len(digits) == 6 and months:
        return _days(digits[:4], digits[4:], None)
    return number + _EXCEL_EPOCH - _EPOCH if number in _EXCEL_SERIALS else math.nan


def _days(year: str, month: str, day: str | None) -> float:
    """Days since 1970, or NaN if there is no such date. With no ``day``, the month's last."""
    year_number = int(year)
    if len(year) == 2:
        # Observations lie in the past. `Rows.dates_near` moves maturities to their own century.
        latest = date.today().year + 1
        year_number = latest - (latest - year_number) % 100
    month_number = int(month) if month.isdigit() else _MONTHS.get(month, 0)
    if year_number not in _YEARS or not 1 <= month_number <= 12:
        return math.nan
    last_day = calendar.monthrange(year_number, month_number)[1]
    day_number = last_day if day is None else int(day)
    if not 1 <= day_number <= last_day:
        return math.nan
    return date(year_number, month_number, day_number).toordinal() - _EPOCH
