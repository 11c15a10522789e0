import numpy as np

from fairpremia.models.curves.bootstrap import zero_rates_from_par

YEARS = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])


def test_a_flat_par_curve_is_a_flat_zero_curve():
    zero = zero_rates_from_par(YEARS, np.full((1, len(YEARS)), 0.06))[0]
    np.testing.assert_allclose(zero[2:], 2 * np.log(1.03), rtol=1e-12)
    np.testing.assert_allclose(np.exp(-zero[:2] * YEARS[:2]), 1 / (1 + 0.06 * YEARS[:2]))


def test_par_yields_at_every_half_year_give_back_the_curve_they_came_from():
    years = 0.5 * np.arange(1, 61)
    zero = 0.05 - 0.03 * np.exp(-years / 4)
    discount = np.exp(-zero * years)
    par = 2 * (1 - discount) / np.cumsum(discount)
    np.testing.assert_allclose(zero_rates_from_par(years[::-1], par[None, ::-1])[0], zero[::-1])


def test_sparse_rows_are_bootstrapped_from_what_they_have():
    rows = np.full((3, len(YEARS)), np.nan)
    rows[0, 8] = 0.04
    rows[1, [1, 3, 8]] = [-0.001, 0.0, 0.02]
    zero = zero_rates_from_par(YEARS, rows)
    np.testing.assert_array_equal(np.isnan(zero), np.isnan(rows))
    np.testing.assert_allclose(zero[0, 8], 2 * np.log(1.02))
    np.testing.assert_array_equal(zero[1], zero_rates_from_par(YEARS, rows[1:2])[0])


def test_yields_that_admit_no_discount_factor_give_no_rate():
    zero = zero_rates_from_par(np.array([1.0, 20, 30]), np.array([[0.01, 0.01, 0.4]]))[0]
    assert np.isfinite(zero[:2]).all()
    assert np.isnan(zero[2])
