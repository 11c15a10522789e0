"""The ranking, the table and a bank's history, on premia chosen so that the answers are known."""

import numpy as np
import pandas as pd
import pytest

from fairpremia.vocabulary import BALANCE_SHEET_ESTIMATORS
from fairpremia.warehouse.rankings import dearest_banks
from fairpremia.warehouse.reading import open_published
from tests.chosen_premia import premium, publish
from tests.report.reading import names, rows, scrolls_sideways, text
from tests.small_inputs import HOSTILE_NAME

pytestmark = pytest.mark.xdist_group("report_banks")

OPENING, TABLE = "#dearest-holdings", "#banks .scroll"
EARLIER = {"as_of": "2022-09-30"}


def by_three(bank_id, *premia, **columns):
    pairs = zip(BALANCE_SHEET_ESTIMATORS, premia, strict=True)
    return [premium(bank_id, value, estimator=name.value, **columns) for name, value in pairs]


@pytest.fixture(scope="module")
def few(tmp_path_factory):
    giant = {"total_assets": 2.2e11, "liabilities": 2e11}
    spiky = by_three("spiky", 900, 3, 0)
    spiky[1] |= {"lower_bp": 1.5, "upper_bp": 6.25, "note": "the sample is short"}
    premia = [
        *spiky,
        *by_three("steady", 50, 60, 70),
        *by_three("giant", 8, 7, 6, **giant),
        *by_three("level", 5, 5, None, bank_name="Crédit Level"),
        *by_three("dented", None, None, None, shortfall_ratio=0.01),
        *by_three("sunk", None, None, None, shortfall_ratio=0.04),
        *by_three("blank", None, None, None),
        *by_three("giant", 2, 1, 0, **giant, **EARLIER),
        *by_three("gone", 30, 20, 10, **EARLIER),
        *by_three("giant", None, None, None, as_of="2023-03-31"),
        premium("listed", 12, estimator="dms_1995", ticker="LSTD", as_of="2023-03-31"),
    ]
    return publish(
        tmp_path_factory.mktemp("few"),
        premia,
        balance_sheets=[{"bank_id": "gone", "date": "2022-09-30", "cert": "4711"}],
        bank_failures=[{"cert": "4711", "closing_date": "2022-11-04"}],
    )


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    """5,000 banks, of which 40 are insolvent. Premia are whole numbers, so that many tie."""
    rng = np.random.default_rng(3)
    frames = []
    for estimator in BALANCE_SHEET_ESTIMATORS:
        draws = rng.lognormal(2, 1.2, 5000).round()
        frames.append(
            pd.DataFrame(
                premium(f"bank {n}", estimator=estimator.value, shortfall_ratio=n / 1e5)
                if n % 125 == 0
                else premium(f"bank {n}", draws[n], estimator=estimator.value, total_assets=1e6 * n)
                for n in range(5000)
            )
        )
    return publish(tmp_path_factory.mktemp("many"), pd.concat(frames))


def test_opens_with_the_insolvent_and_then_the_dearest_median(show, few):
    page = show(few)
    assert names(page, OPENING) == ["Sunk", "Dented", "Steady", "Giant", "Crédit Level", "Spiky"]
    found = rows(page, OPENING)
    assert found[0][3] == "Insolvent short by 4.00%"
    assert found[4][3:8] == ["5.00", "5.00", "5.00", "5.00", "too few data"]
    assert found[5][:8] == [
        *("6", "Spiky spiky", "1.1 bn", "3.00", "5.00"),
        *("900", "3.00 1.50\N{EN DASH}6.25", "<0.01"),
    ]
    assert names(page, "#dearest-market") == ["Listed"]


def test_counts_the_underpriced_at_the_latest_date_priced(show, few):
    # Steady: 55 bp of 1 bn. Giant: 2 bp of 200 bn. A premium equal to the rate is not above it.
    assert text(show(few), f"{OPENING} .finding") == (
        "2 of 4 priced banks are underpriced at 31 December 2022, by 45.5 m a year in all. "
        "2 others are insolvent. One estimator at a time: 3 by McCulloch 1981; 2 by McCulloch "
        "1985; 2 of 3 by Lane-Golen. Above even the top rate of 42 bp: 1. Could not be priced: 1. "
        "Why"
    )


def test_the_rate_charged_decides_the_verdict(show, few):
    page = show(few, charged_bp=50)
    assert "1 of 4 priced banks is underpriced" in text(page, OPENING)
    assert "by 1.0 m a year" in text(page, OPENING)
    assert "top rate" not in text(page, OPENING)
    assert "average assets less tangible equity" in text(page, "#charged")


def test_date_and_size_choose_the_banks(show, few):
    page = show(few)
    opening = page.locator(OPENING)
    opening.get_by_label("Date").select_option(label="30\xa0Sep 2022")
    assert names(page, OPENING) == ["Gone", "Giant"]
    opening.get_by_label("Assets").select_option(label="Over 100 bn")
    assert names(page, OPENING) == ["Giant"]
    opening.get_by_label("Assets").select_option(label="10 to 100 bn")
    assert text(page, f"{OPENING} .answer") == "No bank is priced at 30 September 2022."


def test_marks_stand_on_the_right_side_of_the_rate_charged(show, few):
    spiky = show(few).locator(f"{OPENING} tbody tr", has_text="Spiky")

    def middle(selector):
        box = spiky.locator(selector).bounding_box()
        return box["x"] + box["width"] / 2

    nil, three, five, nine_hundred = map(
        middle, (".marker.series-3", ".marker.series-2", ".charged", ".marker.series-1")
    )
    assert (five - nil) / (three - nil) == pytest.approx(np.log(5) / np.log(3), rel=0.02)
    assert (nine_hundred - nil) / (three - nil) == pytest.approx(np.log(900) / np.log(3), rel=0.02)
    assert spiky.locator(".off-scale").count() == 1


