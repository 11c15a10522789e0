import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from fairpremia.models.structural import returns
from fairpremia.models.structural.claims import value_claims
from fairpremia.models.structural.insurer import insurer_exposure
from fairpremia.models.structural.summaries import mean_test, period_of, size_class


def exposure(claims, correlations):
    return insurer_exposure(
        claims.insurance_value, claims.phi_i, claims.put_elasticity, claims.psi, 0.03, correlations
    )


def test_the_three_bank_portfolio():
    claims = value_claims(
        [100, 210, 52], [97, 200, 50], [-2, -0.5, -1.2], [0.02, 0.03, 0.015], 0.2, 0.03
    )
    found = exposure(claims, [[1, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]])
    assert found.liability == pytest.approx(1.049605, abs=5e-7)
    assert found.elasticity == pytest.approx(23.33108, abs=5e-6)
    assert found.volatility == pytest.approx(1.027884, abs=5e-7)
    assert found.rate_share == pytest.approx(0.463686, abs=5e-7)
    assert found.dollar_exposure == pytest.approx(1.049605 * 23.33108, rel=1e-6)


def test_worthless_insurance_has_no_weight():
    claims = value_claims([100, 1e4], 97, -1, 0.02, 0.2, 0.03)
    assert exposure(claims, np.eye(2)).volatility == pytest.approx(claims.sigma_i[0])
    nothing = exposure(value_claims([1e4], 97, -1, 0.02, 0.2, 0.03), np.eye(1))
    assert (nothing.liability, nothing.dollar_exposure) == (0, 0)
    assert math.isnan(nothing.elasticity)


def test_correlations_use_each_pairs_common_days():
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((200, 4)) + rng.standard_normal((200, 1))
    shocks[rng.random(shocks.shape) < 0.2] = np.nan
    shocks[10:, 3] = np.nan
    found, expected = returns.correlation_matrix(shocks), pd.DataFrame(shocks[:, :3]).corr().values
    assert found[:3, :3] == pytest.approx(expected)
    assert found[3, :3] == pytest.approx(expected[np.triu_indices(3, 1)].mean())


def test_the_slope_is_least_squares_with_an_intercept():
    changes, noise = np.random.default_rng(1).standard_normal((2, 100))
    daily = 0.5 - 3 * changes + noise
    daily[7] = np.nan
    fit = sm.OLS(daily, sm.add_constant(changes), missing="drop").fit()
    assert returns.slope(daily, changes) == pytest.approx(fit.params[1])
    assert returns.correlation(returns.credit_shocks(daily, changes), changes) == pytest.approx(0)
    assert returns.slope(daily, np.zeros(100)) == 0


@pytest.mark.parametrize(("n", "lags"), [(8, 2), (60, 3)])
def test_the_mean_test_against_statsmodels(n, lags):
    series = 0.3 + np.convolve(np.random.default_rng(n).standard_normal(n + 2), [1, 1, 1], "valid")
    options = {"maxlags": lags, "use_correction": True}
    fit = sm.OLS(series, np.ones(n)).fit(cov_type="HAC", cov_kwds=options, use_t=True)
    assert mean_test(series) == pytest.approx((fit.tvalues[0], fit.pvalues[0]))
    assert mean_test(series * 1e-200) == pytest.approx(mean_test(series))


@pytest.mark.parametrize("series", [[1, 2, 3], [2] * 9, [math.nan] * 9])
def test_too_little_to_test(series):
    assert np.isnan(mean_test(np.array(series, dtype=float))).all()


@pytest.mark.parametrize(
    ("year", "period", "classes"),
    [
        (1979, (1975, 1979), "medium medium large large large"),
        (1983, (1980, 1983), "small medium medium large large"),
        (1984, (1984, 1989), "small small medium medium large"),
        (2022, (2020, 2024), "small small medium medium medium"),
    ],
)
def test_size_classes_follow_the_papers_periods(year, period, classes):
    assert period_of(year) == period
    assert [size_class(1e9 * a, year) for a in (5, 8, 20, 30, 50)] == classes.split()


def test_size_limits_can_be_given():
    assert [size_class(a, 2022, 10, 20) for a in (5, 15, 25)] == ["small", "medium", "large"]
