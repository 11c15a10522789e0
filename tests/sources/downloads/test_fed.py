from datetime import date

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def daily_curve(publishers):
    """Curves up to 2024-12-13, the holiday of 2024-11-28 as a row of NA."""
    days = ["2024-10-30", "2024-10-31", "2024-11-27", "2024-11-28", "2024-11-29", "2024-12-13"]
    publishers.fed_curve = publishers.fed_curve[-len(days) :].assign(Date=days)
    publishers.fed_curve.iloc[3, 1:] = np.nan


def dates_in(inbox, names):
    return [day for name in names for day in pd.read_csv(inbox / name)["Date"]]


def test_only_the_last_curve_of_each_ended_month_is_kept(daily_curve, get, inbox):
    assert dates_in(inbox, get("fed")) == ["2024-10-31", "2024-11-29"]


def test_every_day_but_holidays_is_kept_on_request(daily_curve, get, inbox):
    get("fed")
    others = dates_in(inbox, get("fed", fed_daily=True))
    assert others == ["2024-10-30", "2024-11-27", "2024-12-13"]


def test_the_large_file_is_not_asked_for_until_another_month_has_ended(publishers, get, inbox):
    whole, publishers.fed_curve = publishers.fed_curve, publishers.fed_curve[:-1]
    get("fed", today=date(2024, 12, 5))
    publishers.fed_curve = whole
    assert get("fed", today=date(2024, 12, 31)) == []
    assert len(publishers.requests) == 1
    assert dates_in(inbox, get("fed")) == ["2024-12-31"]
