import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import levy_stable

from fairpremia.models.mcculloch import jumps
from fairpremia.models.mcculloch.printed import printed_1985
from fairpremia.papers import printed_table

scales = st.floats(1e-5, 0.05)
alphas = st.floats(0.5, 1.999)
capital_ratios = st.floats(0.001, 0.95)


@pytest.mark.parametrize("alpha", [0.5, 0.99, 1, 1 + 1e-9, 1.001, 1.25, 1.5, 1.9, 1.9999, 2])
@pytest.mark.parametrize("capital_ratio", [0.001, 0.01, 0.07, 0.3, 0.9])
def test_loss_equals_the_papers_integral(alpha, capital_ratio):
    r = 1 - capital_ratio
    x = -math.log(r)
    integral, _ = quad(lambda u: math.exp(-x * math.exp(u) - alpha * u), 0, 20, epsabs=1e-13)
    expected = r - alpha * integral
    assert jumps.loss_given_failure(alpha, capital_ratio) == pytest.approx(expected, abs=1e-9)


def test_reference_loss():
    assert jumps.loss_given_failure(1.5, 0.07) == pytest.approx(0.0862466536, abs=1e-9)


def test_premium_is_the_insurers_mean_loss_in_a_simulation():
    """Monthly steps so small beside the capital that only single jumps matter."""
    rng, scale, r = np.random.default_rng(1978), 0.002, 0.93
    assets = np.exp(
        levy_stable.rvs(1.5, 0, scale=scale, size=3_000_000, random_state=rng).clip(max=0)
    )
    assert jumps.failure_rate(scale, 1.5, 1 - r) == pytest.approx(
        12 * (assets < r).mean(), rel=0.06
    )
    loss = 12 * np.maximum(r - assets, 0).mean() / r
    assert jumps.fair_premium(scale, 1.5, 1 - r) == pytest.approx(loss, rel=0.1)


def test_normal_returns_and_riskless_assets_cost_nothing():
    assert jumps.fair_premium([0.01, 0], [2, 1.5], 0.07).tolist() == [0, 0]
    assert jumps.capital_for_premium([0.01, 0], [2, 1.5], 0.001).tolist() == [0, 0]


@pytest.mark.filterwarnings("error")
def test_impossible_capital_has_no_premium():
    assert np.isnan(jumps.fair_premium(0.01, 1.5, [-0.1, 0, 1, 2, np.nan])).all()


@given(scales, alphas, capital_ratios)
def test_premium_falls_with_capital_and_rises_as_scale_to_the_alpha(scale, alpha, q):
    premium = jumps.fair_premium(scale, alpha, q)
    assert 0 < jumps.fair_premium(scale, alpha, q + 0.01) < premium
    assert premium < jumps.failure_rate(scale, alpha, q)
    assert jumps.fair_premium(2 * scale, alpha, q) == pytest.approx(2**alpha * premium)


@given(scales, alphas, capital_ratios)
def test_capital_inverts_the_premium_and_the_failure_rate(scale, alpha, q):
    premium, rate = jumps.fair_premium(scale, alpha, q), jumps.failure_rate(scale, alpha, q)
    assert jumps.capital_for_premium(scale, alpha, premium) == pytest.approx(q)
    assert jumps.capital_for_failure_rate(scale, alpha, rate) == pytest.approx(q)


def test_a_banks_capital_does_not_depend_on_the_others_in_its_batch():
    scale = np.geomspace(1e-6, 0.1, 40)
    alone = [jumps.capital_for_premium(one, 1.6, 5e-4) for one in scale]
    assert np.array_equal(jumps.capital_for_premium(scale, 1.6, 5e-4), alone)


@given(scales, st.floats(1.1, 1.95), capital_ratios, st.floats(-0.9, 0.9))
def test_standard_error_is_the_delta_method_on_the_premium(scale, alpha, q, correlation):
    below, above = np.log(jumps.fair_premium(scale, [alpha - 1e-5, alpha + 1e-5], q))
    slopes = np.array([(above - below) / 2e-5 * 0.08, alpha * 0.05])
    expected = math.sqrt(slopes @ [[1, correlation], [correlation, 1]] @ slopes)
    ours = jumps.log_premium_se(scale, alpha, q, 0.08, 0.05, correlation)
    assert ours == pytest.approx(expected, rel=1e-5)


def test_table_3_holds_loosely_with_the_footnotes_correlation():
    for scenario, cells in printed_table("mcculloch1985_table3").groupby("scenario"):
        fit = printed_1985(scenario)
        i = np.searchsorted(fit.maturity_years, cells["maturity_years"])
        terms = (fit.c0 * fit.weight)[i], fit.alpha[i], cells["capital_ratio"]
        ours = jumps.log_premium_se(*terms, fit.alpha_se[i], fit.log_c0_se[i], 0.34)
        assert ours == pytest.approx(cells["se_log_premium"].to_numpy(), abs=0.025)


def test_no_interval_when_alpha_may_be_two():
    lower, upper = jumps.premium_interval(0.01, [1.7, 1.9], 0.07, 0.08, 0.05, 0.3)
    assert lower[0] < jumps.fair_premium(0.01, 1.7, 0.07) < upper[0]
    assert np.isnan([lower[1], upper[1]]).all()
