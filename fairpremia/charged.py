"""The rate that a bank is taken to pay, beside which its fair premium is shown.

The setting ``report.charged_bp`` wins, then the bank's own latest row of ``assessments``, and then
the FDIC's lowest initial rate at the date. Each bank's real rate is secret.
"""

from datetime import date
from typing import NamedTuple


class Schedule(NamedTuple):
    """The FDIC's initial rates for established banks, in bp of assets less tangible equity."""

    first_date: date
    lowest_bp: float
    highest_bp: float


FDIC_SCHEDULES = (
    Schedule(date(2011, 4, 1), 5, 35),
    Schedule(date(2016, 7, 1), 3, 30),
    Schedule(date(2023, 1, 1), 5, 32),
)
"""From fdic.gov/deposit/insurance/historical.html. Earlier rates were charged on domestic
deposits, so they do not compare."""


def schedule_at(as_of: date) -> Schedule | None:
    return next((each for each in FDIC_SCHEDULES[::-1] if each.first_date <= as_of), None)


def rate_charged(
    as_of: date, setting_bp: float | None = None, own_bp: float | None = None
) -> tuple[float | None, str | None]:
    """The rate in basis points and its ``charged_basis``, or two Nones where none is known."""
    if setting_bp is not None:
        return setting_bp, "setting"
    if own_bp is not None:
        return own_bp, "assessments"
    if schedule := schedule_at(as_of):
        return schedule.lowest_bp, "fdic_schedule"
    return None, None