def test_sorts_both_ways_with_missing_figures_last(show, few):
    page = show(few)
    assert names(page, TABLE)[-1] == "Blank"
    heading = page.locator(TABLE).get_by_role("button", name="McCulloch 1981")
    heading.click()
    assert names(page, TABLE) == [
        *("Sunk", "Dented", "Spiky", "Steady", "Giant", "Crédit Level", "Blank")
    ]
    heading.click()
    assert names(page, TABLE) == [
        *("Crédit Level", "Giant", "Steady", "Spiky", "Sunk", "Dented", "Blank")
    ]
    page.locator(TABLE).get_by_role("button", name="Underpriced by").click()
    assert [row[4] for row in rows(page, TABLE)[:4]] == [
        *("40.0 m", "5.5 m", "0", "\N{MINUS SIGN}200.0 k")
    ]


def test_search_ignores_case_and_accents_and_looks_beyond_the_date(show, few):
    page = show(few)
    page.get_by_label("Search").fill("LEVEL credit")
    assert [row[:2] for row in rows(page, TABLE)] == [["5", "Crédit Level level"]]
    for query, name in (("4711", "Gone"), ("lstd", "Listed")):
        page.get_by_label("Search").fill(query)
        assert "No bank matches" in text(page, ".pager")
        assert names(page, ".elsewhere") == [name]
    page.get_by_label("Priced").select_option(label="By their share prices")
    assert names(page, TABLE) == ["Listed"]


def test_a_name_opens_the_history_again_and_again(show, few):
    page = show(few)
    for close in (
        lambda: page.keyboard.press("Escape"),
        page.get_by_text("Close", exact=True).click,
    ):
        page.locator(OPENING).get_by_role("link", name="Giant").click()
        page.wait_for_selector("dialog[open]")
        assert [row[:6] for row in rows(page, "dialog")] == [
            ["31 Mar 2023", *"\N{EN DASH}" * 3, "1.1 bn", "too few data"],
            ["31 Dec 2022", "7.00", "4 of 6", "1 of 1", "220.0 bn", "8.00"],
            ["30 Sep 2022", "1.00", "2 of 2", "1 of 1", "220.0 bn", "2.00"],
        ]
        assert page.locator("dialog .canvas .marker").count() == 6
        assert "no holdings are reported" in text(page, "dialog ul")
        close()
        page.wait_for_url(lambda url: "#" not in url)


def test_an_address_opens_a_history(show, few):
    assert "closed 4 Nov 2022" in text(show(few, fragment="#holdings/gone"), "dialog")
    assert "Nothing to draw" in text(show(few, fragment="#holdings/sunk"), "dialog")
    assert show(few, fragment="#holdings/%zz").locator("dialog").is_hidden()


def test_early_dates_give_way_to_the_limit_on_rows(show, few):
    page = show(few, max_rows=1)
    assert page.locator(OPENING).get_by_label("Date").locator("option").count() == 2
    assert "leaves out 1 earlier date" in text(page, OPENING)
    assert len(rows(page, TABLE)) == 7


def test_5000_banks_are_paged_in_the_order_of_the_summary(show, many):
    with open_published(many) as connection:
        (listing,) = dearest_banks(connection, 5000)
    expected = [row[0] for row in listing.rows]
    page = show(many)
    seen = names(page, TABLE)
    for _ in range(9):
        page.get_by_role("button", name="Next").click()
        seen += names(page, TABLE)
    assert seen == expected[:150]
    assert "136\N{EN DASH}150 of 5,000 banks" in text(page, ".pager")

    page.get_by_label("Search").fill("bank 4321")
    assert rows(page, TABLE)[0][0] == f"{expected.index('Bank 4321') + 1:,}"
    page.get_by_label("Search").fill("")
    page.locator(TABLE).get_by_role("button", name="Assets", exact=True).click()
    assert names(page, TABLE)[:2] == ["Bank 4999", "Bank 4998"]


def test_many_insolvent_banks_do_not_hide_the_premia(show, many):
    page = show(many)
    assert [row[0] for row in rows(page, OPENING)[:5]] == [
        *("1", "2", "3", "37 more insolvent banks head the full table", "41")
    ]
    page.get_by_label("Search").fill("nobody")
    page.get_by_role("link", name="full table").click()
    assert names(page, TABLE)[:3] == names(page, OPENING)[:3]


def test_users_text_stays_text(show, tmp_path):
    hostile = [
        HOSTILE_NAME,
        "</script><script>alert(1)</script>",
        '"><img src=x onerror=alert(1)> <!-- {{ 7 * 7 }}',
        "W" * 300,
    ]
    premia = [
        row
        for n, name in enumerate(hostile)
        for row in (
            premium(f"{n}/#%{name}", 9 - n, bank_name=name, ticker=name, note=name),
            premium(f"{n}/#%{name}", bank_name=name, reason=name, **EARLIER),
        )
    ]
    page = show(publish(tmp_path / "home", premia), width=360)
    assert names(page, OPENING) == names(page, TABLE) == hostile
    assert not scrolls_sideways(page)
    for name in hostile:
        assert name in text(page, "#quality")
        page.get_by_label("Search").fill(name)
        page.locator(f"{TABLE} a.bank").click()
        page.wait_for_selector("dialog[open]")
        assert page.inner_text("#history-title") == name
        assert page.locator("b, img").count() == 0
        page.keyboard.press("Escape")
        page.wait_for_url(lambda url: "#" not in url)
