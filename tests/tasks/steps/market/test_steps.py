import numpy as np
import pandas as pd
import pytest

from fairpremia.models.structural.bonds import bond_terms
from fairpremia.models.structural.insurer import insurer_exposure
from fairpremia.models.structural.simulation import PAPER_PROCESS, simulate_bank
from fairpremia.models.structural.vasicek import fit_vasicek
from fairpremia.tasks.steps.market import banks
from tests.tasks.steps.market.harness import RESULTS, Market, assert_same
from tests.tasks.steps.market.inputs import (
    AS_OF,
    BILL_DAYS,
    QUARTERS,
    bill_rates,
    changed,
    shares,
    sheets,
)

pytestmark = pytest.mark.xdist_group("market_steps")

RV, DMS, DS = "ronn_verma_1986", "dms_1995", "duan_simonato_2002"
DATES = ("2022-03-31", "2022-06-30", "2022-09-30", AS_OF, "2023-03-31")
YEAR_END = pd.Timestamp(AS_OF)
SIZES = {"a": 0.5, "b": 1, "c": 20}


def inputs():
    equity, books = [], []
    for seed, (name, size) in enumerate(SIZES.items(), start=1):
        own = shares(name, seed).assign(market_value=lambda f, k=size: k * f["market_value"])
        equity.append(changed(own, "2022-05-16", total_return=lambda r: r + 0.02))
        debt = size * 1e10 * 1.02 ** np.arange(-6, len(QUARTERS) - 6)
        books.append(sheets(name, total_assets=1.1 * debt, total_liabilities=debt))
    return {
        "bill_rates": bill_rates(),
        "equity_daily": pd.concat(equity),
        "balance_sheets": pd.concat(books),
    }


@pytest.fixture(scope="module")
def panel():
    return Market(**inputs()).run(*DATES)


@pytest.fixture(scope="module")
def under():
    """Bank a's row by one estimator, under settings."""
    market = Market(**inputs())
    return lambda only, *settings: market.run(AS_OF, only=[only], settings=settings).rows("a", only)


def n_computed(market, table):
    return sum(len(frames.get(table, ())) for frames in market.computed)


def test_work_follows_change_and_gives_the_tables_of_a_fresh_run(monkeypatch):
    tables = inputs()
    market = Market(**tables).run(*DATES[:-1]).run(*DATES)
    assert n_computed(market, "premia") == 3 * 3
    restated = sheets("b", total_liabilities=10.5e9).loc[[AS_OF]]
    market.load(balance_sheets=restated).run(*DATES)
    assert (n_computed(market, "premia"), n_computed(market, "vasicek_fits")) == (2 * 3, 0)

    monkeypatch.setattr(banks, "_BANKS_PER_BATCH", 1)
    fresh = Market(**tables).load(balance_sheets=restated).run(*DATES)
    for name in (*RESULTS, "market_summaries"):
        assert_same(market.table(name), fresh.table(name))


def test_a_date_is_priced_the_same_alone(panel):
    alone = Market(**inputs()).run(AS_OF)
    for name in RESULTS:
        assert_same(alone.table(name), panel.table(name).query("as_of == @YEAR_END"))


def test_the_exposure_against_pandas_correlations(panel):
    fits = panel.table("structural_fits").query("as_of == @YEAR_END and estimator == @DMS")
    daily = inputs()["equity_daily"].pivot(columns="bank_id", values="total_return").loc["2022"]
    changes = bill_rates()["discount_rate_pct"].diff()["2022"] / 100
    residuals = daily - np.outer(changes, fits["phi_e"])
    expected = insurer_exposure(
        *(fits.insurance_value, fits.phi_i, fits.put_elasticity, fits.psi),
        *(fits["v"].iloc[0], residuals.corr()),
    )
    rows = panel.table("insurer_exposure").query("as_of == @YEAR_END and estimator == @DMS")
    rows = rows.set_index("size_class")
    assert rows.loc["all", list(vars(expected))].to_dict() == pytest.approx(vars(expected))
    assert list(rows.loc[["small", "medium", "large"], "volatility"]) == pytest.approx(
        list(fits["sigma_i"])
    )


