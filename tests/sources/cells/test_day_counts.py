"""Excel counts days from 1900, and SAS and Stata from 1960."""

import pandas as pd
import pytest

from tests.sources.support import read_all, refusal

ORIGINS = {"excel": pd.Timestamp("1899-12-30"), "sas": pd.Timestamp("1960-01-01")}


def prices(counts):
    return "permno,date,prc\n" + "".join(f"70001,{count},10.25\n" for count in counts)


@pytest.mark.parametrize(
    ("origin", "days"),
    [
        ("sas", pd.bdate_range("2020-03-02", periods=6)),
        ("sas", pd.bdate_range("1980-03-03", periods=6)),
        ("sas", pd.bdate_range("1959-11-02", periods=6)),
        ("sas", pd.date_range("2020-03-31", periods=2, freq="QE")),
        ("excel", pd.bdate_range("1960-03-01", periods=6)),
        ("excel", pd.bdate_range("2020-03-02", periods=1)),
        ("excel", pd.to_datetime(["1954-01-04"] * 9 + ["2020-03-02"])),
    ],
)
@pytest.mark.usefixtures("small_blocks")
def test_the_calendar_shows_the_origin(saved, origin, days):
    result = read_all(saved(prices((days - ORIGINS[origin]).days)))
    assert result.values("date") == list(days.strftime("%Y-%m-%d"))


def test_otherwise_it_is_a_setting(saved):
    path = saved(prices([21976, "21977.0"]))
    assert "1960-03-01 or 2020-03-02. Add --set input.date_origin=" in refusal(path)
    assert read_all(path, date_origin="sas").values("date") == ["2020-03-02", "2020-03-03"]
    assert read_all(path, date_origin="excel").values("date") == ["1960-03-01", "1960-03-02"]


def test_one_origin_holds_for_all_columns(saved):
    text = "gvkey,datadate,rdq,atq\n1,22005,22026,10\n1,22096,22117,10\n"
    assert read_all(saved(text)).values("published") == ["2020-04-21", "2020-07-21"]


def test_a_stray_number_among_dates_is_rejected(saved):
    result = read_all(saved(prices(["2020-03-02", 12000, "2020-03-04"])))
    assert result.rejected == {3: "date '12000' is not a date"}
