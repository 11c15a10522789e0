"""Both McCulloch estimators on the real curves, against the papers and an outside calculation."""

import json
from collections import Counter

import pandas as pd
import pytest

from fairpremia.models.history import join_sources, month_end_curves
from fairpremia.models.mcculloch.ach import fit_ach
from fairpremia.models.mcculloch.printed import printed_1985
from fairpremia.models.mcculloch.returns import excess_returns
from fairpremia.papers import printed_table
from fairpremia.replication import mcculloch1981, mcculloch1985
from fairpremia.replication.evidence import Evidence

pytestmark = [pytest.mark.full_size, pytest.mark.xdist_group("mcculloch_real")]

DATES = ["1977-05-31", "1982-12-31", "2021-12-31", "2022-12-31", "2026-03-31"]
TABLE_1 = printed_table("mcculloch1985_table1").set_index(["quantity", "maturity_years"])
SCENARIOS = ["post_accord_low", "recent_low", "post_accord_high", "most_recent"]


@pytest.fixture(scope="module")
def built(build, real_data):
    return build(real_data / "rates", as_of=DATES, only=["mcculloch_1981", "mcculloch_1985"])


@pytest.fixture(scope="module")
def history(built):
    curves = built.sql("FROM zero_curves WHERE curve_date < '1986-01-01'")
    return join_sources(month_end_curves(curves))


@pytest.fixture(scope="module")
def fits(built):
    return built.sql("FROM ach_fits WHERE as_of = '1982-12-31' ORDER BY maturity_years")


def printed(quantity, column="value"):
    return TABLE_1.loc[quantity, column].to_numpy()


@pytest.mark.parametrize(
    ("column", "quantity", "factor", "tolerance"),
    [
        ("alpha", "alpha", 1, {"abs": 0.015}),
        ("c0", "c0", 1, {"abs": 0.005}),
        ("theta", "theta", 1, {"abs": 0.02}),
        ("theta_lower", "theta_ci95_low", 1, {"abs": 0.02}),
        ("theta_upper", "theta_ci95_high", 1, {"abs": 0.02}),
        ("alpha_se", "alpha_se", 1, {"rel": 0.1}),
        ("log_c0_se", "c0_se_pct", 100, {"rel": 0.1}),
        ("p_se", "p_se_pct_per_month", 100, {"rel": 0.1}),
        ("lr_constant_scale", "lr_theta_eq_0", 1, {"abs": 1.5}),
        ("weight", "w_most_recent_pct", 100, {"rel": 0.06}),
    ],
)
def test_1985_table_1(fits, column, quantity, factor, tolerance):
    assert factor * fits[column].to_numpy() == pytest.approx(printed(quantity), **tolerance)


def test_1985_term_premia_normality_and_unconditional_fits(fits):
    miss = (100 * fits["p"] - printed("p_pct_per_month")) / printed("p_se_pct_per_month")
    assert miss.abs().max() < 0.2
    assert fits["lr_normal"].min() > 20
    assert fits["n_months"].tolist() == [369] * 6
    independent_fit = [1.244, 1.225, 1.216, 1.264, 1.262, 1.315]
    assert fits["unconditional_alpha"].tolist() == pytest.approx(independent_fit, abs=0.01)
    implied_by_table_2 = printed_1985("typical").weight
    assert fits["unconditional_scale"].to_numpy() == pytest.approx(implied_by_table_2, rel=0.01)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_1985_selected_weights_and_their_months(built, scenario):
    rows = built.sql(
        "SELECT DISTINCT maturity_years, strftime(month, '%Y-%m') AS month, weight "
        "FROM ach_scenarios WHERE as_of = '1982-12-31' AND scenario = ? ORDER BY 1",
        [scenario],
    )
    assert rows["month"].tolist() == printed(f"w_{scenario}_pct", "month").tolist()
    assert 100 * rows["weight"].to_numpy() == pytest.approx(printed(f"w_{scenario}_pct"), rel=0.06)