def test_the_summaries_are_means_of_averages_weighted_by_debt(panel):
    by_date = panel.sql("""
        SELECT weighted_avg(premium_bp, liabilities) AS premium FROM premia
        WHERE estimator = 'dms_1995' GROUP BY as_of
    """)
    rows = panel.table("market_summaries").set_index(["period", "estimator", "size_class"])
    dms, plain = rows.loc["2020-24", DMS, "all"], rows.loc["all", RV, "all"]
    assert (dms.n_dates, dms.premium_bp) == (5, pytest.approx(by_date["premium"].mean()))
    assert dms.excess_premium_bp == pytest.approx(dms.premium_bp - plain.premium_bp)
    assert dms.phi_e_t < 0 < dms.phi_e_p < 0.05
    assert np.isnan([plain.excess_premium_bp, plain.phi_e_t, plain.rate_share]).all()


def test_without_bill_rates_only_ronn_verma_prices(panel):
    tables = inputs()
    del tables["bill_rates"]
    market = Market(**tables).run(AS_OF)
    assert list(market.rows("a")["status"]) == ["insufficient_data", "insufficient_data", "ok"]
    assert market.rows("a", RV).premium_bp == panel.rows("a", RV)["premium_bp"].iloc[3]
    assert "for lack of daily three-month bill rates" in market.messages

    market.load(bill_rates=bill_rates()[:"2022-11-30"]).run(AS_OF)
    assert market.rows("a")["reason"].str.contains("no three-month bill rate").sum() == 2
    assert list(market.table("vasicek_fits")["status"]) == ["insufficient_data"]


def test_a_hole_in_the_bill_rates_is_not_bridged(panel):
    rates = bill_rates()
    after = changed(rates, slice("2022-08-01", None), discount_rate_pct=lambda rate: rate + 5)
    market = Market(**inputs() | {"bill_rates": after.drop(rates.loc["2022-07"].index)}).run(AS_OF)
    whole = panel.rows("a").query("as_of == @YEAR_END")
    assert (market.rows("a")["v"][:2] < 0.01).all()  # 0.008 in truth; the jump would make it 0.025
    assert market.rows("a", RV).premium_bp == whole.loc[RV, "premium_bp"]


def test_with_no_banks_the_run_says_so():
    market = Market(bill_rates=bill_rates()).run(AS_OF)
    assert (len(market.table("vasicek_fits")), len(market.table("premia"))) == (1, 0)
    assert "no bank has both daily share prices and a balance sheet" in market.messages
    assert not Market().run().computed


def test_published_timing_uses_the_sheet_of_the_quarter_before(under):
    for estimator in (RV, DS):
        row = under(estimator, "balance_sheets.timing=published")
        assert row.debt == pytest.approx(5e9 / 1.02)
    assert row.n_returns == under(DS).n_returns


def test_the_settings_of_all_three(under):
    assert under(RV, "market.forbearance=1").premium_bp < under(RV).premium_bp
    paid = 0.5 * 0.02 * shares("a").loc["2022-05-13", "market_value"]
    assert under(RV, "market.dividends=last_year").quarterly_dividend == pytest.approx(paid / 4)
    assert under(RV, "market.small_below=1e9").size_class == "medium"


def test_stochastic_rates_change_ronn_verma_little(under):
    change = under(RV, "ronn_verma.rates=stochastic").premium_bp - under(RV).premium_bp
    assert 0 < abs(change) < 0.4  # the paper's largest difference


def test_the_settings_of_dms(under):
    usual, rate = under(DMS), bill_rates()["discount_rate_pct"] / 100
    assert under(DMS, "dms.rate_volatility=levels").v == pytest.approx(rate["2022"].std())
    quarter = rate.diff()["2022-10":"2022-12"].std() * 252**0.5
    assert under(DMS, "dms.rate_window=quarter").v == pytest.approx(quarter)
    strict = under(DMS, "dms.bill_is_short_rate=false")
    assert (strict.phi_e / usual.phi_e, usual.v / strict.v) == pytest.approx([0.885] * 2, abs=5e-4)
    assert list(under(DMS, "dms.rate_volatility=vasicek")[["q", "v"]]) == list(
        under(DS)[["q", "v"]]
    )


