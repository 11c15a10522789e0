import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import levy_stable, norm

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.stable.density import stable_logpdf
from fairpremia.models.stable.likelihood import fit_normal, fit_stable


def draw(alpha, size, seed):
    return levy_stable.rvs(alpha, 0, size=size, random_state=np.random.default_rng(seed))


def log_likelihood(values, alpha, scale, location):
    return stable_logpdf(values, alpha, scale, location).sum()


def test_finds_the_maximum_that_a_simplex_search_finds():
    values = draw(1.6, 369, 1)
    options = {"xatol": 1e-8, "fatol": 1e-10}
    best = minimize(
        lambda x: -log_likelihood(values, *x), [1.5, 1, 0.1], method="Nelder-Mead", options=options
    )
    fit = fit_stable(values)
    assert [fit.alpha, fit.scale, fit.location] == pytest.approx(best.x, abs=1e-5)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-8)


@pytest.mark.parametrize("alpha", [0.7, 1.0, 1.3, 1.6, 1.9])
def test_recovers_simulated_parameters_under_known_weights(alpha):
    weights = np.random.default_rng(2).lognormal(size=20_000)
    fit = fit_stable(0.002 + 0.01 * weights * draw(alpha, weights.size, 3), weights)
    assert abs(fit.alpha - alpha) < 3 * fit.alpha_se < 0.04
    assert abs(math.log(fit.scale / 0.01)) < 3 * fit.log_scale_se < 0.05
    assert abs(fit.location - 0.002) < 3 * fit.location_se < 2e-4


def test_standard_errors_match_the_spread_of_estimates():
    fits = [fit_stable(values) for values in draw(1.5, (600, 369), 4)]
    estimates = np.array([[fit.alpha, math.log(fit.scale), fit.location] for fit in fits])
    errors = np.array([[fit.alpha_se, fit.log_scale_se, fit.location_se] for fit in fits])
    assert errors.mean(axis=0) == pytest.approx(estimates.std(axis=0), rel=0.1)
    covered = (np.abs(estimates - [1.5, 0, 0]) < 1.96 * errors).mean(axis=0)
    assert covered == pytest.approx([0.95] * 3, abs=0.03)


@pytest.mark.parametrize(("alpha", "correlation"), [(1.3, 0.29), (1.7, 0.34)])
def test_correlation_of_alpha_and_scale_is_dumouchels(alpha, correlation):
    """As quoted in McCulloch (1985), footnote 8."""
    fit = fit_stable(draw(alpha, 200_000, 5))
    assert fit.alpha_scale_correlation == pytest.approx(correlation, abs=0.02)


@given(st.floats(0.6, 2), st.integers(30, 400), st.integers(0, 10_000))
def test_no_sample_is_likelier_under_the_truth_than_under_its_fit(alpha, size, seed):
    values = draw(alpha, size, seed)
    fit = fit_stable(values)
    assert fit.log_likelihood >= log_likelihood(values, alpha, 1, 0) - 1e-6
    at_fit = log_likelihood(values, fit.alpha, fit.scale, fit.location)
    assert fit.log_likelihood == pytest.approx(at_fit, abs=1e-6)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(unit):
    values = draw(1.6, 369, 6)
    plain, scaled = fit_stable(values), fit_stable(unit * values)
    assert [scaled.alpha, scaled.alpha_se] == pytest.approx([plain.alpha, plain.alpha_se])
    assert [scaled.scale / unit, scaled.location / unit] == pytest.approx(
        [plain.scale, plain.location]
    )


def test_thin_tails_give_the_normal_distribution_and_no_standard_errors():
    values = np.linspace(0, 1, 200)
    fit = fit_stable(values)
    assert [fit.alpha, fit.scale, fit.location] == pytest.approx([2, values.std() / 2**0.5, 0.5])
    assert math.isnan(fit.alpha_se)


def test_normal_fit_is_the_maximum_of_the_normal_likelihood():
    values, weights = draw(2, 50, 7), np.linspace(1, 3, 50)
    best = minimize(
        lambda x: -norm.logpdf(values, x[0], x[1] * weights).sum(), [0, 1], method="Nelder-Mead"
    )
    fit = fit_normal(values, weights)
    assert [fit.location, fit.scale * 2**0.5] == pytest.approx(best.x, abs=1e-3)
    assert fit.log_likelihood == pytest.approx(-best.fun)


def test_a_scale_that_shrinks_without_end_is_not_a_fit():
    with pytest.raises(EstimationError, match="likelihood"):
        fit_stable([0] * 45 + [*np.geomspace(0.1, 10, 28), *-np.geomspace(0.1, 10, 27)])


@pytest.mark.parametrize(
    ("values", "weights", "error", "reason"),
    [
        ([1, 2, 3], None, EstimationError, "at least 10"),
        ([1] * 20 + [2], None, EstimationError, "equal"),
        ([np.nan, *range(20)], None, UsageError, "finite"),
        (np.ones((5, 5)), None, UsageError, "one sequence"),
        (range(20), range(20), UsageError, "positive weight"),
        (range(20), [1], UsageError, "for each value"),
    ],
)
def test_refuses_unusable_samples(values, weights, error, reason):
    with pytest.raises(error, match=reason):
        fit_stable(values, weights)
