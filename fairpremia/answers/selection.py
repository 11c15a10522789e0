"""The version, date and banks that a question is about, and the version's settings."""

import calendar
import json
import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from fairpremia.errors import UsageError
from fairpremia.warehouse.reading import Connection, resolve_version, scalar
from fairpremia.warehouse.schema import is_up_to_date, show_as_declared

if TYPE_CHECKING:
    from fairpremia.settings import Settings

_MONTH = re.compile(r"(\d{4})-(\d\d?)")
_QUARTER = re.compile(r"(\d{4})-?q([1-4])", re.IGNORECASE)


def show_version(connection: Connection, version: int | None) -> int:
    """Make every view show ``version`` on this connection, and return its number.

    Each view picks the last row of ``versions``, so it is enough to hide the later ones.
    """
    shown = resolve_version(connection, version)
    if shown != resolve_version(connection, None):
        # A view, since an older file may already have a temporary one of this name.
        connection.execute(f"""
            CREATE OR REPLACE TEMP TABLE shown_versions AS FROM versions WHERE version <= {shown};
            CREATE OR REPLACE TEMP VIEW versions AS FROM shown_versions
        """)
    return shown


def another_connection(connection: Connection) -> Connection:
    """One for another thread, which shows the same version of the same file."""
    other = connection.cursor()
    if not is_up_to_date(other):
        show_as_declared(other)
    show_version(other, resolve_version(connection, None))
    return other


def stored_settings(connection: Connection) -> dict[str, Any]:
    """By dotted key. A version lacks the settings that later releases added."""
    return json.loads(scalar(connection, "SELECT arg_max(settings, version) FROM versions"))


def version_settings(connection: Connection) -> "Settings":
    """The same, typed, and with today's default for each that is lacking."""
    from fairpremia.settings.loading import unflatten

    return unflatten(stored_settings(connection))


def read_month(value: str | date | None) -> date | None:
    """The last day of the month named by 2022-12-31, 2022-12 or 2022Q4."""
    if value is None:
        return None
    try:
        if isinstance(value, date):
            day = value.date() if isinstance(value, datetime) else value
        elif month := _MONTH.fullmatch(value.strip()):
            return _last_day(int(month[1]), int(month[2]))
        elif quarter := _QUARTER.fullmatch(value.strip()):
            return _last_day(int(quarter[1]), 3 * int(quarter[2]))
        else:
            day = date.fromisoformat(value.strip())
    except (ValueError, AttributeError):
        raise UsageError(
            f"{value!r} is not a date. Write it like 2022-12-31, 2022-12 or 2022Q4."
        ) from None
    if day != (last := _last_day(day.year, day.month)):
        raise UsageError(f"Banks are priced at month-ends, and {day} is not one. Try {last}.")
    return day


def choose_date(dates: Sequence[date], wanted: date | None, lacking: str) -> date:
    """``wanted``, or the last of ``dates``. ``lacking`` opens the error, before "at DATE"."""
    if wanted is None:
        return max(dates)
    if wanted not in dates:
        nearest = sorted(sorted(dates, key=lambda day: abs(day - wanted))[:3])
        cure = f" Try {' or '.join(map(str, nearest))}." if nearest else ""
        raise UsageError(f"{lacking} at {wanted}.{cure}")
    return wanted


def for_bank(bank_id: str | None, **parameters: Any) -> tuple[str, dict[str, Any]]:
    """An SQL condition that keeps one bank or all, and the query's parameters."""
    if bank_id is None:
        return "true", parameters
    return "bank_id = $bank_id", {**parameters, "bank_id": bank_id}


def _last_day(year: int, month: int) -> date:
    return date(year, month, calendar.monthrange(year, month)[1])
