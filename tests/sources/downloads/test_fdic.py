import io
import json
import re
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from fairpremia.errors import DownloadError
from fairpremia.sources.downloads import fdic
from tests.sources.downloads.publishers import N_BANKS
from tests.sources.support import read_all

ONE_QUARTER = {"fdic_from": "2024-12-31", "fdic_page_size": 12}


def edited(change):
    """The usual reply, after ``change`` has been applied to its JSON."""

    def edit(usual):
        reply = json.loads(usual.body)
        change(reply)
        return replace(usual, body=json.dumps(reply))

    return edit


def test_every_field_asked_for_is_in_the_fdics_dictionary(real_data):
    dictionary = (real_data / "reference" / "fdic_risview_properties.yaml").read_text("utf-8")
    assert set(fdic.FINANCIAL_FIELDS) <= set(re.findall(r"^ +(\w+):", dictionary, re.MULTILINE))


@pytest.mark.parametrize(("largest_page", "offsets"), [(99, [0, 12, 24]), (10, [0, 10, 20])])
def test_pages_add_up_to_every_bank(publishers, get, inbox, largest_page, offsets):
    publishers.largest_page = largest_page
    saved = pd.read_csv(inbox / get("fdic", **ONE_QUARTER)[0], dtype={"REPDTE": str})
    published = publishers.financials[-N_BANKS:].nlargest(N_BANKS, "ASSET").reset_index(drop=True)
    assert tuple(saved) == fdic.FINANCIAL_FIELDS
    expected = pd.read_csv(io.StringIO(published.to_csv(index=False)), dtype={"REPDTE": str})
    expected = expected.reindex(columns=saved.columns)
    pd.testing.assert_frame_equal(saved, expected, check_dtype=False)
    assert [int(query["offset"]) for query in publishers.asked("financials")] == offsets


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda reply: reply["data"].clear(), "do not add up"),
        (lambda reply: reply["meta"].update(total=N_BANKS + 1), "do not add up"),
        (lambda reply: reply["data"][0]["data"].update(CERT=900_001), "repeat some banks"),
        (lambda reply: reply["data"][0]["data"].update(REPDTE="19840331"), "other dates"),
    ],
)
def test_a_quarter_whose_pages_disagree_is_not_kept(publishers, get, inbox, change, cause):
    publishers.script("financials", None, edited(change))
    with pytest.raises(DownloadError, match=cause):
        get("fdic", **ONE_QUARTER)
    assert not list(inbox.rglob("*"))


def test_only_the_latest_quarters_are_asked_for_again(publishers, get):
    get("fdic", fdic_from="2024-01-01")
    publishers.requests.clear()
    get("fdic", fdic_from="2024-01-01", fdic_revisit_quarters=2)
    filters = [query["filters"] for query in publishers.asked("financials")]
    assert filters == ["REPDTE:20240930", "REPDTE:20241231"]


def test_a_restatement_comes_as_a_small_file(publishers, get, inbox, monkeypatch):
    monkeypatch.setattr(fdic, "_FEWEST_ROWS", 5)
    get("fdic")
    publishers.financials.loc[publishers.financials.index[-1], "EQ"] = 1234
    (name,) = get("fdic")
    saved = pd.read_csv(inbox / name)
    assert name.startswith("fdic_financials_2024-12-31_00002")
    assert (len(saved), saved["EQ"][0]) == (5, 1234)
    assert list(saved["ASSET"][1:]) == list(publishers.financials["ASSET"][-N_BANKS:-1].nlargest(4))


def test_a_quarter_not_yet_published_is_no_error(get, said):
    assert len(get("fdic", today=date(2025, 7, 1))) == 3
    assert "The FDIC has no call reports yet for 2025-03-31 or 1 later quarters." in said


def test_a_field_that_no_bank_has_is_reported(publishers, get, said):
    absent = set(fdic.FINANCIAL_FIELDS) - set(publishers.financials.dropna(axis=1, how="all"))
    publishers.financials = publishers.financials.assign(**dict.fromkeys(absent, 1), SCHF=None)
    get("fdic", **ONE_QUARTER)
    assert "The FDIC gave no bank's SCHF for 2024-12-31." in said


def test_every_failure_with_a_certificate_is_listed_with_its_cost(publishers, get, inbox):
    publishers.failures = pd.DataFrame(
        [
            (1, 'Simulated "First", N.A.', "10/4/2024", "FAILURE", "PA", 25, 100),
            (2, "Assisted", "10/4/2024", "ASSISTANCE", "A/A", 5, 100),
            (None, "Unnumbered", "10/4/2024", "FAILURE", "PO", 5, 100),
            (4, "Long ago", "5/28/1978", "FAILURE", "PO", None, 7),
        ],
        columns=["CERT", "NAME", "FAILDATE", "RESTYPE", "RESTYPE1", "COST", "QBFASSET"],
    )
    saved = read_all(inbox / get("fdic", **ONE_QUARTER)[-1])
    assert saved.values("cert", "bank_name", "closing_date", "cost", "total_assets") == [
        ("1", 'Simulated "First", N.A.', "2024-10-04", 25_000, 100_000),
        ("4", "Long ago", "1978-05-28", None, 7_000),
    ]


def test_the_real_history_of_failures_comes_through_whole(publishers, get, inbox, real_data):
    published = real_data / "failures" / "fdic_failures.csv"
    publishers.failures = pd.read_csv(published)
    saved = read_all(inbox / get("fdic", fdic_from="2024-12-31")[-1])
    columns = ("cert", "closing_date", "cost", "total_assets", "resolution_type")
    assert set(saved.values(*columns)) == set(read_all(published).values(*columns))


def test_quarters_saved_with_fewer_fields_are_fetched_again_once(publishers, get, inbox):
    publishers.financials["NETINC"] = 7
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fdic, "FINANCIAL_FIELDS", ("CERT", "REPDTE", "ASSET", "EQ"))
        get("fdic", fdic_from="2024-06-30")
    settings = {"fdic_from": "2024-09-30", "fdic_revisit_quarters": 0}

    again = get("fdic", **settings)

    assert [name.split("_")[2] for name in again] == ["2024-06-30", "2024-09-30", "2024-12-31"]
    assert set(read_all(inbox / again[0]).values("net_income_ytd", table="balance_sheets")) == {
        7000
    }
    publishers.requests.clear()
    assert get("fdic", **settings) == []
    assert publishers.asked("financials") == []


def test_a_failure_date_in_another_form_is_not_guessed_at(publishers, get):
    publishers.failures["FAILDATE"] = "04.10.24"
    with pytest.raises(DownloadError, match="not month/day/year"):
        get("fdic")
