from datetime import date

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

from fairpremia.errors import EstimationError, InputError
from fairpremia.models.all_risk.calibration import (
    FailureCosts,
    YearEndReports,
    calibrate,
    fit_hazard,
    loss_rates,
)
from fairpremia.models.all_risk.credit import Calibration, shipped_calibration

COSTS = FailureCosts(
    year=np.array([1985, 1990, 1990, 1995, 2003, 2004]),
    cost=np.array([9e8, 1e7, 5e7, 2e8, 1e9, 9e9]),
    total_assets=np.array([9e8, 1e8, 2e8, 1e9, 1e10, 3e10]),
)


def panel(n=40_000, slopes=(1.0, 0.5, 0.8, 0.3, 0.6)):
    rng = np.random.default_rng(5)
    ratios = rng.normal(0, 1, (n, 5)) * [1, 2, 1, 3, 1]
    fails = rng.random(n) < expit(-5 + ratios @ slopes)
    return YearEndReports(2001 + np.arange(n) % 4, ratios, fails)


def test_the_fit_recovers_the_coefficients_of_simulated_failures():
    reports = panel()
    # With about 1,500 failures, the standard errors are 0.07 for the intercept and at most 0.04.
    assert fit_hazard(reports.ratios, reports.fails) == pytest.approx(
        [-5, 1, 0.5, 0.8, 0.3, 0.6], abs=0.12
    )


def test_the_fit_is_the_penalised_maximum_with_no_negative_slope():
    reports = panel(2000, slopes=(1.0, -0.5, 0.8, 0.3, -0.6))
    mean, spread = reports.ratios.mean(axis=0), reports.ratios.std(axis=0)

    def cost(beta):
        index = beta[0] + (reports.ratios - mean) / spread @ beta[1:]
        return np.logaddexp(0, index).sum() - index[reports.fails].sum() + beta[1:] @ beta[1:] / 2

    best = minimize(cost, np.zeros(6), bounds=[(None, None)] + [(0, None)] * 5, tol=1e-13).x
    slopes = fit_hazard(reports.ratios, reports.fails)[1:]
    assert slopes == pytest.approx(best[1:] / spread, abs=1e-4)
    assert slopes[1] == slopes[4] == 0


def test_loss_rates_are_ratios_of_totals_by_size_since_1986():
    assert loss_rates(COSTS, 2003) == pytest.approx([0.2, 0.2, 0.1])
    assert loss_rates(COSTS, 2004)[2] == pytest.approx(0.25)
    assert loss_rates(COSTS, 1990) == pytest.approx([0.2, 0.2, 0.2])


def test_no_row_knows_of_a_later_failure():
    reports = panel(4000)
    table = calibrate(reports, COSTS, 2005)
    assert [row.year for row in table.rows] == [2002, 2003, 2004, 2005]
    unknown = YearEndReports(reports.year, reports.ratios, reports.fails & (reports.year < 2003))
    earlier = FailureCosts(COSTS.year[:-1], COSTS.cost[:-1], COSTS.total_assets[:-1])
    assert calibrate(unknown, earlier, 2003).rows == table.rows[:2]
    assert Calibration.from_csv(table.to_csv()) == table


def test_too_few_failures_are_refused_with_the_count():
    reports = panel(200)
    with pytest.raises(EstimationError, match=f"only {reports.fails.sum()} failures .* least 15"):
        calibrate(reports, COSTS, 2005)


def test_a_years_row_prices_from_its_december():
    table = shipped_calibration()
    days = ["2006-12-31", "2007-11-30", "2007-12-31", "2040-06-30"]
    assert [table.at(date.fromisoformat(day)).year for day in days] == [2006, 2006, 2007, 2025]
    with pytest.raises(EstimationError, match="starts at 2006-12-31"):
        table.at(date(2006, 9, 30))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",a3,", ",b3,", "line 1 lacks the columns a3"),
        ("-7.030", "n/a", "line 2 has 'n/a' for a0"),
        ("-7.030", "nan", "line 2 has 'nan' for a0"),
        ("-7.030", "-7,030", "line 2 has more cells"),
        ("0.259", "25.9", "line 2 has 25.9 for small"),
        ("2007,", "2006,", "line 3 repeats the year 2006"),
    ],
)
def test_a_damaged_table_is_refused_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        Calibration.from_csv(shipped_calibration().to_csv().replace(old, new, 1))
