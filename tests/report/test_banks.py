"""The banks' sections, on premia chosen so that the answers are known."""

import numpy as np
import pandas as pd
import pytest

from fairpremia.estimators import Family
from tests.chosen_premia import premium, publish
from tests.report.reading import choose, names, rows, saved_csv, scrolls_sideways, sections, text
from tests.small_inputs import HOSTILE_NAME

pytestmark = [pytest.mark.full_size, pytest.mark.xdist_group("report_banks")]

TABLE = "#banks .scroll"
EARLIER = {"as_of": "2022-09-30"}


def by_three(bank_id, *premia, **columns):
    """The second, McCulloch 1985's, is the fair premium."""
    pairs = zip(Family.HOLDINGS.estimators, premia, strict=False)
    return [premium(bank_id, value, estimator=name.value, **columns) for name, value in pairs]


@pytest.fixture(scope="module")
def few(tmp_path_factory):
    giant = {"total_assets": 2.2e11, "liabilities": 2e11}
    spiky = by_three("spiky", 900, 2, 400)
    spiky[1] |= {"lower_bp": 1.5, "upper_bp": 6.25, "note": "the sample is short"}
    premia = [
        *spiky,
        *by_three("steady", 50, 60, 70),
        *by_three("giant", 8, 7, 6, **giant),
        *by_three("level", 5, 3, None, bank_name="Crédit Level"),
        *by_three("sunk", None, None, None, shortfall_ratio=0.04),
        *by_three("blank", None, None, None),
        *by_three("giant", 2, 1, 0, **giant, **EARLIER),
        *by_three("steady", 90, 80, 70, **EARLIER),
        *by_three("gone", 30, 20, 10, **EARLIER),
        *by_three("giant", 9, 9, 9, as_of="2032-12-31"),
        premium("listed", 9000, estimator="dms_1995", ticker="LSTD"),
    ]
    return publish(
        tmp_path_factory.mktemp("few"),
        premia,
        balance_sheets=[{"bank_id": "gone", "date": "2022-09-30", "cert": "4711"}],
        bank_failures=[{"cert": "4711", "closing_date": "2022-11-04"}],
    )


def test_opens_on_the_largest_in_money_at_the_latest_date_with_most_banks(show, few):
    page = show(few)
    assert sections(page)[:2] == ["largest", "movers"]
    assert text(page, "#largest .at") == "At 31 December 2022"
    assert names(page, "#largest") == ["Giant", "Steady", "Crédit Level", "Spiky"]
    # The FDIC's lowest rate was 3 bp. Giant: 4 bp of 200 bn. Steady: 57 bp of 1 bn.
    assert rows(page, "#largest")[0][2:] == ["220 bn", "140 m", "", "7.00", "3.00", "80.0 m"]
    assert rows(page, "#largest")[3][5] == "2.00"
    assert text(page, "#largest .finding").endswith(
        "For 2 banks the fair premium is above the rate charged, by 85.7 m a year in all. "
        "For 1 it is above even the top rate of 30 bp."
    )
    left_out = text(page, "#largest .answer")
    assert "1 with their capital gone; 1 that could not be priced" in left_out
    assert "It is not a supervisory finding" in left_out

    page.get_by_role("link", name="1 under Duan-Moreau-Sealey").click()
    page.wait_for_selector("#largest a.bank:text('Listed')")
    assert names(page, "#largest") == ["Listed"]


def test_a_rate_that_is_set_wins(show, few):
    finding = text(show(few, charged_bp=50, top_rate_bp=70), "#largest .finding")
    assert finding.endswith(
        "For 1 bank the fair premium is above the rate charged, by 1.00 m a year in all."
    )


def test_movers_are_the_banks_priced_at_both_dates(show, few):
    assert [row[:3] for row in rows(show(few), "#movers")] == [
        ["Giant giant", "+120 m", "1.00 → 7.00"],
        ["Steady steady", "\N{MINUS SIGN}2.00 m", "80.00 → 60.00"],
    ]


def test_choices_live_in_the_address_and_outlast_links_and_reloads(show, few):
    page = show(few)
    assert page.get_by_label("Date", exact=True).count() == 1
    choose(page, date="2022-09-30", size="small")
    page.get_by_role("link", name="Limits").click()
    assert page.url.endswith("#date=2022-09-30&size=small")
    page.reload()
    page.wait_for_selector("body.ready")
    assert names(page, "#largest") == names(page, TABLE) == ["Steady", "Gone"]
    choose(page, size="medium")
    assert text(page, "#largest .finding") == "No bank is priced."

    nonsense = show(few, fragment="#date=x&state=%zz&size=constructor&by=1&bank=nobody")
    assert len(names(nonsense, TABLE)) == 6
    assert nonsense.locator("dialog").is_hidden()


def test_sorts_both_ways_with_missing_figures_last(show, few):
    page = show(few)
    heading = page.locator(TABLE).get_by_role("button", name="McCulloch 1981")
    heading.click()
    assert names(page, TABLE) == ["Spiky", "Steady", "Giant", "Crédit Level", "Sunk", "Blank"]
    heading.click()
    assert names(page, TABLE) == ["Crédit Level", "Giant", "Steady", "Spiky", "Sunk", "Blank"]