def test_the_settings_of_duan_simonato(under):
    usual, kept = under(DS), under(DS, "duan_simonato.quarter_end_returns=keep")
    assert (kept.n_returns, kept.psi > usual.psi) == (usual.n_returns + 4, True)
    assert under(DS, "duan_simonato.maturity=constant").psi != usual.psi
    assert under(DS, "duan_simonato.rate_volatility=0.02").v == 0.02
    joint = under(DS, "duan_simonato.standard_errors=joint_hessian")
    assert (joint.psi, joint.phi_v_se != usual.phi_v_se) == (usual.psi, True)
    assert usual.lower_bp < usual.premium_bp < usual.upper_bp


def test_rates_that_explain_too_much_have_no_solution():
    calm = slice("2022-10-01", None)
    equity = changed(shares("a", phi_e=-100), calm, total_return=lambda r: r / 20)
    market = Market(bill_rates=bill_rates(), equity_daily=equity, balance_sheets=sheets("a"))
    assert market.run(AS_OF, only=[DMS]).rows("a", DMS).status == "no_solution"
    market.run(AS_OF, only=[DMS], settings=["dms.rate_window=quarter"])
    assert market.rows("a", DMS).status == "ok"


def test_step_1_from_the_quote_nearest_to_three_months():
    days = BILL_DAYS[BILL_DAYS <= AS_OF]
    bills = simulate_bank(np.random.default_rng(0)).bills[-len(days) :]
    rate, quotes = bills.short_rates(PAPER_PROCESS), []
    for extra_days in (-14, 0, 14):
        term = np.rint(365 * bills.years) + extra_days
        price = 100 * np.exp(PAPER_PROCESS.log_price(rate, bond_terms(0.2, term / 365)))
        settles = days + pd.Timedelta(days=1)
        terms = {"settlement_date": settles, "maturity_date": settles + pd.to_timedelta(term, "D")}
        prices = {"bid": price - 0.01, "ask": price + 0.01, "kind": "bill"}
        quotes.append(
            pd.DataFrame({"quote_date": days, "security_id": str(extra_days), **terms, **prices})
        )
    market = Market(**inputs(), treasury_quotes=pd.concat(quotes))
    market.run(AS_OF, only=[DS], settings=["duan_simonato.rate_source=treasury_quotes"])
    row = market.table("vasicek_fits").iloc[0]
    expected = fit_vasicek(bills).process
    assert list(row[["q", "m", "v", "risk_price"]]) == pytest.approx(list(expected), rel=1e-4)
    assert market.rows("a", DS).v == row.v


@pytest.mark.parametrize("settings", [(), ("duan_simonato.quarter_end_returns=keep",)])
def test_wild_banks_get_sound_rows(settings):
    """Penny stocks, crashes, stale prices and gaps. ``run`` holds each row to its table's rules."""
    rng, equity, books = np.random.default_rng(len(settings)), [], []
    for number in range(60):
        own = shares(str(number))[["bank_id", "date"]]
        moves = (10 ** rng.uniform(-4, -0.8) * rng.standard_t(2, len(own))).clip(-2, 2)
        value = np.exp(np.cumsum(moves * (rng.random(len(own)) < rng.choice([0.03, 0.5, 1]))))
        own["market_value"] = 10 ** rng.uniform(5, 11) * value / value[-125]
        equity.append(own[rng.random(len(own)) < rng.choice([0.7, 1])])
        debt = 1e10 * rng.lognormal(0, 0.3, len(QUARTERS))
        books.append(sheets(str(number), total_assets=debt, total_liabilities=debt))
    tables = {"equity_daily": pd.concat(equity), "balance_sheets": pd.concat(books)}
    premia = Market(bill_rates=bill_rates(), **tables).run(AS_OF, settings=settings).table("premia")
    assert len(premia) == 3 * 60
    assert (premia["status"] == "ok").mean() > 0.7
    assert premia["premium_bp"].max() <= 1e4
