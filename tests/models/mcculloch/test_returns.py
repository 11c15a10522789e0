import math

import numpy as np
import pytest
from scipy.integrate import quad

from fairpremia.errors import UsageError
from fairpremia.models.mcculloch.returns import ASSETS, excess_returns
from tests.models.mcculloch.simulated import YEARS, flat_history, history_of

H = 1 / 12


def before(m):
    return np.exp(-0.06 * m + 0.05 * (1 - np.exp(-m / 2)))


def after(m):
    return np.exp(-0.07 * m + 0.03 * (1 - np.exp(-m / 3)))


def annuity(discount, m):
    return quad(discount, 0, m)[0]


@pytest.mark.parametrize("m", [0.25, 0.3, 1, 4.55, 10, 30])
def test_equations_10_to_12_by_quadrature(m):
    coupon = (1 - before(m)) / annuity(before, m)
    growth = {
        "discount": after(m - H) / before(m),
        "par": (after(m - H) + coupon * annuity(after, m - H)) / (1 - coupon * annuity(before, H)),
        "amortized": annuity(after, m - H) / (annuity(before, m) - annuity(before, H)),
    }
    history = history_of(np.log([before(YEARS), after(YEARS)]))
    for asset, ratio in growth.items():
        expected = math.log(ratio * before(H))
        assert excess_returns(history, asset, m) == pytest.approx([expected], abs=1e-8)


@pytest.mark.parametrize("asset", ASSETS)
def test_no_surprise_when_forward_rates_come_true(asset):
    history = history_of(np.log([before(YEARS), before(YEARS + H) / before(H)]))
    assert excess_returns(history, asset, 7) == pytest.approx([0], abs=1e-9)


def test_a_zero_loses_its_remaining_life_times_the_rise_in_rates():
    returns = excess_returns(flat_history([0.05, 0.06, 0.055]), "discount", 5)
    assert returns == pytest.approx((5 - H) * np.array([-0.01, 0.005]))


@pytest.mark.parametrize("asset", ASSETS)
def test_a_curve_serves_to_its_end_and_no_further(asset):
    curves = np.log([before(YEARS), after(YEARS)])
    short = history_of(np.where(YEARS <= 10, curves, np.nan))
    assert excess_returns(short, asset, 10) == excess_returns(history_of(curves), asset, 10)
    assert np.isnan(excess_returns(short, asset, 10.01)).all()
    assert np.isnan(excess_returns(history_of(curves), asset, 31)).all()


@pytest.mark.parametrize("asset", ASSETS)
def test_what_matures_within_the_month_has_no_surprise(asset):
    assert excess_returns(flat_history([0.05, 0.09]), asset, H).tolist() == [0]


def test_unknown_asset():
    with pytest.raises(UsageError, match="discount, par, amortized"):
        excess_returns(flat_history([0.05, 0.06]), "equity", 1)
