import logging
import re
import socket
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from itertools import count

import pytest

from fairpremia.errors import DownloadError, UsageError
from fairpremia.settings.download import DownloadSettings
from fairpremia.sources.downloads import client
from fairpremia.sources.downloads.registry import SOURCES
from tests.sources.downloads.publishers import ERROR_PAGE, Reply

PAGES = {
    "fedinvest": "securityPriceDetail",
    "fred": "fredgraph.csv",
    "fed": "feds200628.csv",
    "fdic": "financials",
}
FAULTS = {
    "answered 503": Reply("busy", 503),
    "web page": ERROR_PAGE,
    "cut short or damaged": lambda usual: replace(usual, cut_short=True),
    "the reply": Reply('Service "unavailable,\n1,2\n'),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(("cause", "fault"), FAULTS.items(), ids=FAULTS)
def test_a_lasting_fault_is_named_and_leaves_nothing(publishers, get, inbox, source, cause, fault):
    publishers.script(PAGES[source], *[fault] * 9)
    with pytest.raises(DownloadError, match=cause) as error:
        get(source)
    assert f"{publishers.url}/{source}/{PAGES[source]}" in str(error.value)
    assert not list(inbox.rglob("*"))


@pytest.mark.parametrize("source", SOURCES)
def test_passing_faults_give_the_same_files_as_none(publishers, get, inbox, source):
    publishers.script(PAGES[source], *FAULTS.values())
    after_faults = {name: (inbox / name).read_bytes() for name in get(source, retries=4)}
    for name in after_faults:
        (inbox / name).unlink()
    assert after_faults
    assert {name: (inbox / name).read_bytes() for name in get(source)} == after_faults


def test_requests_are_spaced_and_retries_back_off(publishers, get, waits):
    publishers.script("financials", Reply(status=500), Reply(status=502))
    get("fdic", pause_seconds=1.5)
    assert waits == [3, 6, 1.5, 1.5]


def test_the_library_is_named_before_the_program_unless_a_setting_says_otherwise(publishers, get):
    get("fred")
    get("fred", user_agent="Treasury desk (ops@example.org)")
    usual, chosen = (request.headers["User-Agent"] for request in publishers.requests)
    assert re.fullmatch(r"python-httpx/\S+ fairpremia/\S+", usual)
    assert chosen == "Treasury desk (ops@example.org)"


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("silent", [True, False])
def test_a_failing_source_costs_about_a_minute(get, waits, monkeypatch, source, silent):
    defaults = DownloadSettings()

    def fail(*arguments):
        if silent:
            waits.append(defaults.timeout_seconds)
            raise client.BadReply("no answer")
        return ERROR_PAGE.body

    client.time.monotonic = lambda: sum(waits)
    monkeypatch.setattr(client.Client, "_text", fail)
    with pytest.raises(DownloadError):
        get(source, retries=defaults.retries, pause_seconds=defaults.pause_seconds)
    assert sum(waits) <= 65


def test_the_wait_that_a_server_asks_for_is_kept(publishers, get, waits):
    in_two_minutes = format_datetime(datetime.now(UTC) + timedelta(minutes=2), usegmt=True)
    asked = ("30", in_two_minutes, "soon")
    publishers.script("fredgraph.csv", *(Reply("", 429, {"Retry-After": when}) for when in asked))
    get("fred", retries=3, give_up_seconds=600)
    assert waits == [30, pytest.approx(110, abs=10), 0]


def test_a_server_that_asks_for_hours_of_quiet_is_left_alone(publishers, get, waits):
    publishers.script("fredgraph.csv", Reply("", 429, {"Retry-After": "7200"}))
    with pytest.raises(DownloadError, match="asks for 7200 s"):
        get("fred")
    assert (len(publishers.requests), waits) == (1, [])


@pytest.mark.parametrize("status", [400, 403, 404])
def test_a_refusal_is_not_retried(publishers, get, status):
    publishers.script("fredgraph.csv", Reply("", status))
    with pytest.raises(DownloadError, match=f"answered {status}"):
        get("fred")
    assert len(publishers.requests) == 1


def test_a_silent_server_times_out(publishers, get):
    publishers.script("fredgraph.csv", Reply(silent=True))
    with pytest.raises(DownloadError, match=r"no answer in 0\.1 s"):
        get("fred", timeout_seconds=0.1, retries=0)


def test_a_reply_that_takes_too_long_in_all_is_given_up(get, waits):
    client.time.monotonic = count(step=601).__next__
    with pytest.raises(DownloadError, match="too slowly"):
        get("fred")


def test_an_oversized_reply_is_given_up(get, monkeypatch):
    monkeypatch.setattr(client, "LARGEST_REPLY_BYTES", 1000)
    with pytest.raises(DownloadError, match="the reply is over"):
        get("fred")


def test_a_server_that_is_down_is_named(get):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{not_listening.getsockname()[1]}"
        with pytest.raises(DownloadError, match=f"{url}.* no connection"):
            get("fred", fred_url=url)


def test_a_move_is_followed_but_not_for_ever(publishers, get):
    moved = Reply("", 301, {"Location": f"{publishers.url}/fred/fredgraph.csv?id=DTB3"})
    publishers.script("fredgraph.csv", *[moved] * 22)
    with pytest.raises(DownloadError, match="redirects without end"):
        get("fred", retries=0)
    assert get("fred", retries=0)


def test_secrets_are_sent_only_where_they_belong_and_never_shown(publishers, get, said, caplog):
    caplog.set_level(logging.INFO)
    url = publishers.url.replace("//", "//user:hunter2@") + "/fdic"
    get("fred", fdic_api_key="k3y")
    publishers.script("financials", *[Reply(status=503)] * 3)
    with pytest.raises(DownloadError) as error:
        get("fdic", fdic_api_key="k3y", fdic_url=url)
    assert [r.fields.get("api_key") for r in publishers.requests] == [None, "k3y", "k3y", "k3y"]
    shown = f"{error.value} {said} {caplog.text}"
    assert "k3y" not in shown
    assert "hunter2" not in shown


def test_an_unknown_source_lists_the_known_ones(get):
    with pytest.raises(UsageError, match="fedinvest, fred, fed, fdic"):
        get("crsp")


def test_a_missing_certificate_file_is_explained(get, monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "missing.pem"))
    with pytest.raises(DownloadError, match="SSL_CERT_FILE"):
        get("fred")
