import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairpremia.models.mcculloch.weights import ReturnSeries, adaptive_weights
from tests.models.mcculloch.simulated import months, stable_draws

ERRORS = stable_draws(1.6, 60, seed=1)


def by_equations_7_and_11(errors, theta):
    """Each weight as a sum over the past, with no recursion."""
    sizes, weights = np.abs(errors), np.full(len(errors) + 1, np.nan)
    for i in range(12, len(errors) + 1):
        past = sum(theta * (1 - theta) ** (j - 1) * sizes[i - j] for j in range(1, i - 11))
        weights[i] = past + (1 - theta) ** (i - 12) * sizes[:12].mean()
    return weights


@given(st.floats(0.01, 0.99), st.integers(0, 60))
def test_kernel_agrees_with_its_plain_twin(theta, n):
    ours = adaptive_weights(ERRORS[:n], np.arange(n), theta)
    np.testing.assert_allclose(ours, by_equations_7_and_11(ERRORS[:n], theta))


def test_a_weight_knows_nothing_of_its_own_month_or_later():
    shocked = np.where(np.arange(60) < 40, ERRORS, 50.0)
    calm, wild = (adaptive_weights(errors, np.arange(60), 0.2) for errors in (ERRORS, shocked))
    np.testing.assert_array_equal(calm[:41], wild[:41])
    assert wild[41] > calm[41]


@pytest.mark.parametrize("gap_is_nan", [True, False])
def test_weights_start_again_after_a_gap(gap_is_nan):
    if gap_is_nan:
        series = ReturnSeries.of(months(61), np.insert(ERRORS, 30, np.nan))
    else:
        series = ReturnSeries.of(np.delete(months(61), 30), ERRORS)
    first, second = (by_equations_7_and_11(part, 0.2) for part in (ERRORS[:30], ERRORS[30:]))
    np.testing.assert_allclose(series.weights(0, 0.2), [*first[:-1], *second])
    assert series.in_likelihood.sum() == 60 - 2 * 12


def test_a_peg_cannot_drive_the_weight_to_zero():
    series = ReturnSeries.of(months(260), np.append(ERRORS, np.zeros(200)))
    assert series.weights(0, 0.5)[-1] == pytest.approx(0.01 * np.abs(ERRORS).sum() / 260)
    assert series.pegged.sum() == 198
