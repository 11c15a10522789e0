import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from fairpremia.errors import EstimationError
from fairpremia.models.instruments import Instrument
from fairpremia.models.lane_golen.municipals import (
    MunicipalModel,
    MunicipalYields,
    Regression,
    bradley_crane,
    fit_municipal_model,
    municipal_curves,
)
from fairpremia.models.lane_golen.rates import fit_rate_model
from fairpremia.models.lane_golen.simulation import simulate_paths
from tests.models.lane_golen.markets import LEVEL, history_from

HISTORY = history_from(np.outer(np.random.default_rng(2).normal(0, 0.001, 185), LEVEL))
YIELDS = np.array([[0.04, 0.05, 0.068]])


def government_yield(curves, months):
    discount = np.exp(curves[:, 6 : months + 1 : 6])
    return 2 * (1 - discount[:, -1]) / discount.sum(axis=1)


def driven(slope, par_yields):
    return MunicipalModel(par_yields, (Regression(0, 0, slope, 0, 1, 40),) * 3)


def test_bradley_crane_is_the_curve_of_its_form_through_three_yields():
    months = np.array([6.0, 12, 60, 200, 360])
    curve = 0.03 * months**0.15 * np.exp(-0.0004 * months)
    np.testing.assert_allclose(bradley_crane(curve[None, [1, 2, 4]], months)[0], curve)


def test_the_bootstrapped_curve_prices_par_bonds_at_par():
    curves = municipal_curves(YIELDS)
    ours = [government_yield(curves, months)[0] for months in (12, 60, 360)]
    np.testing.assert_allclose(ours, YIELDS[0])


@pytest.mark.parametrize("step", [1, 3])
def test_the_regressions_agree_with_scipy(step):
    government = np.column_stack([government_yield(HISTORY.closing, m) for m in (12, 60, 120)])
    noise = np.random.default_rng(1).lognormal(0, 0.01, government.shape)
    municipal = 0.3 * government**0.7 * noise
    model = fit_municipal_model(
        HISTORY, MunicipalYields(HISTORY.months, municipal), step_months=step
    )
    x, y = (pd.DataFrame(z[-121::step]).pct_change()[1:] for z in (government, municipal))
    for column, ours in enumerate(model.regressions):
        fit = linregress(x[column], y[column])
        expected = (fit.intercept, fit.intercept_stderr, fit.slope, fit.stderr, fit.rvalue**2)
        assert tuple(vars(ours).values()) == pytest.approx((*expected, 120 // step))
    np.testing.assert_array_equal(model.par_yields, municipal[-1])


def test_yields_between_quoted_maturities_are_interpolated_but_never_extrapolated():
    quotes = {"maturity_years": [10, 1, 2.5], "par_yield": [0.04, 0.01, 0.02]}
    yields = MunicipalYields.from_frame(
        pd.DataFrame(quotes).assign(date=pd.Timestamp("2015-05-29"))
    )
    np.testing.assert_allclose(yields.par_yields, [[0.01, 0.03, np.nan]])
    with pytest.raises(EstimationError, match="lacks a municipal yield at 1, 5 or 30"):
        fit_municipal_model(HISTORY, yields)


@pytest.mark.parametrize("funding", ["bills", "municipal"])
def test_municipals_that_track_governments_one_for_one_gain_as_they_do(funding):
    model = fit_rate_model(HISTORY, 360, drift=False)
    start = np.array([government_yield(HISTORY.closing[-1:], m)[0] for m in (12, 60, 120)])
    simulation = simulate_paths(
        model,
        seed=1,
        n_paths=200,
        sample_tail=False,
        municipal=driven(1, start),
        municipal_funding=funding,
    )
    exempt, taxable = simulation.gains([Instrument("municipal", 84), Instrument("par", 84)])
    np.testing.assert_allclose(exempt, taxable, atol=1e-9)


def test_a_slope_below_one_and_lower_yields_scale_the_risk_down():
    model = fit_rate_model(HISTORY, 360, drift=False)
    level = government_yield(HISTORY.closing[-1:], 12)[0]
    municipal = driven(0.7, np.full(3, 0.8 * level))
    simulation = simulate_paths(
        model, seed=1, horizon_months=6, n_paths=2000, sample_tail=False, municipal=municipal
    )
    exempt, taxable = simulation.gains([Instrument("municipal", 24), Instrument("par", 24)])
    assert exempt.std() / taxable.std() == pytest.approx(0.7 * 0.8, rel=0.03)


def test_yields_at_or_below_zero_are_floored():
    paths = driven(0.7, YIELDS[0]).drive([np.full((1, 3), g) for g in (0.001, -0.01, 0.02)])
    assert (np.array(paths) >= 0.0025).all()
    assert np.isfinite(municipal_curves(paths[-1])).all()
