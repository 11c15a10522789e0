"""The demo's files go through the readers and all the estimators, which find the truth in them."""

import numpy as np
import pytest

from fairpremia.sources.sample.market import DEFAULT_SEED, simulate_market, write_sample
from fairpremia.vocabulary import BALANCE_SHEET_ESTIMATORS, MARKET_ESTIMATORS

pytestmark = pytest.mark.xdist_group("sample")

N_INSURED, N_LISTED, N_QUARTERS = 60, 8, 4
FIGURES_AND_ERRORS = [
    ("asset_value", "asset_value_se"),
    ("psi", "psi_se"),
    ("elasticity_gap", "phi_v_se"),
]


def test_every_file_is_recognised_and_no_row_is_quarantined(demo):
    files = demo.sql("FROM input_files")
    assert files["layout"].nunique() == len(files) == 11
    assert (files["n_read"] > 0).all()
    assert demo.value("SELECT count(*) FROM quarantine") == 0


@pytest.mark.parametrize(("source", "n_curves"), [("spline", 25), ("fed", 300)])
def test_the_curves_are_the_economys(demo, source, n_curves):
    economy = simulate_market(DEFAULT_SEED, 0, 0, 1).economy
    curves = demo.sql("FROM zero_curves WHERE source = ? AND maturity_years >= 0.25", [source])
    day = np.searchsorted(economy.days, curves["curve_date"].to_numpy("datetime64[D]"))
    error = curves["zero_rate"] - economy.zero_rate(day, curves["maturity_years"].to_numpy())
    assert curves["curve_date"].nunique() == n_curves
    assert error.abs().max() < 4e-4  # the typical gap allowed between real curves and the Fed's


def test_all_the_estimators_price_every_bank_but_the_insolvent_one(demo):
    premia = demo.sql("FROM premia WHERE year(as_of) = 2024")
    assert premia["estimator"].value_counts().to_dict() == (
        dict.fromkeys([*BALANCE_SHEET_ESTIMATORS, "all_risk"], N_INSURED * N_QUARTERS)
        | dict.fromkeys(MARKET_ESTIMATORS, N_LISTED * N_QUARTERS)
    )
    unpriced = premia.query("status != 'ok'")
    assert unpriced["status"].tolist() == ["insolvent"] * len(BALANCE_SHEET_ESTIMATORS)
    assert unpriced["bank_id"].nunique() == 1


def test_the_premia_are_of_the_size_that_real_banks_get(demo):
    premia = demo.sql("FROM premia WHERE status = 'ok' AND year(as_of) = 2024")
    premia = premia.groupby("estimator")["premium_bp"]
    # Lane and Golen's normal shocks almost never sink a bank, real or simulated.
    assert premia.median().drop(["lane_golen_1981", "all_risk"]).between(0.5, 30).all()
    assert premia.max().between(0.1, 200).all()


def test_the_banks_that_fail_had_the_highest_premia_the_quarter_before(demo):
    ranks = demo.sql("""
        SELECT rank() OVER (PARTITION BY estimator ORDER BY premium_bp DESC) AS rank
        FROM premia WHERE as_of = '2024-09-30' AND estimator != 'all_risk'
        QUALIFY bank_name IN (SELECT bank_name FROM bank_failures)
    """)
    assert sorted(ranks["rank"]) == [1, 1, 1, 2, 2, 2]


def test_each_listed_company_joins_its_two_banks_and_is_quoted_apart_from_them(demo):
    owned = demo.sql("""
        SELECT company.parent_name, count(*) AS n FROM banks AS company JOIN banks USING (parent_id)
        WHERE company.ticker IS NOT NULL AND banks.cert IS NOT NULL GROUP BY ALL
    """)
    assert list(owned["n"]) == [2] * N_LISTED
    assert owned["parent_name"].str.startswith("Simulated Holding Company").all()
    quoted = demo.sql("FROM fair_premia WHERE as_of = '2024-12-31' AND status = 'ok'")
    assert quoted["estimator"].value_counts().to_dict() == {
        "all_risk": N_INSURED,
        "duan_simonato_2002": N_LISTED,
    }
    assert demo.value("SELECT arg_max(n_banks, as_of) FROM fund_risk") == N_INSURED


def beside_truth(built, n_listed_banks, n_quarters):
    """The last day's estimates, and the figures that the prices were simulated from."""
    truth = simulate_market(DEFAULT_SEED, 0, n_listed_banks, n_quarters).listed.truth
    estimates = built.sql("FROM structural_fits WHERE as_of = '2024-12-31'")
    return estimates.join(truth.add_prefix("true_"), on="ticker").set_index("estimator")


@pytest.fixture(scope="module")
def fits(demo):
    return beside_truth(demo, N_LISTED, N_QUARTERS)


@pytest.mark.parametrize(("figure", "error"), FIGURES_AND_ERRORS)
def test_maximum_likelihood_finds_the_truth_within_three_standard_errors(fits, figure, error):
    banks = fits.loc["duan_simonato_2002"]
    assert len(banks) == N_LISTED
    assert ((banks[figure] - banks[f"true_{figure}"]).abs() < 3 * banks[error]).all()


@pytest.mark.parametrize("estimator", ["ronn_verma_1986", "dms_1995"])
def test_the_equation_solvers_find_the_asset_value_and_the_average_risk(fits, estimator):
    banks = fits.loc[estimator]
    np.testing.assert_allclose(banks["asset_value"], banks["true_asset_value"], rtol=0.01)
    # A quarter's returns fix a volatility to 9%, and fat tails and rate risk add to that.
    assert (banks["sigma_v"] / banks["true_psi"]).mean() == pytest.approx(1, abs=0.2)


@pytest.mark.full_size
def test_ten_times_the_real_number_of_banks_are_priced_with_honest_intervals(build, tmp_path):
    built = build(*write_sample(tmp_path, n_insured_banks=50_000, n_listed_banks=600, n_quarters=1))
    priced = built.sql("SELECT estimator FROM premia WHERE as_of = '2024-12-31' AND status = 'ok'")
    assert built.value("SELECT count(*) FROM quarantine") == 0
    assert priced["estimator"].value_counts().to_dict() == (
        dict.fromkeys(BALANCE_SHEET_ESTIMATORS, 49_999)
        | dict.fromkeys(MARKET_ESTIMATORS, 600)
        | {"all_risk": 50_000}
    )
    banks = beside_truth(built, 600, 1).loc["duan_simonato_2002"]
    for figure, error in FIGURES_AND_ERRORS:
        covered = (banks[figure] - banks[f"true_{figure}"]).abs() < 1.96 * banks[error]
        assert covered.mean() == pytest.approx(0.95, abs=0.036)  # four standard errors of a share
