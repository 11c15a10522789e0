import pytest

from fairpremia.vocabulary import MARKET_ESTIMATORS
from tests.tasks.steps.market.harness import RESULTS, Market, assert_same

pytestmark = [pytest.mark.full_size, pytest.mark.xdist_group("real_listed_banks")]

AS_OF = "2022-12-31"
AMOUNTS = {
    "equity_daily": ["market_value", "dividends"],
    "balance_sheets": ["total_assets", "total_liabilities", "preferred"],
}


def run(build, real_data, folder):
    return build(real_data / "rates" / "DTB3.csv", real_data / folder, only=MARKET_ESTIMATORS)


@pytest.fixture(scope="module")
def recent(build, real_data):
    return run(build, real_data, "banks-2020s")


@pytest.fixture(scope="module")
def inputs(recent):
    names = ("bill_rates", "security_links", *AMOUNTS)
    return {name: recent.sql(f"SELECT * EXCLUDE (source_file, line) FROM {name}") for name in names}


@pytest.fixture(scope="module")
def year_end(inputs):
    return Market(**inputs).run(AS_OF)


def test_svb_is_dearest_by_each_estimator(recent):
    rows = recent.sql(
        """SELECT arg_max(ticker, premium_bp) AS dearest, count(premium_bp) AS n FROM premia
           WHERE as_of = ? GROUP BY estimator""",
        [AS_OF],
    )
    assert list(rows["dearest"]) == ["SIVB"] * 3
    assert (rows["n"] >= 55).all()


def test_svb_against_an_independent_calculation(inputs):
    premia = Market(**inputs).run(AS_OF, settings=["market.dividends=none"]).table("premia")
    svb = premia[premia["ticker"] == "SIVB"].set_index("estimator")
    assert list(svb.loc[list(MARKET_ESTIMATORS), "premium_bp"]) == pytest.approx(
        [122, 123, 193], rel=0.1
    )
    assert (svb["liabilities"] == (195_498 + 3_646) * 1e6).all()
    assert premia.groupby("estimator")["premium_bp"].median().between(0.1, 1).all()


def test_every_balance_sheet_has_its_rows(recent):
    assert not recent.value("""
        SELECT count(*) FROM balance_sheets AS sheet WHERE 3 <> (
            SELECT count(*) FROM premia WHERE bank_id = sheet.bank_id AND as_of = sheet.date
        )
    """)
    assert not recent.value("SELECT count(*) FROM premia WHERE status = 'not_converged'")
    assert not recent.value("SELECT count(*) FROM disputed_rows")


def test_amounts_a_billion_times_larger(inputs, year_end):
    scaled = {
        name: inputs[name].assign(**{column: 1e9 * inputs[name][column] for column in columns})
        for name, columns in AMOUNTS.items()
    }
    figures = ["status", "premium_bp", "lower_bp", "upper_bp"]
    larger = Market(**inputs | scaled).run(AS_OF).table("premia")
    assert_same(larger[figures], year_end.table("premia")[figures], rtol=1e-6, atol=0)


def test_later_data_change_nothing(inputs, recent):
    known = {name: inputs[name].query("date <= @AS_OF") for name in ("bill_rates", *AMOUNTS)}
    then = Market(**inputs | known).run(AS_OF)
    for name in RESULTS:
        assert_same(
            then.sql(f"FROM {name} ORDER BY ALL"),
            recent.sql(f"FROM {name} WHERE as_of = ? ORDER BY ALL", [AS_OF]),
        )


def test_every_quarter_from_2002_to_2019(build, real_data):
    built = run(build, real_data, "banks-2002-2019")
    rows = built.sql("FROM premia WHERE as_of >= '2002-06-30'")
    assert rows["as_of"].nunique() == 71
    unpriced = rows[rows["status"] != "ok"]
    assert set(zip(unpriced["ticker"], unpriced["as_of"].astype(str), strict=True)) == {
        ("LEH", "2008-09-30")
    }
    before_it_failed = rows[rows["as_of"] == "2008-06-30"].nlargest(3, "premium_bp")
    assert list(before_it_failed["ticker"]) == ["LEH"] * 3
    assert built.value("SELECT max(residual) FROM structural_fits") < 1e-10
    peak = "SELECT arg_max(as_of, liability) FROM insurer_exposure WHERE size_class = 'all'"
    assert "2008-09-30" <= str(built.value(peak)) <= "2009-06-30"
