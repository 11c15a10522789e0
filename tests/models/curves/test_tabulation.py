import numpy as np
import pytest

from fairpremia.models.curves.tabulation import tabulate_zero_rates


def test_a_flat_curve_has_equal_zero_forward_and_par_rates():
    table = tabulate_zero_rates(np.array([1.0, 5, 40]), np.full(3, 0.07))
    np.testing.assert_allclose(table.maturity_years, np.arange(1, 361) / 12)
    for rates in (table.zero_rate, table.forward_rate, table.par_rate):
        np.testing.assert_allclose(rates, 0.07, rtol=1e-10)


def test_a_straight_zero_curve_has_forwards_twice_as_steep():
    years = np.array([0.5, 1, 2, 7])
    table = tabulate_zero_rates(years, 0.01 + 0.002 * years)
    np.testing.assert_allclose(table.forward_rate, 0.01 + 0.004 * table.maturity_years)


@pytest.mark.parametrize(("longest", "months"), [(0.05, 0), (0.083, 1), (2.49, 29), (2.5, 30)])
def test_only_whole_months_within_the_curve_are_listed(longest, months):
    assert len(tabulate_zero_rates(np.array([longest]), np.array([0.03])).zero_rate) == months


@pytest.mark.parametrize("n_points", [1, 2, 3, 4, 11, 56])
def test_a_curve_is_the_same_to_the_bit_alone_and_among_others(n_points):
    years = np.linspace(0.7, 30, n_points)
    rates = np.random.default_rng(n_points).normal(0.05, 0.002, (37, n_points))
    together = tabulate_zero_rates(years, rates)
    for row in range(len(rates)):
        alone = tabulate_zero_rates(years, rates[[row]])
        for name in ("zero_rate", "forward_rate", "par_rate", "discount"):
            np.testing.assert_array_equal(getattr(alone, name)[0], getattr(together, name)[row])
