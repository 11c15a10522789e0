import numpy as np
import pytest
import QuantLib as ql

from fairpremia.models.trading_days import is_trading_day, last_trading_day, next_trading_day


def days(*texts):
    return np.array(texts, dtype="datetime64[D]")


@pytest.mark.parametrize(
    ("month_end", "expected"),
    [
        ("2024-03-31", "2024-03-28"),  # Good Friday
        ("2021-05-31", "2021-05-28"),  # Memorial Day
        ("2021-12-31", "2021-12-31"),  # New Year's Day fell on a Saturday
        ("2022-12-31", "2022-12-30"),
        ("1969-05-31", "1969-05-29"),  # Memorial Day was still 30 May
    ],
)
def test_last_trading_day(month_end, expected):
    assert last_trading_day(days(month_end)) == days(expected)


def test_the_next_trading_day_is_strictly_later_also_from_a_holiday():
    start = days("2024-03-27", "2024-03-28", "2024-03-29", "2024-03-30", "2022-12-30")
    expected = days("2024-03-28", "2024-04-01", "2024-04-01", "2024-04-01", "2023-01-03")
    np.testing.assert_array_equal(next_trading_day(start), expected)


def test_the_calendar_is_quantlibs_but_for_good_fridays_and_september_2001():
    span = np.arange("1986-01-01", "2050-01-01", dtype="datetime64[D]")
    calendar = ql.UnitedStates(ql.UnitedStates.GovernmentBond)
    theirs = np.array([calendar.isBusinessDay(ql.Date.from_date(day)) for day in span.tolist()])
    differing = span[is_trading_day(span) != theirs].tolist()
    # QuantLib opens on a Good Friday that is April's first Friday, for the employment report.
    unexplained = [d for d in differing if (d.month, d.weekday()) != (4, 4) or d.day > 7]
    assert [str(day) for day in unexplained] == ["2001-09-11", "2001-09-12"]
