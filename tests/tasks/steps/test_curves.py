"""The curve step, from files to tables, on made-up markets of 1980."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from fairpremia.settings.curve import CurveSettings
from tests.models.curves.markets import market, true_zero_rate, with_noise

pytestmark = pytest.mark.xdist_group("curves")

CURVE = "SELECT * FROM zero_curves WHERE curve_date = '1980-06-30' ORDER BY maturity_years"


@pytest.fixture(scope="module")
def quotes():
    """Priced at a tax rate of 30%."""
    made_up = with_noise(market(tax_rate=0.3), seed=1, half_spreads=0.1)
    return made_up.assign(security_id=[f"X{number:03}" for number in made_up.index])


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    def save_csv(table):
        path = tmp_path_factory.mktemp("files") / "table.csv"
        table.to_csv(path, index=False)
        return path

    return save_csv


@pytest.fixture(scope="module")
def one_day(build, save, quotes):
    return build(save(quotes))


def largest_error_bp(curve):
    return 1e4 * (curve["zero_rate"] - true_zero_rate(curve["maturity_years"])).abs().max()


def test_one_days_quotes_alone_give_one_curve_with_the_tax_rate_estimated(one_day, quotes):
    (fit,) = one_day.sql("FROM curve_fits").itertuples()
    curve = one_day.sql("FROM zero_curves ORDER BY maturity_years")
    assert (fit.status, fit.n_securities) == ("ok", len(quotes))
    assert fit.tax_rate == pytest.approx(0.3, abs=0.002)
    assert len(fit.coefficients) == len(fit.coefficients_se) == len(fit.knots_years) + 1
    assert curve["maturity_years"].tolist() == (np.arange(1, 360) / 12).tolist()
    assert largest_error_bp(curve) < 2
    assert (curve["zero_rate_se"] > 0).all()


def test_a_given_tax_rate_is_used(build, save, quotes):
    built = build(save(quotes), overrides=["curve.tax_rate=0"])
    assert built.value("SELECT tax_rate FROM curve_fits") == 0
    assert largest_error_bp(built.sql(CURVE)) > 10
    built.run(overrides=["curve.tax_rate=0.3"])
    assert built.value("SELECT tax_rate FROM curve_fits") == 0.3
    assert largest_error_bp(built.sql(CURVE)) < 2


@pytest.mark.parametrize(
    ("setting", "rates"), [(None, [None, 0]), ("estimate", [None, None]), (0.2, [0.2, 0.2])]
)
def test_by_default_the_tax_rate_is_estimated_until_1987(setting, rates):
    days = date(1986, 12, 31), date(1987, 1, 2)
    assert [CurveSettings(tax_rate=setting).tax_rate_on(day) for day in days] == rates


def test_one_absurd_price_is_named_and_does_not_bend_the_curve(build, save, quotes, one_day):
    spoilt = quotes.copy()
    spoilt.loc[80, ["bid", "ask"]] /= 10
    built = build(save(spoilt))
    (left_out,) = built.sql("FROM bond_residuals WHERE excluded_reason IS NOT NULL").itertuples()
    assert (left_out.security_id, left_out.excluded_reason[:7]) == ("X080", "outlier")
    assert left_out.residual == pytest.approx(-0.9 * quotes["bid"][80], abs=0.1)
    assert (built.sql(CURVE)["zero_rate"] - one_day.sql(CURVE)["zero_rate"]).abs().max() < 1e-5


def test_other_days_leave_a_curve_as_it_was_and_a_thin_day_says_why_it_has_none(
    build, save, quotes, one_day
):
    earlier, thin = (
        quotes.assign(quote_date="1980-06-27"),
        quotes[:3].assign(quote_date="1980-07-01"),
    )
    built = build(save(pd.concat([thin, quotes[::-1], earlier])))
    assert built.sql(CURVE).equals(one_day.sql(CURVE))
    fits = built.sql("FROM curve_fits ORDER BY curve_date")
    assert fits["status"].tolist() == ["ok", "ok", "insufficient_data"]
    assert "needs 4 usable securities" in fits["reason"][2]
    reasons = built.sql("FROM bond_residuals WHERE curve_date = '1980-07-01'")["excluded_reason"]
    assert reasons.tolist() == ["no curve could be fitted on this date"] * 3


def test_crsp_prices_wait_for_their_issues_and_then_give_the_same_curve(
    build, save, quotes, one_day
):
    number, is_bill = 200_000 + quotes.index, quotes["kind"] == "bill"
    prices = {"MCALDT": quotes["quote_date"], "TMBID": quotes["bid"], "TMASK": quotes["ask"]}
    issues = {
        "TMATDT": quotes["maturity_date"],
        "TCOUPRT": quotes["coupon_pct"],
        "TNIPPY": np.where(is_bill, 0, 2),
        "ITYPE": np.where(is_bill, 4, 1),
        "ITAX": 1,
        "IFLWR": 1,
    }
    built = build(save(pd.DataFrame({"KYTREASNO": number} | prices)))
    assert built.value("SELECT status FROM curve_fits") == "insufficient_data"
    assert "Add the issues file" in built.messages
    built.run(save(pd.DataFrame({"KYTREASNO": number} | issues)))
    pd.testing.assert_frame_equal(built.sql(CURVE), one_day.sql(CURVE))
    assert "Add the issues file" not in built.messages


def test_a_gap_in_the_months_is_reported(build, save):
    months = pd.date_range("1990-01-31", "1990-12-31", freq="ME").delete([5, 6])
    points = [(month.date(), years, 5 + years / 10) for month in months for years in (1, 5, 10)]
    yields = pd.DataFrame(points, columns=["curve_date", "maturity_years", "zero_rate_pct"])
    built = build(save(yields), only=["mcculloch_1981"])
    assert "gap from 1990-06 to 1990-08" in built.messages
    assert built.value("SELECT count(*) FROM zero_curves WHERE source = 'plain'") == 10 * 120
