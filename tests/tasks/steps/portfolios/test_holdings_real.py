"""Every insured bank in the real data.

The expected medians and the marked loss come from an independent, rougher calculation, whose
curve conventions move premia by up to 20%.
"""

import pytest

from fairpremia.vocabulary import BALANCE_SHEET_ESTIMATORS

pytestmark = [pytest.mark.full_size, pytest.mark.xdist_group("holdings_real")]


@pytest.fixture(scope="module")
def insured(build, real_data):
    """Version 1 is at book capital, and version 2 is marked."""
    built = build(real_data / "rates", real_data / "insured-banks", only=BALANCE_SHEET_ESTIMATORS)
    marked = ["capital.marked_from=2021-12-31"]
    built.run(as_of=["2022-12-31"], only=["mcculloch_1981"], overrides=marked)
    return built


def test_each_bank_quarter_has_three_rows_and_nearly_all_are_priced(insured):
    counts = insured.sql("""
        SELECT count(*) AS n, count(premium_bp) AS priced FROM premia_at(1) GROUP BY estimator
    """)
    assert counts["n"].tolist() == [38_193] * 3
    assert (counts["priced"] > 0.98 * counts["n"]).all()
    assert insured.value("SELECT count(*) FROM bank_risk_at(1)") == 38_193


@pytest.mark.parametrize("estimator", ["mcculloch_1981", "mcculloch_1985"])
def test_the_two_banks_sunk_by_rates_were_among_the_dearest_large_ones(insured, estimator):
    query = """
        SELECT upper(bank_name) AS name FROM premia_at(1)
        WHERE as_of = '2021-12-31' AND estimator = ? AND total_assets > 1e11
        ORDER BY premium_bp DESC
    """
    names = insured.sql(query, [estimator])["name"]
    assert len(names) == 36
    assert {"SILICON VALLEY BANK", "FIRST REPUBLIC BANK"} <= set(names[:6])


@pytest.mark.parametrize(
    ("as_of", "estimator", "median_bp"),
    [
        ("2021-12-31", "mcculloch_1981", 14),
        ("2021-12-31", "mcculloch_1985", 1.2),
        ("2022-12-31", "mcculloch_1981", 15),
        ("2022-12-31", "mcculloch_1985", 10),
    ],
)
def test_median_premia(insured, as_of, estimator, median_bp):
    query = "SELECT median(premium_bp) FROM premia_at(1) WHERE as_of = ? AND estimator = ?"
    assert insured.value(query, [as_of, estimator]) == pytest.approx(median_bp, rel=0.2)


@pytest.mark.parametrize(("as_of", "years"), [("2021-12-31", 2.8), ("2022-12-31", 2.7)])
def test_median_duration(insured, as_of, years):
    query = "SELECT median(asset_duration_years) FROM bank_risk_at(1) WHERE as_of = ?"
    assert insured.value(query, [as_of]) == pytest.approx(years, abs=0.1)


def test_doubts_are_rare_and_hide_no_insolvent_bank(insured):
    risk = insured.sql("FROM bank_risk_at(1)")
    few = risk[(risk["status"] == "ok") & (risk["holdings_share"] < 0.25)]
    assert len(few) == 275
    assert few["note"].str.contains("list only").all()
    assert risk["note"].str.contains("scaled to fit").sum() == 12
    assert (risk["status"][risk["book_capital_ratio"] < 0] == "insolvent").all()
    ordinary = risk["holdings_share"].between(0.25, 1) & (risk["book_capital_ratio"] < 0.95)
    assert risk["note"][ordinary].notna().mean() < 0.001


def test_marking_finds_the_losses_of_2022(insured):
    risk = insured.sql("FROM bank_risk_at(2)")
    assert risk["unrecognised_loss"].sum() == pytest.approx(1.35e12, rel=0.1)
    assert (risk["status"] == "insolvent").sum() == pytest.approx(1600, rel=0.1)


def test_no_bank_at_risk_is_given_a_certain_zero(insured):
    certain = """
        SELECT count(*) FROM premia_at(1) JOIN bank_risk_at(1) USING (bank_id, as_of)
        WHERE estimator = 'lane_golen_1981' AND upper_bp = 0 AND asset_duration_years > 0
    """
    assert insured.value(certain) == 0


def test_the_bulk_call_reports_bring_time_deposits_and_fair_values(build, real_data):
    inputs = real_data / "rates" / "LW_monthly.xlsx", real_data / "call-reports-2020"
    built = build(*inputs, as_of=["2020-09-30"], only=BALANCE_SHEET_ESTIMATORS)
    risk = built.sql("FROM bank_risk")
    assert len(risk) == 5082
    assert built.value("SELECT count(premium_bp) FROM premia") > 0.98 * 3 * 5082
    assert (risk["duration_gap_years"] < risk["asset_duration_years"]).mean() > 0.95
    [svb] = risk[risk["bank_id"] == "rssd:802866"].itertuples()
    sheet = built.sql("FROM balance_sheets WHERE bank_id = 'rssd:802866'").iloc[0]
    assert svb.capital_basis == "htm"
    assert svb.unrecognised_loss == sheet["htm_cost"] - sheet["htm_fair_value"] < 0
