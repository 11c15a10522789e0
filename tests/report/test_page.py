"""The whole page, on warehouses that the pipeline built."""

import re

import pytest

from fairpremia.sources.sample.market import write_sample
from fairpremia.warehouse.simulated import SIMULATED_NOTICE
from tests.report.reading import names, rows, scrolls_sideways, sections, text
from tests.small_inputs import HOSTILE_NAME, write_csv

pytestmark = pytest.mark.xdist_group("report_page")

ALWAYS = ["quality", "provenance", "limits"]


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    write_sample(folder, n_insured_banks=12, n_listed_banks=4, n_quarters=2)
    with (folder / "simulated_municipal_yields.csv").open("a") as file:
        file.write("2024-12-31,3,350\n")
    return folder


@pytest.fixture(scope="module")
def full(build, sample):
    return build(sample)


def files(sample, *patterns):
    return [path for pattern in patterns for path in sample.glob(f"*{pattern}*")]


def assert_sound(page):
    """No missing value shows through, each chart has marks, and each link leads somewhere."""
    assert not re.search(r"\b(NaN|nan|undefined|null|Infinity|false)\b", page.inner_text("main"))
    assert not re.search("NaN|Infinity|undefined", "".join(map(str, _pictures(page))))
    assert page.locator("figure").count() == page.locator("figure .canvas > svg").count()
    targets = page.locator("nav a").evaluate_all("links => links.map(link => link.hash.slice(1))")
    assert set(targets) <= set(sections(page))


def _pictures(page):
    return page.locator("svg").evaluate_all("all => all.map(svg => svg.outerHTML)")


def test_a_full_warehouse_fills_every_section(show, full):
    page = show(full.home)
    assert sections(page) == [
        *("fund", "largest", "movers", "stress", "back-test", "banks", "papers", "exposure"),
        *("curve", "volatility", "trade-off", *ALWAYS),
    ]
    assert page.locator("#trade-off figure").count() == 3
    assert_sound(page)

    used = "SELECT n_securities FROM curve_fits ORDER BY curve_date DESC"
    assert page.locator("#curve .canvas .marker").count() == full.value(used)
    assert "1 failed" in text(page, "#quality")
    file, reason, _, n_rows = rows(page, "#quality")[-1]
    assert (file, n_rows) == ("simulated_municipal_yields.csv", "1")
    assert "not basis points" in reason
    assert full.value("SELECT code_version FROM versions") in text(page, "#provenance")
    assert len(rows(page, "#provenance")) == full.value("SELECT count(*) FROM input_files")


def test_simulated_data_are_called_simulated_wherever_the_reader_is(show, full):
    page = show(full.home)
    page.locator("#limits").scroll_into_view_if_needed()
    assert page.get_by_text(SIMULATED_NOTICE).bounding_box()["y"] == 0
    page.locator("a.bank").first.click()
    assert SIMULATED_NOTICE in text(page, "dialog[open]")


def test_narrow_screens_do_not_scroll_sideways(show, full):
    page = show(full.home)
    for width in (320, 400, 768, 1400):
        page.set_viewport_size({"width": width, "height": 700})
        page.wait_for_selector(f".canvas > svg[viewBox^='0 0 {_chart_width(page)} ']")
        assert not scrolls_sideways(page), width
        page.locator("a.bank").first.click()
        dialog = page.wait_for_selector("dialog[open]")
        assert dialog.evaluate("dialog => dialog.scrollWidth <= dialog.clientWidth"), width
        page.keyboard.press("Escape")
        page.wait_for_selector("dialog[open]", state="detached")


def _chart_width(page):
    return page.locator("#volatility .canvas").evaluate("canvas => canvas.clientWidth")


def test_pointing_at_a_chart_reads_the_warehouses_figure(show, full):
    page = show(full.home)
    page.locator("#exposure .canvas .marker.by-mcculloch_1981").first.hover(force=True)
    total = full.value("""
        SELECT sum(premium_bp * liabilities) / 1e4 FROM premia
        WHERE estimator = 'mcculloch_1981' GROUP BY as_of ORDER BY as_of
    """)
    unit = {"m": 1e6, "bn": 1e9}[page.locator("#exposure svg text").first.text_content().split()[1]]
    label, figure = page.text_content("#exposure .readout text").split(": ")
    assert label == "McCulloch 1981, 30\xa0Sep 2024"
    assert float(figure.replace(",", "")) * unit == pytest.approx(total, rel=0.005)


def test_the_policy_stops_a_script_that_is_not_ours(browser, cli, full, tmp_path):
    file = tmp_path / "tampered.html"
    cli("report", "--home", full.home.root, "--out", file)
    intruder = b"<script>document.title = 'ran'</script></main>"
    file.write_bytes(file.read_bytes().replace(b"</main>", intruder))
    page = browser.new_page(offline=True)
    page.goto(file.as_uri())
    page.wait_for_selector("body.ready")
    assert page.title() == "Fair deposit insurance premia, version 1 (simulated data)"


def test_one_days_curve_alone(show, build, tmp_path):
    points = [("2022-12-14", years, 4) for years in (1, 5, 10)]
    file = write_csv(tmp_path / "<i>&day.csv", "curve_date,maturity_years,zero_rate_pct", points)
    page = show(build(file).home)
    assert sections(page) == ["model-banks", "curve", *ALWAYS]
    assert "No premia yet" in text(page, "main")
    assert rows(page, "#provenance")[0][0].startswith("<i>&day.csv")
    assert str(tmp_path) not in page.content()
    assert SIMULATED_NOTICE not in text(page, "body")
    assert_sound(page)


def test_rates_alone_open_with_a_model_bank(show, build, sample):
    built = build(*files(sample, "fed_curve"), only=["mcculloch_1985"])
    page = show(built.home)
    assert sections(page) == ["model-banks", "curve", "volatility", "trade-off", *ALWAYS]
    five_years = built.value(
        "SELECT premium_bp FROM premium_grid WHERE maturity_years = 5 AND capital_ratio = 0.07"
    )
    assert ["5-year", f"{five_years:.2f}"] in rows(page, "#model-banks")
    assert_sound(page)


def test_listed_banks_alone(show, build, sample):
    built = build(
        *files(sample, "DTB3", "crsp", "compustat", "ccm"),
        only=["ronn_verma_1986"],
        as_of=["2024-12-31"],
        overrides=["market.forbearance=0.99"],
    )
    page = show(built.home)
    assert sections(page) == ["largest", "movers", "stress", "banks", "papers", "exposure", *ALWAYS]
    assert len(names(page, "#largest")) == 4
    assert "Settings changed market.forbearance = 0.99 " in text(page, "#provenance")
    assert_sound(page)


def test_one_estimator_and_a_hostile_name_from_a_file(show, published):
    page = show(published.home)
    assert names(page, "#largest") == ["Long Bank", HOSTILE_NAME, "Short Bank"]
    assert "volatility" not in sections(page)
    assert [row[0] for row in rows(page, "#papers")] == ["McCulloch 1981"]
    assert_sound(page)


def test_banks_without_rates_are_not_called_sound(show, build, small_market):
    page = show(build(small_market.sheets, small_market.holdings).home)
    assert text(page, "#largest .finding") == "No bank is priced."
    assert "3 that could not be priced" in text(page, "#largest")
    assert_sound(page)
