from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.curves.securities import Securities
from fairpremia.models.curves.selection import Exclusion
from fairpremia.models.curves.spline import fit_spline
from tests.models.curves.markets import (
    TODAY,
    fair_price,
    market,
    quote,
    true_zero_rate,
    with_noise,
    with_rows,
)

BP = 1e-4


def fit(quotes, *arguments, **options):
    return fit_spline(Securities.from_frame(quotes), *arguments, **options)


def worst_error(fitted):
    table = fitted.table()
    return np.abs(table.zero_rate - true_zero_rate(table.maturity_years)).max()


@pytest.fixture(scope="module")
def untaxed():
    return market()


@pytest.fixture(scope="module")
def taxed():
    return market(tax_rate=0.3)


@pytest.mark.parametrize("tax_rate", [0.0, 0.125, 0.3, 0.55])
def test_exact_prices_give_back_the_tax_rate_and_the_curve(tax_rate):
    fitted = fit(market(tax_rate=tax_rate), None)
    assert fitted.tax_rate == tax_rate
    assert fitted.used.all()
    assert worst_error(fitted) < 1 * BP


def test_least_squares_is_the_limit_of_instrumental_variables(untaxed):
    noisy = with_noise(untaxed, seed=1)
    plain, instrumented = fit(noisy, 0.0), fit(noisy, 1e-12)
    for name in ("coefficients", "coefficient_errors", "fitted_price", "error_scale"):
        np.testing.assert_allclose(getattr(plain, name), getattr(instrumented, name), rtol=1e-6)


def test_ignoring_taxes_misses_the_curve(taxed):
    assert worst_error(fit(taxed, 0.3)) < 1 * BP
    assert worst_error(fit(taxed, 0.0)) > 10 * BP


def test_forward_and_par_rates_follow_from_the_discount_function(taxed):
    fitted = fit(taxed, 0.3)
    table = fitted.table()

    def discount(years):
        return fitted.after_tax_discount(np.array([years]))[0]

    for month in (1, 7, 60, 359):
        years, step = month / 12, 1e-5
        forward = np.log(discount(years - step) / discount(years + step)) / (2 * step) / 0.7
        par = (1 - discount(years)) / quad(discount, 0, years)[0] / 0.7
        assert table.forward_rate[month - 1] == pytest.approx(forward, abs=1e-8)
        assert table.par_rate[month - 1] == pytest.approx(par, abs=1e-8)
        assert table.discount[month - 1] == pytest.approx(discount(years) ** (1 / 0.7))
    assert len(table.maturity_years) == 359  # the longest bond is half a month short of 30 years


def test_standard_errors_match_the_scatter_of_repeated_fits(taxed):
    years = np.array([0.25, 1, 5, 10, 25])
    fits = [fit(with_noise(taxed, seed, 2.0), 0.3) for seed in range(300)]
    # 300 draws fix a standard deviation to 4%, and the tolerance is four times that.
    for estimates, errors in [
        ([f.zero_rate(years) for f in fits], [f.zero_rate_error(years) for f in fits]),
        ([f.coefficients for f in fits], [f.coefficient_errors for f in fits]),
    ]:
        np.testing.assert_allclose(np.mean(errors, axis=0), np.std(estimates, axis=0), rtol=0.16)
    assert np.mean([f.error_scale for f in fits]) == pytest.approx(2.0, rel=0.05)


def test_a_wide_spread_gives_a_price_little_weight(untaxed):
    maturity = date(2000, 6, 15)
    price = fair_price(8.0, maturity) + 1

    def pull(half_spread):
        odd = quote(8.0, maturity, price, bid=price - half_spread, ask=price + half_spread)
        return fit(with_rows(untaxed, odd), trim_outliers=False).fitted_price[-1] - (price - 1)

    assert pull(0.0) > 0.9
    assert abs(pull(2.0)) < 0.01


def test_a_callable_runs_to_its_call_above_par_and_to_maturity_below(taxed):
    maturity, call = date(2005, 5, 15), date(2000, 5, 15)
    prices = [fair_price(12.0, maturity, 0.3, call), fair_price(5.0, maturity, 0.3)]
    assert prices[0] > 100 > prices[1]
    rows = [quote(c, maturity, p, call_date=call) for c, p in zip((12.0, 5.0), prices, strict=True)]
    fitted = fit(with_rows(taxed, *rows), 0.3)
    assert fitted.used.all()
    np.testing.assert_allclose(fitted.fitted_price[-2:], prices, atol=0.005)


def test_each_security_left_out_has_its_reason(untaxed):
    maturity = date(1990, 2, 15)
    odd = {
        Exclusion.INDEXED: quote(1.0, maturity, 100, kind="indexed"),
        Exclusion.FLOATING: quote(1.0, maturity, 100, kind="floating"),
        Exclusion.UNPRICED: quote(1.0, maturity, np.nan),
        Exclusion.MATURED: quote(1.0, TODAY, 100),
        Exclusion.UNKNOWN_TERMS: quote(np.nan, maturity, 100, maturity_date=None, kind=None),
        Exclusion.WHEN_ISSUED: quote(7.0, maturity, 100, issue_date=date(1980, 8, 15)),
        Exclusion.TAX_EXEMPT: quote(3.0, maturity, 95, tax_exempt=True),
    }
    fitted = fit(with_rows(untaxed, *odd.values()))
    assert fitted.excluded_reason[len(untaxed) :].tolist() == list(odd)
    assert fitted.n_securities == len(untaxed)
    np.testing.assert_allclose(fitted.coefficients, fit(untaxed).coefficients, rtol=1e-9)
    assert fitted.accrued_interest[-2] == 0
    assert fitted.fitted_price[-1] == pytest.approx(fair_price(3.0, maturity), abs=0.01)


def test_only_flower_bonds_priced_for_estate_tax_are_left_out(untaxed):
    late, early = date(1995, 2, 15), date(1982, 12, 15)
    flowers = [
        (quote(3.0, late, 80.0), True),
        (quote(3.5, late, 83.9), True),
        (quote(4.0, late, 84.1), False),  # over four points above the cheapest
        (quote(0.5, early, 83.0), False),  # matures before 1983
        (quote(3.0, late, 8.0), True),  # misquoted, so not the cheapest
    ]
    quotes = with_rows(untaxed, *(row | {"flower": True} for row, _ in flowers))
    reasons = fit(quotes, trim_outliers=False).excluded_reason[len(untaxed) :]
    assert (reasons == Exclusion.FLOWER).tolist() == [left_out for _, left_out in flowers]
    above_par = with_rows(untaxed, quote(9.0, late, fair_price(9.0, late), flower=True))
    assert fit(above_par).used.all()


def test_four_securities_make_a_curve_and_three_do_not(untaxed):
    assert worst_error(fit(untaxed.iloc[[2, 5, 11, 34]])) < 2 * BP
    with pytest.raises(EstimationError, match="of 3 quoted, 3 are usable"):
        fit(untaxed.iloc[[2, 5, 11]])
    with pytest.raises(EstimationError, match="different maturities"):
        fit(pd.concat([untaxed.iloc[[2, 5]]] * 10))


def test_a_tax_rate_in_percent_is_refused(untaxed):
    with pytest.raises(UsageError, match="must be a fraction"):
        fit(untaxed, 30)
