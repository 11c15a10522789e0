"""From a call report to capital and duration, on flat simulated curves where both are plain."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from tests.small_inputs import QUICK, write_csv

pytestmark = pytest.mark.xdist_group("capital_and_buckets")

BUCKETS = ("3LES", "3T12", "1T3", "3T5", "5T15", "OV15")
EMPTY = {
    "REPDTE": 20221231,
    "NAME": "Simulated Bank",
    "ASSET": 1000,
    "EQ": 100,
    **{prefix + bucket: 0 for prefix in ("SCNM", "SCPT", "LNRS", "LNOT") for bucket in BUCKETS},
    **dict.fromkeys(("SCO3YLES", "SCOOV3Y"), 0),
    **{f"CD{bucket}{size}": 0 for bucket in ("3LES", "3T12", "1T3", "OV3") for size in ("", "S")},
}
BANKS = {
    1: {"SCNM5T15": 500, "SCHA": 500, "SCHF": 460, "SCAF": 0},
    2: {"SCNM5T15": 500, "SCHA": 100, "SCHF": 90, "SCAF": 400},
    3: {"SCNM5T15": 500},
    4: {"LNOT3T5": 500, "CD1T3": 300},
    5: {"SCOOV3Y": 500},
}


@pytest.fixture(scope="module")
def risk_with(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("call_reports")
    reports = [{"CERT": cert} | EMPTY | items for cert, items in BANKS.items()]
    pd.DataFrame(reports).to_csv(folder / "financials.csv", index=False)
    write_csv(
        folder / "s.csv",
        "bank_id,date,total_assets,total_liabilities",
        [("own", "2022-12-31", 9, 8)],
    )
    write_csv(
        folder / "h.csv",
        "bank_id,date,kind,maturity_years,amount",
        [("own", "2022-12-31", "amortized", 4, 9)],
    )
    rates = {"2021-12-31": 2, "2022-12-30": 5}
    curves = [(day, years, rate) for day, rate in rates.items() for years in (1, 5, 30)]
    write_csv(folder / "yields.csv", "curve_date,maturity_years,zero_rate_pct", curves)
    built = build(folder, **QUICK)

    @cache
    def run(*overrides):
        built.run(overrides=overrides, **QUICK)
        return (
            built.sql("FROM bank_risk")
            .set_index("bank_id")
            .rename(lambda s: s.removeprefix("cert:"))
        )

    return run


def par_duration(years, rate=0.05):
    growth = np.exp(rate / 2)
    return growth / (growth - 1) / 2 * (1 - np.exp(-rate * years))


def par_loss(years):
    coupon, discount = np.expm1(0.01), np.exp(-0.025 * np.arange(1, 2 * years + 1))
    return 1 - coupon * discount.sum() - discount[-1]


def test_by_default_the_reported_loss_on_securities_held_to_maturity_is_deducted(risk_with):
    risk = risk_with().loc[["1", "2", "3"]]
    assert risk["capital_basis"].tolist() == ["htm", "htm", "book"]
    np.testing.assert_allclose(risk["capital_ratio"], [60 / 960, 90 / 990, 0.1])
    np.testing.assert_allclose(risk["book_capital_ratio"], 0.1)
    np.testing.assert_allclose(risk["holdings_share"], 0.5)


def test_marking_replaces_that_loss_and_leaves_out_what_is_for_sale(risk_with):
    risk = risk_with("capital.marked_from=2021-12-31").loc[["1", "2", "3"]]
    np.testing.assert_allclose(risk["unrecognised_loss"], np.array([5e5, 1e5, 5e5]) * par_loss(10))
    assert risk["status"].tolist() == ["insolvent", "ok", "insolvent"]
    assert risk["shortfall"]["1"] == pytest.approx(5e5 * par_loss(10) - 1e5)
    assert risk["note"].str.contains("overstated", na=False).tolist() == [False, False, True]


def test_a_later_curve_is_never_marked_from(risk_with):
    pd.testing.assert_frame_equal(
        risk_with("capital.marked_from=2023-06-30"), risk_with(), check_like=True
    )


def test_marking_from_a_day_without_a_curve_prices_nobody(risk_with):
    reasons = risk_with("capital.marked_from=2022-06-30")["reason"]
    assert reasons.str.contains("no curve in the week to capital.marked_from, 2022-06-30").all()


def test_the_settings_move_call_report_buckets_and_no_other_holding(risk_with):
    before = risk_with()
    after = risk_with(
        "holdings.bucket_years=[0.125, 0.625, 2, 10, 8, 20]",
        "holdings.other_mbs_years=[1.5, 4]",
        "holdings.time_deposit_years=[0.125, 0.625, 1.5, 4]",
        "holdings.other_loans_kind=par",
    )
    gaps = pd.concat([before["duration_gap_years"], after["duration_gap_years"]], axis=1)
    np.testing.assert_allclose(gaps.loc["3"], [par_duration(10) / 2, par_duration(8) / 2])
    np.testing.assert_allclose(gaps.loc["5"], [par_duration(6) / 2, par_duration(4) / 2])
    assert after["duration_gap_years"]["4"] == pytest.approx(par_duration(10) / 2 - 0.3 * 1.5)
    assert gaps.loc["own"].nunique() == 1


def test_term_deposits_can_be_treated_as_due_on_demand(risk_with):
    netted, gross = risk_with().loc["4"], risk_with("holdings.net_term_deposits=false").loc["4"]
    assert gross["duration_gap_years"] == netted["asset_duration_years"]
    assert netted["duration_gap_years"] == pytest.approx(netted["asset_duration_years"] - 0.3 * 2)
