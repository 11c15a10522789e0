import numpy as np
from scipy.interpolate import CubicSpline

from fairpremia.models.curves.basis import basis, basis_curvature, basis_slope, place_knots


def test_knots_split_the_maturities_evenly():
    # n = 25 gives k = 5, so the inner knots are the order statistics 25/3 and 50/3.
    squares = np.arange(25.0, 0, -1) ** 2
    np.testing.assert_allclose(place_knots(squares), [0, 64 + 17 / 3, 256 + 33 * 2 / 3, 625])


def test_knots_never_coincide():
    assert place_knots(np.array([1.0, 2.0] + [5.0] * 34)).tolist() == [0, 5]


def test_the_basis_spans_every_cubic_spline_through_the_origin():
    knots = np.array([0, 0.3, 1, 4, 11, 30])
    spline = CubicSpline(knots, [0, 2, -1, 3, 5, 1], bc_type=((2, 0.7), (2, -0.2)))
    coefficients = np.append(spline(knots, 2), spline(0, 1))
    years = np.linspace(0, 30, 301)
    for order, function in enumerate([basis, basis_slope, basis_curvature]):
        ours = function(years, knots) @ coefficients
        np.testing.assert_allclose(ours, spline(years, order), atol=1e-10)
