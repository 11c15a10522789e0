"""Dates written as a count of days: Excel counts from 1900, and SAS and Stata from 1960."""

import re
from collections.abc import Iterable
from datetime import date

import numpy as np
import pyarrow as pa

from fairpremia.models.arrays import Floats
from fairpremia.sources.cells.conventions import Sample
from fairpremia.sources.cells.numbers import whole_number
from fairpremia.sources.cells.parsed import distinct, simplified
from fairpremia.sources.refusal import Refusal
from fairpremia.sources.remarks import Remarks

_ORIGINS = {"excel": np.datetime64("1899-12-30"), "sas": np.datetime64("1960-01-01")}
_NAMES = {"excel": "1900, as Excel does", "sas": "1960, as SAS and Stata do"}
# From 1927 or 1925 to 2099. A smaller number of Excel's is more likely a year.
_RANGES = {"excel": (10_000, 73_050), "sas": (-12_783, 51_134)}
_WITH_TIME = re.compile(r"(\d{5})[.,]\d+", re.ASCII).fullmatch
_HAS_DATE_MARK = re.compile(r"\d[-/]\d", re.ASCII).search
_FEWEST_WEEKDAYS = 5


def day_counts(cells: pa.StringArray) -> Floats:
    """The cells that may be counts of days; NaN for the others."""
    texts, positions = distinct(cells)
    return np.array([_count(text) for text in texts])[positions]


def as_days(counts: Floats, origin: str | None) -> Floats:
    """Days since 1970."""
    if origin is None:
        return np.full(len(counts), np.nan)
    low, high = _RANGES[origin]
    is_date = (counts >= low) & (counts <= high)
    return np.where(is_date, counts + _ORIGINS[origin].astype(int), np.nan)


def find_origin(samples: Iterable[Sample], remarks: Remarks) -> str | None:
    """Of a whole table's counts. None if they are a few strays, which are then not dates.

    Each test is one that the dates pass under their true origin and seldom under the other.
    """
    columns: dict[str, Floats] = {}
    n_counts, n_dates, example = 0, 0, ""
    for sample in samples:
        counts = day_counts(sample.cells)
        is_count = ~np.isnan(counts)
        n_counts += int(is_count.sum())
        n_dates += int((~is_count & ~np.isnan(sample.readings).all(axis=0)).sum())
        if is_count.any():
            columns[sample.column] = np.union1d(columns.get(sample.column, []), counts[is_count])
            example = example or f"{sample.column} {sample.quote(is_count.argmax())}"

    today = (np.datetime64(date.today()) - _ORIGINS["sas"]).astype(int)
    if all(counts.max() > today for counts in columns.values()):
        return "excel"
    for counts in columns.values():
        if counts.max() <= today and (origin := _shown_by(counts)):
            remarks.note(f"dates count the days from {_NAMES[origin]}, as the calendar shows")
            return origin
    if origin := remarks.setting("date_origin"):
        remarks.note(f"dates count the days from {_NAMES[origin]}, as input.date_origin says")
        return origin
    if origin := remarks.date_origin:
        remarks.note(f"dates count the days from {_NAMES[origin]}, as is usual in such a file")
        return origin
    if n_counts < n_dates or all(counts.max() < _RANGES["excel"][0] for counts in columns.values()):
        return None
    first = next(iter(columns.values()))
    raise Refusal(
        f"{example} is a count of days, from {_NAMES['excel']}, or from {_NAMES['sas']}, so the "
        f"earliest is {' or '.join(str(day + int(first[0])) for day in _ORIGINS.values())}. "
        "Add --set input.date_origin=excel or --set input.date_origin=sas."
    )


def _shown_by(counts: Floats) -> str | None:
    days = {name: origin + counts.astype(int) for name, origin in _ORIGINS.items()}
    if _are_month_ends(days["sas"]):
        return "sas" if len(counts) > 1 or counts[0] >= _RANGES["excel"][0] else None
    # Excel's month-ends are SAS's firsts of the month.
    if _are_month_ends(days["excel"]) or len(counts) < _FEWEST_WEEKDAYS:
        return None
    fitting = [name for name in days if np.is_busday(days[name]).all()]
    is_possible = fitting == ["sas"] or (fitting == ["excel"] and counts[0] >= _RANGES["excel"][0])
    return fitting[0] if is_possible else None


def _are_month_ends(days: np.ndarray) -> bool:
    return bool(((days + 1).astype("datetime64[M]") != days.astype("datetime64[M]")).all())


def _count(cell: str) -> float:
    if len(cell) >= 25 or _HAS_DATE_MARK(cell):
        return np.nan
    text = simplified(cell)
    timed = _WITH_TIME(text)
    number = whole_number(timed[1] if timed else text.removeprefix("-"))
    if not number or number > _RANGES["excel"][1]:
        return np.nan
    return -number if text.startswith("-") else number
