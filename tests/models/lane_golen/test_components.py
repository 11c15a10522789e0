import numpy as np
import pytest

from fairpremia.errors import EstimationError
from fairpremia.models.history import CurveHistory
from fairpremia.models.lane_golen.components import fit_components, forward_changes
from tests.models.lane_golen.markets import LEVEL, history_from, shortened, two_factor_history


def test_a_change_follows_one_calendar_month_and_is_new_minus_old():
    steep = -np.cumulative_sum(0.02 + 1e-4 * np.arange(360), include_initial=True) / 12
    unmoved = CurveHistory(np.array(["2000-01"], "M8[M]"), np.array(["plain"]), *[steep[None]] * 2)
    # The curve keeps its shape, so each month's rate slides one step down it.
    np.testing.assert_allclose(forward_changes(unmoved, 150), np.full((1, 149), -1e-4))


def test_two_factors_give_two_components_that_rebuild_every_change():
    history = two_factor_history()
    fit = fit_components(history)
    assert fit.variance_shares.shape == (2,)
    assert fit.variance_shares.sum() == pytest.approx(1)
    np.testing.assert_allclose(np.cov(fit.scores.T), np.eye(2), atol=1e-10)
    rebuilt = fit.mean + fit.sd * (fit.scores @ fit.loadings.T)
    np.testing.assert_allclose(rebuilt, forward_changes(history, 150), atol=1e-12)


def test_the_eigenvalues_are_the_correlation_matrixs_above_one():
    history = history_from(np.random.default_rng(3).normal(0, 1e-3, (185, 360)))
    expected = np.linalg.eigvalsh(np.corrcoef(forward_changes(history, 150).T))[::-1]
    np.testing.assert_allclose(fit_components(history).eigenvalues, expected[expected > 1])


def test_a_few_short_curves_are_left_out_but_many_shorten_the_model():
    history = two_factor_history()
    few = fit_components(shortened(history, 100, slice(5)))
    assert (few.curve_months, few.n_changes) == (150, 180)
    many = fit_components(shortened(history, 100, slice(50)))
    assert (many.curve_months, many.n_changes) == (100, 185)


@pytest.mark.parametrize(
    ("history", "message"),
    [
        (two_factor_history(59), "59 monthly changes, and 60 are needed"),
        (shortened(two_factor_history(), 24), "reach 24 months"),
        (history_from(np.outer(np.zeros(100), LEVEL)), "do not move"),
    ],
)
def test_a_history_that_cannot_support_a_fit_is_refused(history, message):
    with pytest.raises(EstimationError, match=message):
        fit_components(history)
