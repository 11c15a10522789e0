"""Both McCulloch steps, and ``price`` on their tables, from simulated flat curves."""

import json

import numpy as np
import pandas as pd
import pytest

from fairpremia.models.mcculloch.ach import fit_ach
from tests.models.mcculloch.simulated import ach_returns

pytestmark = pytest.mark.xdist_group("mcculloch_simulated")

ONLY = ["mcculloch_1981", "mcculloch_1985"]
TABLES = ("stable_scales", "ach_fits", "ach_weights", "ach_scenarios", "premium_grid")
MONTH_ENDS = pd.date_range("2000-12-31", "2020-12-31", freq="ME")
TOO_EARLY, EARLIER, LATEST, TOO_LATE = "2002-12-31", "2015-12-31", "2020-12-31", "2021-06-30"

CHANGES = ach_returns(len(MONTH_ENDS) - 1, seed=1)[0]
CHANGES *= 0.05 / np.abs(CHANGES.cumsum()).max()
RATES = pd.Series(0.06 + np.cumsum([0, *CHANGES]), MONTH_ENDS)


def write_yields(path, rates):
    curves = pd.DataFrame({"curve_date": rates.index, "zero_rate_pct": 100 * rates.to_numpy()})
    maturities = pd.DataFrame({"maturity_years": [1 / 12, 0.25, 0.5, 1, 2, 5, 10, 15]})
    curves.merge(maturities, how="cross").to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def built(build, tmp_path_factory):
    path = write_yields(tmp_path_factory.mktemp("rates") / "zero_yields.csv", RATES)
    return build(path, as_of=[TOO_EARLY, EARLIER, LATEST], only=ONLY)


@pytest.fixture
def price(cli, built):
    return lambda line: cli("price", *line.split(), "--home", built.home.root, "--format", "json")


def test_the_fit_is_that_of_the_simulated_rate_changes(built):
    """On a flat curve, a zero's excess return is minus its remaining life times the change."""
    direct = fit_ach(MONTH_ENDS[1:], -CHANGES)
    fits = built.sql("FROM ach_fits WHERE as_of = ?", [LATEST])
    assert fits["theta"].tolist() == [direct.theta] * 6
    assert fits["alpha"].tolist() == pytest.approx([direct.conditional.alpha] * 6, rel=1e-4)
    per_year = fits["next_weight"] / (fits["maturity_years"] - 1 / 12)
    assert per_year.tolist() == pytest.approx([direct.next_weight] * 6, rel=1e-4)


def test_only_maturities_beyond_the_curves_are_extrapolated(built):
    scales = built.sql("FROM stable_scales WHERE as_of = ?", [LATEST])
    assert len(scales) == 22
    assert scales["extrapolated"].tolist() == (scales["maturity_years"] > 15).tolist()
    assert scales["alpha"].isna().tolist() == scales["extrapolated"].tolist()


def test_a_short_history_gives_every_row_a_reason_and_no_premium(built):
    early, late = (built.sql("FROM premium_grid WHERE as_of = ?", [d]) for d in (TOO_EARLY, LATEST))
    assert len(early) == len(late) == 22 * 9 + 6 * 5
    assert early["premium_bp"].isna().all()
    assert set(early["status"]) == {"insufficient_data"}
    assert early["reason"].str.contains("are needed").all()
    assert (late["premium_bp"] > 0).all()


def test_later_data_and_other_dates_change_nothing(built, build, tmp_path):
    cut = build(write_yields(tmp_path / "zero_yields.csv", RATES[:EARLIER]), only=ONLY)
    for table in TABLES:
        query = f"FROM {table} WHERE as_of = '{EARLIER}' ORDER BY ALL"
        assert len(cut.sql(query))
        pd.testing.assert_frame_equal(cut.sql(query), built.sql(query), check_exact=True)


