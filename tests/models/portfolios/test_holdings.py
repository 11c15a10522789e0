import numpy as np
import pytest

from fairpremia.errors import UsageError
from fairpremia.models.portfolios.capital import capital_after, held_to_maturity_loss
from fairpremia.models.portfolios.holdings import Portfolios
from fairpremia.models.portfolios.simulated_premia import curve_months_for, reach_months
from tests.models.lane_golen.markets import flat_curve


def one_bank(*holdings):
    return Portfolios.of(1, [0] * len(holdings), *zip(*holdings, strict=True))


@pytest.mark.parametrize("years", [0, 0.02, 0.125, 0.625, 7, 30.4, 100])
def test_a_maturity_between_months_keeps_its_duration(years):
    gross, gap = one_bank(("discount", years, 0.5)).durations(flat_curve(0.04))
    assert gross == gap == pytest.approx(years / 2)


def test_cash_has_no_duration_and_term_deposits_are_netted():
    bank = one_bank(("cash", 9, 0.2), ("discount", 5, 0.6), ("term_deposit", 2, 0.5))
    np.testing.assert_allclose(bank.durations(flat_curve(0.04)), [[3], [2]])


def test_marking_reprices_both_sides():
    bank = one_bank(("discount", 5, 0.6), ("term_deposit", 2, 0.5))
    assets, deposits = 0.6 * (1 - np.exp(-0.15)), 0.5 * (1 - np.exp(-0.06))
    losses = bank.losses(flat_curve(0.01), flat_curve(0.04))
    np.testing.assert_allclose(losses, [[assets], [assets - deposits]])


def test_a_loss_comes_off_both_capital_and_assets():
    loss = held_to_maturity_loss(np.array([50.0, 50, 50]), np.array([46, np.nan, 0]))
    np.testing.assert_array_equal(loss, [4, np.nan, np.nan])
    assert capital_after(np.array([100.0]), np.array([90.0]), loss[:1], loss[:1]).ratio == 6 / 96


def test_the_fit_that_is_stored_is_the_one_that_a_bank_is_simulated_on():
    years = np.array([0.01, 12.5, 12.5004, 12.51, 20, 20.01, 30, 99])
    banks = Portfolios.of(len(years), range(len(years)), ["par"] * len(years), years, years * 0 + 1)
    assert reach_months(banks).tolist() == [150, 150, 150, 240, 240, 360, 360, 1200]
    assert curve_months_for(years).tolist() == reach_months(banks).clip(max=360).tolist()


@pytest.mark.parametrize("holding", [("equity", 1, 0.5), ("par", 1, -0.5), ("par", 101, 0.5)])
def test_an_impossible_holding_is_refused(holding):
    with pytest.raises(UsageError):
        one_bank(holding)
