import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.mcculloch.ach import fit_ach
from fairpremia.models.stable.density import stable_logpdf
from fairpremia.models.stable.likelihood import fit_stable
from tests.models.mcculloch.simulated import ach_returns, months, stable_draws

MONTHS = months(381)
RETURNS, _ = ach_returns(381, seed=1, p=0.0003)


@pytest.fixture(scope="module")
def fit():
    return fit_ach(MONTHS, RETURNS)


def test_recovers_simulated_parameters_and_its_intervals_cover_them():
    """Sixty samples of the paper's length; each coverage has a standard error of 3 points."""
    fits = [fit_ach(MONTHS, ach_returns(381, seed, p=0.0003)[0]) for seed in range(60)]
    errors = [fit.conditional for fit in fits]
    assert np.mean([fit.alpha for fit in errors]) == pytest.approx(1.65, abs=0.03)
    assert np.mean([fit.scale for fit in errors]) == pytest.approx(0.8, abs=0.02)
    assert np.mean([fit.theta for fit in fits]) == pytest.approx(0.15, abs=0.015)
    covered = [
        [abs(fit.alpha - 1.65) < 1.96 * fit.alpha_se for fit in errors],
        [abs(math.log(fit.scale / 0.8)) < 1.96 * fit.log_scale_se for fit in errors],
        [abs(fit.location - 0.0003) < 1.96 * fit.location_se for fit in errors],
        [fit.theta_interval[0] <= 0.15 <= fit.theta_interval[1] for fit in fits],
    ]
    assert np.mean(covered, axis=1).min() > 0.85


def test_log_likelihood_is_the_papers_sum_over_369_months(fit):
    errors, scales = fit.conditional, fit.conditional.scale * fit.weights[12:]
    terms = stable_logpdf((RETURNS[12:] - errors.location) / scales, errors.alpha) - np.log(scales)
    assert errors.log_likelihood == pytest.approx(terms.sum(), abs=1e-3)
    assert (errors.n, fit.unconditional.n) == (369, 381)


def test_p_has_settled(fit):
    again = fit_stable(RETURNS[12:], fit.weights[12:])
    assert again.location == pytest.approx(fit.conditional.location, abs=1e-3 * again.location_se)


def test_theta_and_its_interval_are_those_of_a_plain_scan(fit):
    thetas = np.arange(3, 60) / 100
    profile = np.array(
        [fit_ach(MONTHS, RETURNS, theta=t).conditional.log_likelihood for t in thetas]
    )
    inside = thetas[2 * (profile.max() - profile) <= 3.84]
    assert fit.theta == thetas[profile.argmax()]
    assert fit.theta_interval == (inside[0], inside[-1])


def test_ratio_against_a_constant_scale_uses_the_same_months(fit):
    expected = 2 * (fit.conditional.log_likelihood - fit_stable(RETURNS[12:]).log_likelihood)
    assert fit.lr_constant_scale == pytest.approx(expected)
    assert fit.lr_constant_scale_p_value == pytest.approx(chi2.sf(expected, 1), rel=1e-6, abs=0)


def test_a_constant_scale_is_seldom_rejected_when_it_is_true():
    fits = [fit_ach(MONTHS, stable_draws(1.6, 381, seed)) for seed in range(20)]
    assert sum(fit.lr_constant_scale_p_value < 0.05 for fit in fits) <= 2


def test_only_the_coming_months_weight_holds_the_last_surprise(fit):
    expected = fit.theta * abs(fit.errors[-1]) + (1 - fit.theta) * fit.weights[-1]
    assert fit.next_weight == pytest.approx(expected)
    assert fit.scenarios()["most_recent"] == (MONTHS[-1], fit.weights[-1])


def test_no_recent_low_before_1975():
    early = fit_ach(MONTHS - 600, RETURNS, theta=1 / 6)
    assert list(early.scenarios()) == [
        "typical",
        "post_accord_low",
        "post_accord_high",
        "most_recent",
    ]
    assert (early.theta, early.theta_interval) == (1 / 6, None)


@settings(max_examples=10)
@given(st.floats(-9, 9), st.sampled_from([-1, 1]), st.floats(-0.01, 0.01))
def test_unit_sign_and_mean_of_the_returns_do_not_matter(fit, power, sign, shift):
    unit = 2**power
    other = fit_ach(MONTHS, sign * unit * (RETURNS + shift))
    assert (other.theta, other.theta_interval) == (fit.theta, fit.theta_interval)
    ours = [other.conditional.alpha, other.conditional.scale, other.next_weight / unit]
    expected = [fit.conditional.alpha, fit.conditional.scale, fit.next_weight]
    assert ours == pytest.approx(expected, rel=1e-4)


@given(st.floats(1.1, 2), st.floats(0.03, 0.4), st.integers(72, 400), st.integers(0, 10_000))
def test_any_simulated_sample_gets_a_fit(alpha, theta, n, seed):
    returns, _ = ach_returns(n, seed, alpha=alpha, theta=theta, c0=0.7)
    fit = fit_ach(months(n), returns)
    assert fit.theta_interval[0] <= fit.theta <= fit.theta_interval[1]
    assert 0.5 <= fit.conditional.alpha <= 2
    assert 0 < fit.next_weight < np.inf


def test_pegged_months_are_left_out(fit):
    pegged = fit_ach(MONTHS, np.where((MONTHS[100] <= MONTHS) & (MONTHS[130] > MONTHS), 0, RETURNS))
    assert (pegged.n_pegged, pegged.conditional.n) == (28, 369 - 28)


@pytest.mark.parametrize(
    ("returns", "reason"),
    [
        (RETURNS[:71], "there are 59 monthly returns .* 60 are needed"),
        (np.zeros(381), "379 in which rates were pegged"),
        (np.append(RETURNS[:-1], np.nan), "no return for 2021-09"),
        (np.where(MONTHS[-6] == MONTHS, np.nan, RETURNS), "only 5 months follow the last gap"),
        (np.array([]), "there are 0"),
    ],
)
def test_says_why_there_is_no_fit(returns, reason):
    with pytest.raises(EstimationError, match=reason):
        fit_ach(MONTHS[: returns.size], returns)


def test_refuses_wrong_arguments():
    with pytest.raises(UsageError, match="ascending"):
        fit_ach(MONTHS[::-1], RETURNS)
    with pytest.raises(UsageError, match="one return for each month"):
        fit_ach(MONTHS[1:], RETURNS)
    with pytest.raises(UsageError, match="theta"):
        fit_ach(MONTHS, RETURNS, theta=1)
