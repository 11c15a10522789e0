"""What a run was asked to do, checked before any work starts."""

import calendar
import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from importlib.util import find_spec
from pathlib import Path

from fairpremia.errors import UsageError
from fairpremia.estimators import Estimator
from fairpremia.settings import Settings
from fairpremia.settings.loading import load_settings
from fairpremia.sources.discovery import find_files
from fairpremia.warehouse.home import Home


@dataclass(frozen=True)
class Request:
    home: Home
    files: tuple[Path, ...]
    as_of_dates: tuple[date, ...]
    """Empty for the default dates."""
    estimators: tuple[Estimator, ...]
    settings: Settings
    named: tuple[Path, ...] = ()
    """The files and folders as they were given."""
    passed_over: tuple[Path, ...] = ()
    reload: bool = False
    """Read the files again, though they are loaded."""
    withdraw: tuple[int, ...] = ()
    """The ids of files to take out of force."""
    skip_bad_files: bool = False
    """Publish without the files that cannot be loaded, instead of stopping."""


def make_request(
    home: str | Path | None,
    paths: Iterable[str | Path] = (),
    as_of: Iterable[str | date] = (),
    only: Iterable[str] = (),
    overrides: Iterable[str] = (),
    reload: bool = False,
) -> Request:
    """Raises UsageError for a wrong date, estimator, setting or path."""
    place = Home.at(home)
    settings = load_settings(place.settings_file, overrides)
    dates = tuple(sorted({month_end(value) for value in as_of}))
    estimators = parse_estimators(only)
    given = [Path(path).expanduser().resolve() for path in paths]
    passed_over: list[Path] = []
    files = find_files(given or ([place.inbox] if place.inbox.is_dir() else []), passed_over)
    if not files and (given or not place.warehouse.exists()):
        raise UsageError(
            f"There are no files to read in {', '.join(map(str, given or [place.inbox]))}. Name "
            "some files or folders, fetch public data with `fairpremia download`, or try "
            "`fairpremia demo`."
        )
    files = sorted(set(files))
    return Request(
        place, tuple(files), dates, estimators, settings, tuple(given), tuple(passed_over), reload
    )


def check_dask(address: str | None) -> None:
    if address is not None and find_spec("distributed") is None:
        raise UsageError(
            "--dask needs the dask extra. In fairpremia's source folder: pip install '.[dask]'"
        )


def month_end(value: str | date) -> date:
    """``value`` as a date, which must be the last day of a month that has ended."""
    try:
        day = value if isinstance(value, date) else date.fromisoformat(value)
    except ValueError:
        raise UsageError(f"--as-of {value} is not a date; write it like 2022-12-31.") from None
    last = day.replace(day=calendar.monthrange(day.year, day.month)[1])
    if day != last:
        raise UsageError(f"--as-of {day} is not a month-end; did you mean {last}?")
    if day > date.today():
        raise UsageError(f"--as-of {day}: that month has not ended.")
    return day


def parse_estimators(only: Iterable[str]) -> tuple[Estimator, ...]:
    """The estimators named, singly or with commas between, in the usual order; all if none is."""
    names = {name.strip() for given in only for name in given.split(",")} - {""}
    known = [estimator.value for estimator in Estimator]
    for name in sorted(names.difference(known)):
        nearest = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
        raise UsageError(
            f"There is no estimator {name}. Did you mean {nearest}? They are {', '.join(known)}."
        )
    return tuple(estimator for estimator in Estimator if not names or estimator in names)
