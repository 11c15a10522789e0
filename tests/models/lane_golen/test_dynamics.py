import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox

from fairpremia.models.lane_golen.dynamics import fit_arma, given_arma, ljung_box_p


def arma(ar, ma, shocks):
    """With Box and Jenkins's minus sign on the moving average."""
    return lfilter([1, *-np.array(ma)], [1, *-np.array(ar)], shocks)


def shocks(n, seed=0):
    return np.random.default_rng(seed).standard_normal(n)


def test_the_coefficients_are_recovered_with_the_papers_signs():
    fit = fit_arma(arma([-0.4], [0.5, 0.2], 0.8 * shocks(3000)), [(1, 2)])
    # Three standard errors at this sample size.
    assert [*fit.ar, *fit.ma] == pytest.approx([-0.4, 0.5, 0.2], abs=0.2)
    assert fit.residual_sd == pytest.approx(0.8, rel=0.04)


@pytest.mark.parametrize(("ar", "ma"), [([-0.4], []), ([0.3], [0.2, 0.6])])
def test_the_simplest_order_with_white_residuals_is_chosen(ar, ma):
    fit = fit_arma(arma(ar, ma, shocks(400)))
    assert (len(fit.ar), len(fit.ma)) == (len(ar), len(ma))


def test_a_projection_carries_on_the_observed_series():
    ar, ma, u = [-0.39, -0.38], [-0.25, -0.09], shocks(112)
    series = arma(ar, ma, u)
    model = given_arma(series[:100], ar, ma)
    projected = model.project(u[100:, None] / model.residual_sd, np.ones(1))
    np.testing.assert_allclose(projected[:, 0], series[100:], atol=1e-12)


def test_a_missing_month_is_replaced_by_its_forecast():
    series = np.append(shocks(60), [2.0, np.nan])
    assert given_arma(series, [0.5], []).last_scores == (1.0,)


def test_ljung_box_agrees_with_statsmodels():
    series = arma([0.15], [], shocks(185))
    expected = acorr_ljungbox(series, lags=[24], model_df=3)["lb_pvalue"].item()
    assert ljung_box_p(series, 3) == pytest.approx(expected)
