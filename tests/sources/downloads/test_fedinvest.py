from datetime import date

import pytest

from fairpremia.errors import DownloadError
from tests.sources.downloads.publishers import ERROR_PAGE, Reply

FORM, PRICES = "selectSecurityPriceDate", "securityPriceDetail"
MONTH_ENDS = [f"fedinvest_2024-{day}.csv" for day in ("10-31", "11-29", "12-31")]


def days_asked(publishers):
    return [f"{f['priceDateMonth']}/{f['priceDateDay']}" for f in publishers.asked(PRICES)]


def test_month_ends_are_fetched_in_one_session_and_each_only_once(publishers, get):
    assert get("fedinvest", today=date(2024, 12, 31)) == MONTH_ENDS[:2]
    assert len(publishers.asked(FORM)) == 1
    assert get("fedinvest") == MONTH_ENDS[2:]
    assert days_asked(publishers) == ["10/31", "11/29", "12/31"]


def test_recent_trading_days_are_asked_for_and_an_empty_one_is_not_kept(publishers, get, said):
    assert get("fedinvest", date(2025, 1, 7), fedinvest_recent_days=8) == MONTH_ENDS
    assert days_asked(publishers) == ["10/31", "11/29", "12/30", "12/31", "1/2", "1/3", "1/6"]
    assert "FedInvest has no prices for 2024-12-30 or 3 later days." in said


def test_a_day_waits_for_its_closing_prices_but_not_for_ever(publishers, get, said):
    publishers.quotes["eod_price"] = 0.0
    assert get("fedinvest", today=date(2025, 1, 2)) == MONTH_ENDS[:2]
    assert "not final yet" in said[-1]
    assert get("fedinvest") == MONTH_ENDS[2:]


def test_an_ended_session_is_started_again(publishers, get):
    def end_session(usual):
        publishers.session += 1
        return usual

    publishers.script(PRICES, end_session)
    assert get("fedinvest") == MONTH_ENDS
    assert len(publishers.asked(FORM)) == 2


def test_a_lasting_refusal_stops_the_download(publishers, get):
    publishers.script(PRICES, *[Reply(status=403)] * 5)
    with pytest.raises(DownloadError, match="403 Forbidden"):
        get("fedinvest")
    assert days_asked(publishers) == ["10/31"]


def test_one_bad_day_does_not_hold_up_the_others(publishers, get, inbox):
    publishers.script(PRICES, None, ERROR_PAGE)
    with pytest.raises(DownloadError, match="1 of the days; first 2024-11-29"):
        get("fedinvest", retries=0)
    assert sorted(path.name for path in inbox.iterdir()) == MONTH_ENDS[::2]
    assert get("fedinvest") == MONTH_ENDS[1:2]


def test_three_bad_days_in_a_row_end_the_attempt(publishers, get):
    publishers.script(PRICES, *[ERROR_PAGE] * 12)
    with pytest.raises(DownloadError, match="3 of the days"):
        get("fedinvest", retries=0, fedinvest_from="2024-01-01")
    assert len(days_asked(publishers)) == 3