def test_settings_apply_and_a_month_without_curves_is_not_priced(build, tmp_path):
    settings = [
        "mcculloch_1981.alpha=1.3",
        "mcculloch_1981.window_months=60",
        "mcculloch_1985.theta=0.25",
    ]
    path = write_yields(tmp_path / "zero_yields.csv", RATES)
    other = build(path, as_of=[LATEST, TOO_LATE], only=ONLY, overrides=settings)
    scales = "SELECT (max(pricing_alpha), max(n_months)) FROM stable_scales WHERE status = 'ok'"
    assert other.value(scales) == (1.3, 60)
    fits = "SELECT (min(theta), max(theta), max(theta_lower)) FROM ach_fits"
    assert other.value(fits) == (0.25, 0.25, None)
    reasons = other.sql("SELECT DISTINCT reason FROM premium_grid WHERE as_of = ?", [TOO_LATE])
    assert reasons["reason"].tolist() == ["no one source has curves at both ends of 2021-06"]


def test_thin_tails_give_a_reason_rather_than_free_insurance(build, tmp_path):
    rates = pd.Series(0.06 + 0.002 * np.sin(np.arange(len(RATES))), MONTH_ENDS)
    other = build(write_yields(tmp_path / "zero_yields.csv", rates), only=["mcculloch_1985"])
    grid = other.sql("FROM premium_grid")
    assert set(grid["status"]) == {"no_solution"}
    assert grid["premium_bp"].isna().all()
    assert grid["reason"].str.contains("look normal").all()


@pytest.mark.parametrize(("option", "as_of"), [("", LATEST), ("--as-of 2015-12", EARLIER)])
def test_price_agrees_with_the_grid(built, price, option, as_of):
    figures = ["premium_bp", "lower_bp", "upper_bp", "failure_rate"]
    grid = built.sql(
        "FROM premium_grid WHERE as_of = ? AND asset = 'discount' AND maturity_years = 5 "
        "AND capital_ratio = 0.07 ORDER BY estimator",
        [as_of],
    )
    answers = pd.DataFrame(json.loads(price(f"discount:5y --capital 7% {option}").out))
    assert answers["as_of"].tolist() == [as_of] * 2
    np.testing.assert_allclose(answers[figures], grid[figures], rtol=1e-9)


def test_price_agrees_with_a_stored_scenario(built, price):
    [answer] = json.loads(price("discount:2y --capital 4% --scenario post_accord_high").out)
    stored = built.value(
        "SELECT premium_bp FROM ach_scenarios WHERE as_of = ? AND scenario = 'post_accord_high' "
        "AND maturity_years = 2 AND capital_ratio = 0.04",
        [LATEST],
    )
    assert answer["premium_bp"] == pytest.approx(stored)


def test_price_updates_an_old_fit_from_later_curves(built, price):
    fit = built.sql("FROM ach_fits WHERE as_of = ? AND maturity_years = 1", [EARLIER]).iloc[0]
    weight = fit["next_weight"]
    for change in RATES.diff()["2016-01":"2016-03"]:
        weight += fit["theta"] * (abs(-change * 11 / 12 - fit["p"]) - weight)
    [answer] = json.loads(price("discount:1y --capital 4% --as-of 2015-12 --update-to 2016-03").out)
    assert (answer["as_of"], answer["volatility"]) == (EARLIER, "2016-04")
    assert answer["scale"] == pytest.approx(fit["c0"] * weight)


@pytest.mark.parametrize(
    ("options", "code", "reason"),
    [
        ("--as-of 2002-12", 1, "and 36 are needed"),
        ("--as-of 2010-06", 2, "2015-12-31, 2020-12-31"),
        ("--as-of 2015-12 --update-to 2021-06", 1, "no returns from 2021-01 on"),
        ("--printed --update-to 2010-06", 1, "needs 1982-12"),
    ],
)
def test_price_says_what_the_warehouse_lacks(price, options, code, reason):
    result = price(f"par:5y --capital 7% {options}")
    assert (result.code, result.out) == (code, "")
    assert reason in result.err