def test_search_ignores_case_and_accents_and_looks_beyond_the_date(show, few):
    page = show(few)
    page.get_by_label("Search").fill("LEVEL credit")
    assert [row[:2] for row in rows(page, TABLE)] == [["4", "Crédit Level level"]]
    for query, name in (("4711", "Gone"), ("lstd", "Listed")):
        page.get_by_label("Search").fill(query)
        assert "No bank matches" in text(page, ".pager")
        assert names(page, ".elsewhere") == [name]


def test_a_name_opens_the_banks_sheet_again_and_again(show, few):
    page = show(few)
    for close in (
        lambda: page.keyboard.press("Escape"),
        page.get_by_text("Close", exact=True).click,
    ):
        page.locator("#largest").get_by_role("link", name="Spiky").click()
        page.wait_for_selector("dialog[open]")
        assert ["McCulloch 1985", "2.00", "1.50 to 6.25"] in rows(page, "dialog")
        assert "the sample is short" in text(page, "dialog ul")
        close()
        page.wait_for_url(lambda url: "bank=" not in url)

    page.goto(page.url.split("#")[0] + "#holdings/gone")
    page.wait_for_selector("dialog[open]")
    assert "At 30 September 2022 (it has no row at 31 December 2022)" in text(page, "dialog")
    assert "failed 4 Nov 2022" in text(page, "dialog")


def test_other_dates_give_way_to_the_limit_on_rows(show, few):
    page = show(few, max_rows=1)
    assert page.get_by_label("Date", exact=True).locator("option").count() == 1
    assert "It leaves 2 other dates to SQL" in text(page, "#banks")
    assert len(rows(page, TABLE)) == 6


def test_details_are_of_the_latest_dates_or_of_the_one_asked_for(show, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("fairpremia.report.details.N_DETAILED_DATES", 1)
    premia = [premium("bank", 5, note="a caution", **EARLIER), premium("bank", 6)]
    home = publish(tmp_path / "home", premia)
    page = show(home, fragment="#date=2022-09-30&bank=bank")
    assert "5.00 bp" in text(page, "dialog")
    assert "a caution" not in text(page, "dialog")
    assert "fairpremia report --as-of 2022-09-30" in text(page, "dialog")

    file = cli("report", "--home", home.root, "--as-of", "2022Q3").out.strip()
    assert file.endswith("report-2022-09-30.html")
    assert "a caution" in text(show(file, fragment="#bank=bank"), "dialog")


def test_the_csv_holds_every_page_of_5000_banks_in_the_order_shown(show, tmp_path):
    draws = np.random.default_rng(3).lognormal(2, 1.2, 5000)
    premia = [premium(f"bank {n}", draws[n], total_assets=1e7 * n) for n in range(5000)]
    page = show(publish(tmp_path / "home", premia), fragment="#size=medium")
    page.locator(TABLE).get_by_role("button", name="Rank by bp").click()
    page.get_by_role("button", name="Next").click()
    assert "16\N{EN DASH}30 of 4,000 banks" in text(page, ".pager")

    saved = saved_csv(page)
    expected = pd.Series(draws)[1000:].sort_values(ascending=False)
    assert list(saved["bank_id"]) == [f"bank {n}" for n in expected.index]
    assert list(saved["bank_name"][15:30]) == names(page, TABLE)
    assert list(saved["fair_premium_bp"]) == pytest.approx(list(expected), abs=0.005)
    assert list(saved["fair_premium_amount"]) == pytest.approx(list(1e5 * expected), rel=0.005)


def test_users_text_stays_text(show, tmp_path):
    hostile = [
        HOSTILE_NAME,
        "</script><script>alert(1)</script>",
        '"><img src=x onerror=alert(1)> <!-- {{ 7 * 7 }}',
        "@SUM(A1),+1",
        "W" * 300,
    ]
    premia = [
        row
        for n, name in enumerate(hostile)
        for row in (
            premium(f"-{n}/#%&+{name}", 9 - n, bank_name=name, ticker=name, note=name),
            premium(f"-{n}/#%&+{name}", bank_name=name, reason=name, **EARLIER),
        )
    ]
    page = show(publish(tmp_path / "home", premia), width=360)
    assert names(page, "#largest") == names(page, TABLE) == hostile
    assert not scrolls_sideways(page)
    saved = saved_csv(page)
    assert [name.removeprefix("'") for name in saved["bank_name"]] == hostile
    assert not any(cell[0] in "=+-@" for cell in (*saved["bank_id"], *saved["bank_name"]))
    for name in hostile:
        assert name in text(page, "#quality")
        page.get_by_label("Search").fill(name)
        page.locator(f"{TABLE} a.bank").click()
        page.wait_for_selector("dialog[open]")
        assert page.inner_text("#bank-title") == name
        assert page.locator("b, img").count() == 0
        page.keyboard.press("Escape")
        page.wait_for_url(lambda url: "bank=" not in url)
