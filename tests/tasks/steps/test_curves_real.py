"""The curve step on FedInvest's 60 month-ends and the ready-made curves beside them."""

import numpy as np
import pandas as pd
import pytest

from fairpremia.models.history import join_sources, month_end_curves

pytestmark = [pytest.mark.full_size, pytest.mark.xdist_group("real_curves")]


@pytest.fixture(scope="module")
def built(build, real_data):
    return build(real_data / "rates", only=["ronn_verma_1986"])  # which needs no rate model


def gap_to_fed_bp(built, real_data):
    """By date and whole year of maturity."""
    fed = pd.read_parquet(real_data / "reference" / "gsw_all_2022_2025.parquet")
    ours = built.sql("FROM zero_curves WHERE source = 'spline'").pivot(
        index="curve_date", columns="maturity_years", values="zero_rate"
    )
    gaps = {years: 1e4 * ours[years] - 100 * fed[f"SVENY{years:02}"] for years in range(1, 21)}
    return pd.DataFrame(gaps).dropna().abs()


def test_every_month_end_has_a_curve_out_to_29_years(built):
    fits = built.sql("""
        SELECT curve_date, status, tax_rate, max(maturity_years) AS longest
        FROM curve_fits JOIN zero_curves USING (curve_date) WHERE source = 'spline' GROUP BY ALL
    """)
    assert fits["curve_date"].dt.to_period("M").nunique() == len(fits) == 60
    assert fits.query("status == 'ok' and tax_rate == 0 and longest > 29").equals(fits)


def test_good_friday_2024_is_fitted_to_closing_prices_alone(built):
    fit = built.sql("FROM curve_fits WHERE curve_date = '2024-03-29'").iloc[0]
    spreads = built.value("""
        SELECT max(ask - bid) FROM treasury_quotes WHERE quote_date = '2024-03-29'
    """)
    assert (spreads, fit["status"]) == (0, "ok")
    assert fit["n_securities"] > 350


def test_the_curves_are_close_to_the_feds(built, real_data):
    gaps = gap_to_fed_bp(built, real_data)
    assert len(gaps) == 35
    assert gaps[[1, 2, 5, 7]].median().max() <= 4
    assert gaps[[10, 20]].max(axis=None) <= 30
    # One known miss, of 16.4 bp at four years. The next test shows its cause.
    misses = gaps.index[gaps[[1, 2, 3, 4, 5]].max(axis=1) > 15]
    assert misses.astype(str).tolist() == ["2022-11-30"]


def test_the_one_miss_goes_with_that_days_closing_prices(build, real_data, tmp_path):
    """The Fed fits closing prices. On this day they are well above FedInvest's bids and asks."""
    table = pd.read_csv(real_data / "rates" / "fedinvest_monthend_2021_2026.csv.gz")
    closing = table.query("price_date == '2022-11-30'").assign(buy_price=0, sell_price=0)
    closing.to_csv(tmp_path / "closing.csv", index=False)
    gaps = gap_to_fed_bp(build(tmp_path / "closing.csv"), real_data)
    assert gaps.loc["2022-11-30", [1, 2, 3, 4, 5]].max() <= 15


def test_every_security_has_a_residual_or_a_reason(built):
    rows = built.sql("""
        SELECT q.kind, residual, excluded_reason FROM treasury_quotes q
        LEFT JOIN bond_residuals r ON (quote_date, q.security_id) = (curve_date, r.security_id)
    """)
    used = rows["excluded_reason"].isna()
    assert len(rows) == 26_611
    assert rows["residual"][used].notna().all()
    assert set(rows["kind"][used]) == {"bill", "note", "bond"}
    assert used.sum() == built.value("SELECT sum(n_securities) FROM curve_fits")


def test_no_real_price_beyond_a_year_or_within_its_spread_is_an_outlier(built):
    outliers = built.sql("""
        SELECT maturity_years, abs(residual) AS miss, (ask - bid) / 2 AS half_spread
        FROM treasury_quotes q
        JOIN bond_residuals r ON (quote_date, q.security_id) = (curve_date, r.security_id)
        WHERE excluded_reason LIKE 'outlier%'
    """)
    assert outliers["maturity_years"].max() < 1
    assert (outliers["miss"] > outliers["half_spread"]).all()


def test_the_joined_history_runs_unbroken_from_1951_by_the_best_source(built):
    history = join_sources(month_end_curves(built.sql("FROM zero_curves")))
    starts = np.flatnonzero(history.sources != np.roll(history.sources, 1))
    assert dict(zip(history.sources[starts], history.months[starts].astype(str), strict=True)) == {
        "mcculloch_kwon_1": "1951-04",
        "mcculloch_kwon_2": "1985-09",
        "liu_wu": "1991-03",
        "spline": "2021-05",
    }
    assert (len(history), history.gaps()) == (900, [])


def test_a_ready_made_curve_keeps_its_listed_points(built):
    misses = built.sql("""
        SELECT source, max(abs(100 * zero_rate - zero_rate_pct)) AS miss
        FROM zero_yields JOIN zero_curves USING (curve_date, source, maturity_years) GROUP BY 1
    """)
    assert len(misses) == 3
    assert misses["miss"].max() < 1e-10
