import math

import pytest

from tests.sources.support import read_all, refusal, sample, sample_text


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("fred_new.csv", [("2024-01-12", 5.21), ("2024-01-16", 5.22)]),
        ("fred_old.csv", [("2015-10-09", 0.01), ("2015-10-13", 0)]),
        ("fred_text.txt", [("1954-01-20", 1.16), ("1954-01-21", 1.08)]),
        ("treasury_bill_rates.csv", [("2025-02-12", 4.23)]),
    ],
)
def test_bill_rates_leave_out_holidays(name, expected):
    rates = sample(name)
    assert rates.values("date", "discount_rate_pct")[1:3] == expected
    assert not rates.rejected


def test_a_monthly_municipal_index_is_dated_at_the_months_end():
    yields = sample("fred_municipal.txt").values("date", "maturity_years", "par_yield_pct")
    assert yields[1] == ("2016-02-29", 20, 3.3)


@pytest.mark.parametrize(
    ("name", "par_pct"), [("fred_yields.csv", 5), ("h15.csv", 4), ("treasury_par_yields.csv", 6)]
)
def test_a_flat_par_curve_gives_its_continuous_equivalent(name, par_pct):
    curve = sample(name).tables["zero_yields"]
    first = curve[(curve["line"] == curve["line"].min()) & (curve["maturity_years"] >= 0.5)]
    assert len(first) >= 3
    assert first["zero_rate_pct"].to_numpy() == pytest.approx(200 * math.log1p(par_pct / 200))
    assert set(curve["source"]) == {"par_yields"}


def test_one_mistyped_par_yield_takes_out_its_whole_day(saved):
    curves = read_all(saved(sample_text("treasury_par_yields.csv").replace("4.26", "426")))
    assert "426 is not between" in curves.rejected[3]
    assert set(curves.values("curve_date")) == {"2025-02-18", "2025-02-12"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("DATE,DGS10\n2024-01-16,4.07\n", "at least 3 maturities"),
        ("DATE,DTB3\n2024-01-01,5.2\n2024-02-01,5.2\n2024-03-01,5.2\n", "daily frequency"),
        ("Series ID: UNRATE\nDATE VALUE\n2024-01-16 3.7\n", "UNRATE is not an input"),
        ("DATE,VALUE\n2024-01-16,3.7\n", "Rename the column"),
        ("observation_date,TB3MS\n2024-01-01,5.22\n", "FRED, which also needs DTB3"),
        ("Date,5 YR,7 YR,10 YR,30 YR\n01/16/2024,1.7,1.7,1.8,2.0\n", "also needs 1 Yr"),
    ],
)
def test_series_that_would_mislead_are_refused(saved, text, cause):
    assert cause in refusal(saved(text))


def test_an_unnamed_series_takes_the_files_name(saved):
    rates = read_all(saved("DATE,VALUE\n2024-01-16,5.22\n", "DTB3 (1).csv"))
    assert rates.values("discount_rate_pct") == [5.22]


def test_the_feds_short_end_comes_from_its_parameters():
    points = sample("fed_curve.csv").values("maturity_years", "zero_rate_pct")[:5]
    by_formula = [(m, round(4 - (1 - math.exp(-m)) / m, 4)) for m in (0.25, 0.5, 0.75)]
    assert points == [*by_formula, (1, 3.3679), (2, 3.5677)]


def test_parameters_that_contradict_the_yields_are_not_used(saved):
    text = sample_text("fed_curve.csv").replace("1961-06-14,4,", "1961-06-14,5,")
    assert read_all(saved(text)).values("maturity_years")[:3] == [1, 2, 0.25]


def test_liu_wu_counts_months_and_leaves_out_blanks():
    points = sample("liu_wu.csv").values("curve_date", "maturity_years", "zero_rate_pct")
    assert len(points) == 37
    assert (points[0], points[-1]) == (("1961-06-30", 1 / 12, 2.0925), ("2022-02-28", 30, 2.175))


def test_mcculloch_kwon_unwraps_its_records():
    curves = sample("mcculloch_kwon.txt")
    assert curves.values("curve_date", "maturity_years", "zero_rate_pct", "line")[:6] == [
        ("1985-07-31", years, rate, 4)
        for years, rate in zip(
            (0, 1 / 12, 0.25, 1, 5, 30), (1.985, 7.2, 7.3, 8, 10, 10.5), strict=True
        )
    ]
    assert set(curves.values("source")) == {"mcculloch_kwon_1"}


def test_august_1985_opens_the_second_source(saved):
    lines = sample_text("mcculloch_kwon.txt").splitlines(keepends=True)
    second = read_all(saved("".join(lines[:3] + lines[6:])))
    assert set(second.values("curve_date", "source")) == {("1985-08-31", "mcculloch_kwon_2")}


def test_a_lost_line_spoils_only_its_own_month(saved):
    lines = sample_text("mcculloch_kwon.txt").splitlines(keepends=True)
    curves = read_all(saved("".join(lines[:4] + lines[5:])))
    assert list(curves.rejected) == [4]
    assert curves.values("zero_rate_pct") == [7.1, 7.25, 7.35, 7.95, 9.9]
