import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from scipy.integrate import quad

from fairpremia.errors import UsageError
from fairpremia.models.stable import kernels
from fairpremia.models.stable.density import density_table, stable_logpdf
from fairpremia.models.stable.inversion import logpdf_by_inversion, tail_probability

PROMISED = 3e-7
SIZES = np.concatenate([[0], np.geomspace(1e-4, 1e6, 400), np.linspace(3, 12, 91)])


def by_quadpack(z, alpha):
    """The Fourier integral on the real axis, which shares nothing with the code under test."""
    integral, _ = quad(
        lambda t: math.exp(-(t**alpha)),
        0,
        45 ** (1 / alpha),
        weight="cos",
        wvar=z,
        epsabs=1e-15,
        epsrel=1e-9,
        limit=500,
    )
    return math.log(integral / math.pi)


@pytest.mark.parametrize("alpha", [0.5, 0.8, 1.1, 1.3, 1.6, 1.9, 1.99])
def test_agrees_with_quadrature(alpha):
    z = np.array([0.001, 0.02, 0.1, 0.5, 1, 2, 3.3, 5, 6.5, 8, 13, 20, 45])
    expected = [by_quadpack(point, alpha) for point in z]
    assert stable_logpdf(z, alpha) == pytest.approx(expected, abs=PROMISED)


@pytest.mark.parametrize("alpha", [*np.linspace(0.5, 1.95, 12), 1.999, 1.999999])
def test_table_agrees_with_its_slow_twin(alpha):
    expected = logpdf_by_inversion(SIZES, alpha)
    assert stable_logpdf(SIZES, alpha) == pytest.approx(expected, abs=PROMISED)


def test_closed_forms():
    assert stable_logpdf(SIZES, 1, 3, 2) == pytest.approx(
        stats.cauchy.logpdf(SIZES, 2, 3), abs=PROMISED
    )
    normal = stats.norm.logpdf(SIZES, 2, 3 * math.sqrt(2))
    assert stable_logpdf(SIZES, 2, 3, 2) == pytest.approx(normal)


@given(st.floats(0.5, 2))
def test_mode(alpha):
    expected = math.log(math.gamma(1 + 1 / alpha) / math.pi)
    assert stable_logpdf(0, alpha) == pytest.approx(expected, abs=PROMISED)


@pytest.mark.parametrize("alpha", [0.5, 1.2, 1.6, 1.99])
def test_tail_follows_bergstroms_series(alpha):
    z, k = np.array([1e2, 1e4, 1e9, 1e15, 1e50, 1e150, 1e300]), np.arange(1, 12)
    terms = (-1) ** (k + 1) * special.gamma(alpha * k + 1) / special.factorial(k)
    series = terms * np.sin(k * np.pi * alpha / 2) * z[:, None] ** (-alpha * (k - 1))
    expected = np.log(series.sum(axis=1) / np.pi) - (alpha + 1) * np.log(z)
    assert stable_logpdf(z, alpha) == pytest.approx(expected, abs=PROMISED)


def test_uses_scipys_parametrisation():
    z = np.array([-9, -1, 2.5, 30])
    expected = stats.levy_stable.logpdf(z, 1.6, 0, loc=1, scale=2)
    assert stable_logpdf(z, 1.6, scale=2, location=1) == pytest.approx(expected, abs=1e-6)


@given(st.floats(0.5, 2), st.floats(0.1, 20))
def test_density_and_tail_probability_make_one(alpha, z):
    x = np.linspace(0, math.sqrt(z), 2001)
    centre = np.trapezoid(2 * x * np.exp(stable_logpdf(x**2, alpha)), x)
    assert centre + tail_probability(z, alpha) == pytest.approx(0.5, abs=1e-5)


@given(st.floats(0.5, 2))
def test_is_symmetric_and_falls_from_the_mode(alpha):
    z = np.geomspace(0.01, 1e20, 500)
    values = stable_logpdf(z, alpha)
    assert (np.diff(values) < 0).all()
    assert np.array_equal(values, stable_logpdf(-z, alpha))


def test_a_point_does_not_depend_on_its_neighbours_or_the_shape():
    z = np.random.default_rng(0).standard_cauchy((3, 7000))
    values = stable_logpdf(z, 1.6)
    assert values.shape == z.shape
    assert np.array_equal(values[2, -5:], stable_logpdf(z[2, -5:], 1.6))
    assert stable_logpdf([], 1.6).shape == (0,)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("alpha", [1.5, 2])
def test_infinities_have_no_density_and_nan_stays_nan(alpha):
    values = stable_logpdf([np.inf, -np.inf, np.nan], alpha)
    np.testing.assert_array_equal(values, [-np.inf, -np.inf, np.nan])


@pytest.mark.parametrize(
    ("alpha", "scale"), [(0.4, 1), (2.1, 1), (np.nan, 1), (1.5, 0), (1.5, -1), (1.5, np.inf)]
)
def test_refuses_impossible_parameters(alpha, scale):
    with pytest.raises(UsageError, match="must be"):
        stable_logpdf([1.0], alpha, scale)


@pytest.fixture(scope="module")
def sample():
    rng = np.random.default_rng(3)
    return np.append(rng.standard_t(2, 40), [0.25, 1e4]), rng.uniform(0.5, 2, 42)


@pytest.mark.parametrize("alpha", [0.7, 1.0, 1.6, 1.97])
def test_likelihood_and_its_derivatives_agree_with_differences(sample, alpha):
    values, weights = sample
    point, steps = np.array([alpha, -0.2, 0.25]), 1e-5 * np.eye(3)

    def plain(at):
        scales = math.exp(at[1]) * weights
        return (logpdf_by_inversion((values - at[2]) / scales, at[0]) - np.log(scales)).sum()

    def slopes(at):
        return kernels.likelihood_terms(density_table(), values, weights, at)[1]

    value, gradient, hessian = kernels.likelihood_terms(density_table(), values, weights, point)
    assert value == pytest.approx(plain(point), abs=1e-6)
    differences = [(plain(point + step) - plain(point - step)) / 2e-5 for step in steps]
    assert gradient == pytest.approx(differences, rel=1e-4, abs=1e-4)
    second = np.array([(slopes(point + step) - slopes(point - step)) / 2e-5 for step in steps])
    assert hessian == pytest.approx(second, rel=1e-3, abs=1e-3)


def test_compiled_kernels_agree_with_the_interpreter(sample):
    table = density_table()
    cells = kernels.cells_at(table, 1.6)
    assert kernels.cells_at.py_func(table, 1.6) == pytest.approx(cells, abs=1e-13)
    for s in (0, 0.3, 7.999, 8, 50):
        assert kernels._look_up.py_func(cells, 1, s) == pytest.approx(kernels._look_up(cells, 1, s))
    s = np.linspace(0, 9, 50)
    assert kernels.look_up_all.py_func(cells, s) == pytest.approx(kernels.look_up_all(cells, s))
    arguments = (table, *sample, np.array([1.6, -0.2, 0.1]))
    for kernel in (kernels.likelihood_terms, kernels.climb):
        for plain, compiled in zip(kernel.py_func(*arguments), kernel(*arguments), strict=True):
            assert plain == pytest.approx(compiled)
