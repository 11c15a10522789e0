import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from fairpremia.errors import EstimationError
from fairpremia.models.structural.bonds import ShortRate, bond_terms
from fairpremia.models.structural.simulation import PAPER_PROCESS, simulate_bank
from fairpremia.models.structural.vasicek import Bills, fit_vasicek


@pytest.fixture(scope="module")
def quoted():
    return simulate_bank(np.random.default_rng(1)).bills


@pytest.fixture(scope="module")
def constant(quoted):
    rate = quoted.short_rates(PAPER_PROCESS)
    return Bills.from_prices(np.exp(PAPER_PROCESS.log_price(rate, bond_terms(0.2, 0.25))), 0.25)


@pytest.fixture(scope="module")
def dtb3(real_data):
    rates = pd.read_csv(real_data / "rates" / "DTB3.csv", index_col=0, parse_dates=True)
    return pd.to_numeric(rates["DTB3"], errors="coerce").dropna() / 100


@pytest.mark.parametrize(("name", "n_free"), [("quoted", 4), ("constant", 3)])
def test_a_general_optimiser_finds_nothing_higher(request, name, n_free):
    bills = request.getfixturevalue(name)
    fit = fit_vasicek(bills)
    start, scale = np.array(fit.process)[:n_free], fit.standard_errors[:n_free]
    best = minimize(lambda z: -bills.log_likelihood(ShortRate(*start + z * scale)), [0.3] * n_free)
    assert -best.fun == pytest.approx(fit.log_likelihood, abs=1e-5)


def test_quotes_give_back_all_four_parameters(quoted):
    fit = fit_vasicek(quoted)
    assert (np.abs(np.subtract(fit.process, PAPER_PROCESS)) < 3 * fit.standard_errors).all()
    assert fit.standard_errors[3] == pytest.approx(0.6, abs=0.15)  # the paper's are 0.51 to 0.62


def test_a_constant_maturity_cannot_show_the_price_of_risk(constant):
    fit = fit_vasicek(constant)
    assert fit.process.risk_price == 0
    assert np.isnan(fit.standard_errors[3])
    shift = 2 * fit.process.v * bond_terms(fit.process.q, 0.25).j1 / 0.25
    other = fit.process._replace(m=fit.process.m - shift, risk_price=2)
    assert constant.log_likelihood(other) == pytest.approx(fit.log_likelihood, abs=1e-7)


def test_the_1980s(dtb3):
    q, m, v, _ = fit_vasicek(Bills.from_discount_rates(dtb3["1980":"1989"])).process
    assert q == pytest.approx(0.50952, abs=5e-6)
    assert (m, v) == pytest.approx((0.080988, 0.029718), abs=5e-7)


@pytest.mark.parametrize("last_year", [2018, 2022, 2023])
def test_rates_that_rise_from_zero_put_q_at_its_floor(dtb3, last_year):
    fit = fit_vasicek(Bills.from_discount_rates(dtb3[str(last_year - 9) : str(last_year)]))
    assert (fit.q_at_floor, fit.process.q) == (True, 0.01)
    assert list(np.isnan(fit.standard_errors)) == [True, False, False, True]


def test_negative_rates_only_move_the_mean(constant):
    lowered = Bills.from_prices(constant.price * np.exp(0.15 * 0.25), 0.25)
    assert lowered.price.max() > 1
    q, m, v, _ = fit_vasicek(constant).process
    assert fit_vasicek(lowered).process == pytest.approx((q, m - 0.15, v, 0))


def test_a_change_across_missing_days_is_left_out(constant):
    price = np.delete(constant.price, slice(1000, 1500))
    follows = np.arange(len(price) - 1) != 999
    price[1000:] *= 0.97
    assert fit_vasicek(Bills.from_prices(price, 0.25, follows)).process.v < 0.032
    assert fit_vasicek(Bills.from_prices(price, 0.25)).process.v > 0.04


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        (np.linspace(0.01, 0.02, 50), "only 49 daily changes"),
        (np.full(500, 0.00375), "does not vary"),
        (np.random.default_rng(0).uniform(0, 0.05, 500), "no memory"),
    ],
)
def test_rates_that_support_no_fit(rates, message):
    with pytest.raises(EstimationError, match=message):
        fit_vasicek(Bills.from_discount_rates(rates))
