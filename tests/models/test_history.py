import numpy as np
import pandas as pd
import pytest

from fairpremia.models.history import join_sources, log_discount_spline, month_end_curves


def curves(*dated_rates, months=24):
    """Flat curves from (source, date, rate), as zero_curves lists them."""
    years = np.arange(1, months + 1) / 12
    return pd.concat(
        pd.DataFrame(
            {"curve_date": pd.Timestamp(day), "source": source, "maturity_years": years}
        ).assign(zero_rate=rate)
        for source, day, rate in dated_rates
    )


def monthly(source, first, last, rate):
    return [(source, day, rate) for day in pd.date_range(first, last, freq="ME")]


def history(*dated_rates):
    return join_sources(month_end_curves(curves(*dated_rates)))


def test_a_month_has_both_ends_from_the_best_source_that_has_both():
    joined = history(
        *monthly("fed", "2020-01-31", "2020-06-30", 0.01),
        *monthly("liu_wu", "2020-01-31", "2020-04-30", 0.02),
        *monthly("spline", "2020-03-31", "2020-05-31", 0.03),
    )
    assert joined.months.astype(str).tolist() == [f"2020-0{month}" for month in range(2, 7)]
    assert joined.sources.tolist() == ["liu_wu", "liu_wu", "spline", "spline", "fed"]
    np.testing.assert_array_equal(joined.opening, joined.closing)
    np.testing.assert_allclose(-joined.closing[:, 12], [0.02, 0.02, 0.03, 0.03, 0.01])


def test_sources_that_only_touch_leave_a_gap():
    joined = history(
        *monthly("mcculloch_kwon_1", "1985-05-31", "1985-07-31", 0.08),
        *monthly("mcculloch_kwon_2", "1985-08-31", "1985-09-30", 0.09),
    )
    assert joined.gaps() == [(np.datetime64("1985-08"), np.datetime64("1985-08"))]
    assert len(joined) == 3
    assert len(joined.last(3)) == 2


def test_a_month_ends_with_its_last_curve_if_that_is_within_a_week():
    ends = month_end_curves(
        curves(
            ("spline", "2020-01-30", 0.01),
            ("spline", "2020-01-31", 0.02),
            ("spline", "2020-02-24", 0.03),
            ("spline", "2020-03-20", 0.04),
        )
    )
    assert {str(month): -curve[12] for (_, month), curve in ends.items()} == pytest.approx(
        {"2020-01": 0.02, "2020-02": 0.03}
    )


def test_a_curve_says_nothing_beyond_its_end():
    closing = history(*monthly("plain", "2020-01-31", "2020-02-29", 0.05)).closing[0]
    np.testing.assert_allclose(closing[:25], -0.05 * np.arange(25) / 12)
    assert np.isnan(closing[25:]).all()


def test_the_history_starts_in_april_1951_and_can_be_cut():
    joined = history(*monthly("mcculloch_kwon_1", "1950-01-31", "1951-12-31", 0.02))
    assert str(joined.months[0]) == "1951-04"
    cut = joined.between("1951-06", "1951-08-31")
    assert len(cut) == 3
    assert cut.ends_in("1951-08-31")
    assert not joined.between(None, "1950-12").ends_in("1950-12")


def test_the_spline_passes_through_zero_and_each_listed_point():
    years, rates = np.array([0, 0.5, 2, 10]), np.array([0.9, 0.02, 0.03, 0.04])
    np.testing.assert_allclose(log_discount_spline(years, rates)(years), -years * rates, atol=1e-15)
