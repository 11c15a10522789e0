import math

import numpy as np
import pandas as pd
import pytest

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.history import CurveHistory
from fairpremia.models.mcculloch.estimates import ScaleEstimates
from fairpremia.models.mcculloch.portfolio import Holding, Portfolio
from fairpremia.models.mcculloch.printed import printed_1981, printed_1985
from tests.models.mcculloch.simulated import flat_history

ONE_YEAR = 2
"""Its place among the printed maturities."""


def exposure(estimates, kind, years):
    return estimates.exposure(Portfolio([Holding(kind, years)]))


def history_from(first_month, rates):
    flat = flat_history(rates)
    months = np.datetime64(first_month) + np.arange(len(flat))
    return CurveHistory(months, flat.sources, flat.opening, flat.closing)


def test_scale_is_log_linear_between_printed_maturities():
    between = exposure(printed_1981(), "par", math.sqrt(50))
    assert between.scale == pytest.approx(math.sqrt(0.00730 * 0.00945))
    assert between.notes == ()


def test_beyond_the_estimates_scale_follows_the_gap_and_says_so():
    short, long = (
        exposure(printed_1981(), "discount", 2 / 12),
        exposure(printed_1985(), "discount", 20),
    )
    assert short.scale == pytest.approx(0.000462 / 2)
    assert long.scale == pytest.approx(0.891 * 0.0510 * 239 / 119)
    assert "begin at 3 months" in short.notes[0]
    assert "end at 10 years" in long.notes[0]


def test_duration_of_a_par_bond_has_its_closed_form():
    half_yearly = math.exp(0.05) - 1
    expected = (1 + half_yearly) / half_yearly * (1 - (1 + half_yearly) ** -20) / 2
    gap = printed_1985().duration_gap_years(Portfolio([Holding("par", 10)]))
    assert gap == pytest.approx(expected - 1 / 12)


def test_update_follows_equation_8_and_keeps_the_parameters():
    weight = 0.00992
    for excess in (-0.01 * 11 / 12, 0.005 * 11 / 12):
        weight = 0.13 * abs(excess - 0.000155) + 0.87 * weight
    printed = printed_1985()
    from_curves = printed.updated(history_from("1982-11", [0.5, 0.08, 0.09, 0.085]))
    from_returns = printed.with_returns(1, [-0.01 * 11 / 12, 0.005 * 11 / 12])
    for updated in (from_curves, from_returns):
        assert updated.weight[ONE_YEAR] == pytest.approx(weight)
        assert updated.weight_month == np.datetime64("1983-02")
        assert np.array_equal(updated.alpha, printed.alpha)


def test_update_never_skips_a_month():
    with pytest.raises(EstimationError, match="needs 1982-12"):
        printed_1985().updated(history_from("1983-01", [0.08, 0.09]))
    with pytest.raises(EstimationError, match="no curves for 1982-12 or later"):
        printed_1985().updated(history_from("1980-01", [0.08, 0.09]))


def test_a_scenario_cannot_be_updated():
    with pytest.raises(UsageError, match="no one month"):
        printed_1985("typical").with_returns(1, [0.01])


def test_rows_must_hold_estimates_of_one_date():
    rows = pd.DataFrame({"as_of": ["2020-01-31", "2020-02-29"], "scale": np.nan, "reason": "why"})
    with pytest.raises(UsageError, match="one date"):
        ScaleEstimates.from_frame(rows)
    with pytest.raises(EstimationError, match="no estimates at 2020-01-31: why"):
        ScaleEstimates.from_frame(rows.head(1))
