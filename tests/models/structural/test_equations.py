import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from fairpremia.errors import UsageError
from fairpremia.models.structural.dms import solve_dms
from fairpremia.models.structural.ronn_verma import solve_ronn_verma


@pytest.fixture(scope="module")
def banks():
    """From nearly worthless to nearly debt-free, as equity, sigma_E and phi_E; debt is 100."""
    rng = np.random.default_rng(3)
    sigma_e = 10 ** rng.uniform(-2, 0.7, 2000)
    return 10 ** rng.uniform(-2, 3, 2000), sigma_e, rng.uniform(-1, 1, 2000) * sigma_e / 0.03


def test_ronn_verma_on_the_worked_example():
    fit = solve_ronn_verma(5, 0.3, 100)
    assert fit.asset_value == pytest.approx(101.999881, abs=5e-7)
    assert fit.sigma_v == pytest.approx(0.01471044, abs=5e-9)
    assert fit.premium_bp == pytest.approx(6.12765, abs=5e-6)


@pytest.mark.parametrize(("sigma_b", "c"), [(0, 0), (0.005, 0.3), (0.02, -0.9)])
def test_ronn_verma_meets_its_equations(banks, sigma_b, c):
    equity, sigma_e, _ = banks
    fit = solve_ronn_verma(equity, sigma_e, 100, bond_volatility=sigma_b, bond_correlation=c)
    delta = np.sqrt(fit.sigma_v**2 + sigma_b**2 - 2 * c * fit.sigma_v * sigma_b)
    h = np.log(fit.asset_value / 97) / delta + delta / 2
    held = fit.asset_value * ndtr(h)
    assert fit.solved.all()
    assert held - 97 * ndtr(h - delta) == pytest.approx(equity, rel=1e-10)
    assert fit.sigma_v * held / equity == pytest.approx(sigma_e, rel=1e-10)


def test_dms_recovers_the_reference_cases():
    cases = pd.read_csv(Path(__file__).with_name("worked_cases.csv"))
    fit = solve_dms(
        *(cases.equity, cases.sigma_E, cases.phi_E, cases.F, cases.q, cases.v),
        horizon_years=cases.T_years,
        forbearance=cases.rho,
        quarterly_dividend=cases.dividend_per_asset * cases.V,
    )
    assert fit.asset_value == pytest.approx(cases.V.to_numpy(), rel=1e-7)
    assert fit.phi_v == pytest.approx(cases.phi_V.to_numpy(), abs=1e-7)
    assert fit.psi == pytest.approx(cases.psi.to_numpy(), rel=1e-7)
    assert fit.premium_bp == pytest.approx(cases.ipp_bp.to_numpy(), rel=1e-6)
    assert (fit.n_solutions == 1).all()


def test_dms_solves_whatever_has_a_solution(banks):
    fit = solve_dms(*banks, 100, 0.5, 0.03)
    assert fit.solved.all()
    assert fit.equity_value == pytest.approx(banks[0], rel=1e-10)
    assert fit.sigma_e == pytest.approx(banks[1], rel=1e-10)


def test_dms_without_rate_risk_is_ronn_verma(banks):
    plain = solve_ronn_verma(*banks[:2], 100)
    assert solve_dms(*banks, 100, 1, 0).premium_bp == pytest.approx(plain.premium_bp, rel=1e-8)


def test_no_solution_is_no_number():
    fit = solve_dms(5, [0.2, 0.3], -25, 100, 1, 0.01)
    assert list(fit.solved) == [False, True]
    assert list(fit.n_solutions) == [0, 1]
    assert np.isnan([fit.premium_bp[0], fit.asset_value[0], fit.psi[0]]).all()


def test_several_solutions_are_counted():
    rng = np.random.default_rng(4)
    equity, sigma_e = 10 ** rng.uniform(-3, 0, 3000), rng.uniform(2, 5, 3000)
    fit = solve_dms(equity, sigma_e, rng.uniform(0.97, 1, 3000) * sigma_e / 0.03, 100, 0.2, 0.03)
    assert set(fit.n_solutions) == {1, 3}
    assert fit.solved.all()


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_currency_unit_does_not_matter(banks, unit):
    equity, sigma_e, phi_e = banks

    def premia(k):
        paid = {"quarterly_dividend": 0.01 * k * equity}
        return np.array(
            [
                solve_ronn_verma(k * equity, sigma_e, k * 100, **paid).premium_bp,
                solve_dms(k * equity, sigma_e, phi_e, k * 100, 1, 0.03, **paid).premium_bp,
            ]
        )

    np.testing.assert_allclose(premia(unit), premia(1), rtol=1e-8, atol=1e-20)


def test_a_bank_is_solved_the_same_alone_as_among_others(banks):
    together = solve_dms(*banks, 100, 1, 0.03, quarterly_dividend=1e-3).premium_bp
    for i in range(0, 2000, 20):
        own = [series[i : i + 1] for series in banks]
        assert solve_dms(*own, 100, 1, 0.03, quarterly_dividend=1e-3).premium_bp == together[i]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"equity_value": 0}, "equity_value must be positive"),
        ({"sigma_e": math.nan}, "sigma_e must be positive"),
        ({"debt": [100, -1]}, "debt must be positive"),
        ({"bond_correlation": 2}, "between -1 and 1"),
        ({"quarterly_dividend": -1}, "quarterly_dividend must be zero or more"),
        ({"bond_volatility": math.nan}, "bond_volatility must be zero or more"),
    ],
)
def test_wrong_arguments_are_named(wrong, message):
    with pytest.raises(UsageError, match=message):
        solve_ronn_verma(**{"equity_value": 5, "sigma_e": 0.3, "debt": 100} | wrong)


def test_dms_names_a_missing_elasticity():
    with pytest.raises(UsageError, match="phi_e must be finite"):
        solve_dms(5, 0.3, math.nan, 100, 1, 0.01)