def test_1985_selected_weights_are_closer_at_the_printed_theta(history):
    sample = history.between(None, "1982-12")
    for years, theta in TABLE_1.loc["theta", "value"].items():
        fit = fit_ach(sample.months, excess_returns(sample, "discount", years), theta=theta)
        ours = [100 * fit.scenarios()[scenario][1] for scenario in SCENARIOS]
        theirs = [TABLE_1.loc[(f"w_{scenario}_pct", years), "value"] for scenario in SCENARIOS]
        assert ours == pytest.approx(theirs, rel=0.02)


def test_1985_december_premia(built):
    where = "scenario = 'most_recent' and capital_ratio = 0.04"
    ours = built.sql(f"FROM ach_scenarios WHERE as_of = '1982-12-31' AND {where} ORDER BY ALL")
    theirs = [3.94, 24.4, 75.8, 165, 509, 847]
    assert ours["premium_bp"].tolist() == pytest.approx(theirs, rel=0.05)


def test_1981_scales_of_the_last_ten_years(built):
    theirs = printed_table("mcculloch1981_table1").query("period == 'past_10_years'")
    ours = built.sql("FROM stable_scales WHERE as_of = '1977-05-31'")
    assert ours["extrapolated"].tolist() == (ours["maturity_years"] > 10).tolist()
    cells = pd.merge(ours.query("maturity_years <= 10"), theirs, on=["asset", "maturity_years"])
    miss = (100 * cells["scale"] / cells["scale_monthly_pct"] - 1).abs().groupby(cells["asset"])
    assert len(cells) == 16
    assert (miss.max() < pd.Series({"amortized": 0.10, "discount": 0.02, "par": 0.07})).all()


@pytest.mark.parametrize(
    ("as_of", "bp"), [("2021-12-31", 8), ("2022-12-31", 38), ("2026-03-31", 18)]
)
def test_five_year_zero_at_seven_percent_capital(built, as_of, bp):
    ours = built.value(
        "SELECT premium_bp FROM premium_grid WHERE estimator = 'mcculloch_1985' AND as_of = ? "
        "AND maturity_years = 5 AND capital_ratio = 0.07",
        [as_of],
    )
    assert ours == pytest.approx(bp, rel=0.15)


def test_every_cell_is_priced_and_volatility_is_traced_from_1951(built):
    assert built.value("SELECT count(premium_bp) FROM premium_grid") == len(DATES) * 228
    months = "SELECT count(*) FROM ach_weights WHERE as_of = '2026-03-31' AND maturity_years = 1"
    assert built.value(months) == 75 * 12


def test_the_term_premium_settles_where_plain_repetition_crawls(history):
    sample = history.between(None, "1957-12")
    fit = fit_ach(sample.months, excess_returns(sample, "discount", 1))
    assert fit.theta_interval[0] <= fit.theta <= fit.theta_interval[1]


def test_price_carries_the_printed_fit_to_today(built, cli):
    question = ["price", "discount:5y", "--capital", "7%", "--format", "json"]
    question += ["--estimator", "mcculloch_1985", "--home", built.home.root]
    [refitted] = json.loads(cli(*question).out)
    [updated] = json.loads(cli(*question, "--printed", "--update-to", "2026-03").out)
    assert updated["volatility"] == refitted["volatility"] == "2026-04"
    assert updated["scale"] == pytest.approx(refitted["scale"], rel=0.15)


@pytest.mark.parametrize(
    ("paper", "verdicts"),
    [
        (mcculloch1981, {"reproduced": 425, "differs": 19}),
        (mcculloch1985, {"reproduced": 428, "differs": 11}),
    ],
)
def test_replication_from_the_yields(history, paper, verdicts):
    checks = list(paper.checks(Evidence(history)))
    assert [check for check in checks if check.is_surprise] == []
    assert Counter(check.verdict for check in checks) == verdicts


def test_1985_figure_2_peaks_where_table_1_says(history):
    figures = mcculloch1985.figures(Evidence(history))
    weights = pd.Series(*figures["mcculloch_1985_figure2"].axes[0].lines[0].get_data()[::-1])
    assert len(figures) == 3
    assert (f"{weights.idxmax():%Y-%m}", round(weights.max(), 1)) == ("1980-06", 1.3)
