import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import levy_stable

from fairpremia.errors import EstimationError
from fairpremia.models.stable.fractiles import fama_roll_alpha, fama_roll_scale
from fairpremia.models.stable.inversion import tail_probability

SAMPLE = np.random.default_rng(1).standard_t(3, 120)


@pytest.mark.parametrize(("alpha", "fractile"), [(1, 6.3138), (1.5, 3.0519), (2, 2.3262)])
def test_published_95th_fractiles(alpha, fractile):
    assert tail_probability(fractile, alpha) == pytest.approx(0.05, abs=3e-6)


def test_fractile_is_order_statistic_fn_plus_a_half():
    # Of 25 values, the 0.28 and 0.72 fractiles are order statistics 7.5 and 18.5.
    squares = np.arange(1, 26) ** 2
    assert fama_roll_scale(squares) == pytest.approx(((324 + 361) - (49 + 64)) / 2 / 1.654)


@pytest.mark.parametrize("alpha", [1.1, 1.5, 1.8])
def test_recovers_simulated_parameters(alpha):
    rng = np.random.default_rng(1971)
    returns = levy_stable.rvs(alpha, 0, loc=0.001, scale=0.003, size=100_000, random_state=rng)
    assert fama_roll_scale(returns) == pytest.approx(0.003, rel=0.02)
    assert fama_roll_alpha(returns) == pytest.approx(alpha, abs=0.03)


def test_exponent_stays_in_range():
    thin = np.linspace(-1, 1, 101)
    assert fama_roll_alpha(thin) == 2
    assert fama_roll_alpha(thin**9) == 0.5


@given(st.floats(1e-6, 1e9), st.floats(-10, 10))
def test_units_and_location_do_not_matter(unit, shift):
    moved = unit * (SAMPLE + shift)
    assert fama_roll_scale(moved) == pytest.approx(unit * fama_roll_scale(SAMPLE))
    assert fama_roll_alpha(moved) == pytest.approx(fama_roll_alpha(SAMPLE))


def test_missing_values_are_left_out():
    assert fama_roll_scale([np.nan, *SAMPLE]) == fama_roll_scale(SAMPLE)


@pytest.mark.parametrize(("returns", "reason"), [([1, np.nan], "at least 2"), ([1] * 9, "equal")])
def test_refuses_samples_without_a_scale(returns, reason):
    with pytest.raises(EstimationError, match=reason):
        fama_roll_alpha(returns)
