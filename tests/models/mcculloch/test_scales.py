import numpy as np
import pytest

from fairpremia.errors import EstimationError
from fairpremia.models.mcculloch.scales import headline_scale
from tests.models.mcculloch.simulated import YEARS, flat_history, flat_rates, history_of

RATES = flat_rates(200, seed=1)


def with_short_curves(rows):
    curves = -np.outer(RATES, YEARS)
    curves[rows, 181:] = np.nan
    return history_of(curves)


def test_recovers_the_scale_of_simulated_rates():
    history = flat_history(flat_rates(10_000, seed=2, scale=1e-4))
    estimate = headline_scale(history, "discount", 5, window_months=10_000)
    assert estimate.scale == pytest.approx((5 - 1 / 12) * 1e-4, rel=0.04)


def test_only_the_window_counts():
    whole = headline_scale(flat_history(RATES), "par", 5)
    assert whole == headline_scale(flat_history(RATES[-121:]), "par", 5)
    assert whole.n_months == 120


def test_a_curtailed_long_maturity_lies_on_the_log_log_line():
    history = with_short_curves(slice(-35, None))
    five, ten, twenty = (headline_scale(history, "par", years) for years in (5, 10, 20))
    assert twenty.scale == pytest.approx(ten.scale**2 / five.scale)
    assert (twenty.extrapolated, twenty.n_months, ten.extrapolated) == (True, 85, False)


def test_curves_that_stop_just_short_leave_almost_nothing_to_extrapolate():
    curves = -np.outer(RATES, YEARS)
    whole = headline_scale(history_of(curves), "par", 30)
    curves[:, 357:] = np.nan
    estimate = headline_scale(history_of(curves), "par", 30)
    assert estimate.scale == pytest.approx(whole.scale, rel=0.02)
    assert (estimate.extrapolated, estimate.n_months) == (True, 0)


@pytest.mark.parametrize("rows", [slice(0, 80), slice(-5, None)])
def test_a_nearly_full_long_history_is_used_as_it_is(rows):
    assert not headline_scale(with_short_curves(rows), "par", 20).extrapolated


def test_too_few_months():
    with pytest.raises(EstimationError, match="35 monthly returns at 5 years, and 36 are needed"):
        headline_scale(flat_history(RATES[:36]), "par", 5)


def test_pegged_rates_have_no_scale_rather_than_a_scale_of_zero():
    with pytest.raises(EstimationError, match="pegged"):
        headline_scale(flat_history(np.full(121, 0.02)), "par", 5)
