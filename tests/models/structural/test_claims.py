import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from fairpremia.models.structural.bonds import ShortRate, bond_terms
from fairpremia.models.structural.claims import call, implied_log_assets, value_claims

CASES = pd.read_csv(Path(__file__).with_name("worked_cases.csv"))
COLUMNS = {
    "delta": "delta",
    "sigma_V": "sigma_v",
    "equity": "equity_value",
    "insurance": "insurance_value",
    "ipp_bp": "premium_bp",
    "omega": "omega",
    "put_elasticity": "put_elasticity",
    "phi_E": "phi_e",
    "phi_I": "phi_i",
    "sigma_E": "sigma_e",
    "sigma_I": "sigma_i",
}
EXAMPLE = {"debt": 97, "phi_v": -2, "psi": 0.04, "q": 0.2, "v": 0.03}


@pytest.mark.parametrize("case", list(CASES.itertuples()), ids=list(CASES["case"]))
def test_the_reference_cases(case):
    claims = value_claims(
        *(case.V, case.F, case.phi_V, case.psi, case.q, case.v),
        horizon_years=case.T_years,
        forbearance=case.rho,
        quarterly_dividend=case.dividend_per_asset * case.V,
    )
    assert bond_terms(case.q, case.T_years).duration == pytest.approx(case.B, rel=1e-8)
    for column, name in COLUMNS.items():
        assert getattr(claims, name) == pytest.approx(getattr(case, column), rel=1e-8), name


@pytest.mark.parametrize("q", [0, 1e-9, 1e-5, 0.0199, 0.0201, 0.2, 1, 20])
@pytest.mark.parametrize("years", [1 / 252, 1, 5])
def test_delta_against_quadrature(q, years):
    def variance_rate(u):
        duration = -math.expm1(-q * u) / q if q else u
        return (-0.4 + duration) ** 2 * 0.03**2 + 0.002**2

    expected = quad(variance_rate, 0, years, epsabs=0, epsrel=1e-13)[0]
    delta = value_claims(100, 97, -0.4, 0.002, q, 0.03, horizon_years=years).delta
    assert delta**2 == pytest.approx(expected, rel=1e-10, abs=0)


def test_the_worked_example_with_dividends():
    claims = value_claims(100, **EXAMPLE, quarterly_dividend=100 * (1 - 0.99**0.25))
    found = (
        claims.equity_value,
        claims.insurance_value,
        claims.phi_e,
        claims.phi_i,
        claims.sigma_e,
    )
    assert found == pytest.approx((6.414130, 1.532433, -15.343444, 24.409901, 0.700497), abs=5e-7)


def test_the_values_against_a_risk_neutral_simulation():
    rng, n_paths, n_steps = np.random.default_rng(1995), 100_000, 50
    process, step = ShortRate(0.2, 0.1, 0.03), 1 / n_steps
    rate, log_assets, accrued = np.full(n_paths, 0.08), np.zeros(n_paths), np.zeros(n_paths)
    for _ in range(n_steps):
        dz, dw = math.sqrt(step) * rng.standard_normal((2, n_paths))
        change = 0.2 * (0.1 - rate) * step + 0.03 * dz
        accrued += (rate + change / 2) * step
        log_assets += -0.06 * dz + 0.04 * dw
        rate += change
    assets_today = 100 * np.exp(log_assets - (0.06**2 + 0.04**2) / 2)
    debt_today = 97 * np.exp(-accrued - process.log_price(0.08, bond_terms(0.2, 1)))
    claims = value_claims(100, **EXAMPLE)
    for value, payoff in (
        (claims.equity_value, np.maximum(assets_today - 0.97 * debt_today, 0)),
        (claims.insurance_value, np.maximum(debt_today - assets_today, 0)),
    ):
        assert value == pytest.approx(payoff.mean(), abs=4 * payoff.std() / math.sqrt(n_paths))


def test_the_elasticities_against_a_move_in_rates():
    moves = np.array([1e-6, -1e-6])
    debt = 97 * np.exp(-bond_terms(0.2, 1).duration * moves)
    moved = value_claims(100 * np.exp(-2 * moves), **EXAMPLE | {"debt": debt})
    claims = value_claims(100, **EXAMPLE)
    assert np.diff(np.log(moved.equity_value)) / -2e-6 == pytest.approx(claims.phi_e, rel=1e-7)
    assert np.diff(np.log(moved.insurance_value)) / -2e-6 == pytest.approx(claims.phi_i, rel=1e-7)


def test_put_call_parity_without_forbearance():
    claims = value_claims(100, **EXAMPLE, forbearance=1)
    assert claims.insurance_value == pytest.approx(claims.equity_value - 100 + 97, rel=1e-12)


def test_worthless_insurance_has_no_elasticity():
    claims = value_claims([120, 300], 100, -1, 0.01, 1, 0.001)
    assert 0 < claims.premium_bp[0] < 1e-60
    assert np.isfinite(claims.phi_i[0])
    assert claims.premium_bp[1] == 0
    assert np.isnan([claims.phi_i[1], claims.put_elasticity[1], claims.sigma_i[1]]).all()


def test_dividends_cannot_take_more_than_the_assets():
    assert value_claims(100, **EXAMPLE, quarterly_dividend=150).premium_bp == 1e4


def test_the_bond_price_of_the_2002_paper():
    log_price = ShortRate(0.2, 0.1, 0.03, 2).log_price(0.08, bond_terms(0.2, 1))
    assert math.exp(log_price) == pytest.approx(0.8959777074, abs=1e-10)


@given(st.floats(-6, 1), st.floats(-3, 0.3))
def test_inverting_equity_gives_it_back(log_equity, log_delta):
    equity, delta = np.array(10**log_equity), np.array(10**log_delta)
    assets = np.exp(implied_log_assets(equity, delta))
    assert call(assets, 1.0, delta)[0] == pytest.approx(equity, rel=1e-10)
