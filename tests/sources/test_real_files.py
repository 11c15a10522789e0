"""Counts are those of the data's own README; values were looked up in the files."""

import csv

import pytest

from tests.sources.support import read_all


@pytest.mark.parametrize(
    ("name", "n_rows", "columns", "first"),
    [
        ("2021-daily-treasury-rates.csv", 251, ("curve_date",), "2021-12-31"),
        ("2023-daily-treasury-rates.csv", 250, ("curve_date",), "2023-12-29"),
        ("2026-daily-treasury-rates.csv", 161, ("curve_date",), "2026-01-02"),
        ("DTB3_old_layout_2020.csv", 17188, ("date", "discount_rate_pct"), ("1954-01-04", 1.33)),
        ("DTB3_text_layout_2017.txt", 16444, ("date", "discount_rate_pct"), ("1954-01-04", 1.33)),
        ("FRB_H15.csv", 15971, ("curve_date", "maturity_years"), ("1962-01-02", 1)),
        ("MSLB20.txt", 765, ("date", "par_yield_pct"), ("1953-01-31", 2.44)),
        ("PriceYields20260324.csv", 461, ("quote_date", "bid"), ("2026-03-24", 99.980389)),
        ("banklist_2023-07_raw_header.csv", 567, ("cert", "closing_date"), ("25851", "2023-07-28")),
        ("fdic_financials_2026Q1.csv.gz", 4352, ("cert", "total_assets"), ("10004", 263_059_000)),
        ("nasdaq_WAL.csv", 59, ("bank_id", "price"), ("ticker:WAL", 53.74)),
        ("yahoo_SIVB_halt_row.csv", 60, ("bank_id", "price"), ("ticker:SIVB", 234.149994)),
    ],
)
def test_files_as_people_saved_them(real_data, name, n_rows, columns, first):
    result = read_all(real_data / "layouts" / name)
    assert (result.n_rows, result.rejected) == (n_rows, {})
    assert result.values(*columns)[0] == first


def test_the_halted_day_is_no_observation(real_data):
    days = read_all(real_data / "layouts" / "yahoo_SIVB_halt_row.csv").values("date")
    assert days[-1] == "2023-03-09"


def test_the_bill_rate_agrees_with_a_plain_reading(real_data):
    with (real_data / "rates" / "DTB3.csv").open() as file:
        expected = [(day, float(rate)) for day, rate in list(csv.reader(file))[1:] if rate]
    assert (
        read_all(real_data / "rates" / "DTB3.csv").values("date", "discount_rate_pct") == expected
    )


@pytest.mark.parametrize(
    ("path", "source", "span"),
    [
        ("rates/zeroyld1.txt", "mcculloch_kwon_1", ("1946-12-31", "1985-08-31")),
        ("rates/zeroyld2.txt", "mcculloch_kwon_2", ("1985-08-31", "1991-02-28")),
        ("rates/LW_monthly.xlsx", "liu_wu", ("1961-06-30", "2022-12-31")),
        ("reference/gsw_all_2022_2025.parquet", "fed", ("2022-10-11", "2025-10-03")),
    ],
)
def test_ready_made_curves(real_data, path, source, span):
    result = read_all(real_data / path)
    days = result.table["curve_date"]
    assert (str(days.min().date()), str(days.max().date())) == span
    assert (set(result.table["source"]), result.rejected) == ({source}, {})


def test_the_bulk_call_reports(real_data):
    result = read_all(next((real_data / "call-reports-2020").glob("*.zip")))
    sheets, holdings = (
        result.tables["balance_sheets"].set_index("bank_id"),
        result.tables["holdings"],
    )
    assert len(sheets) == sheets["htm_fair_value"].count() == 5082
    assert holdings.loc[holdings["kind"] == "term_deposit", "bank_id"].nunique() == 5082
    assert sheets.loc["rssd:802866", ["cert", "afs_fair_value"]].tolist() == ["24735", 25_823_665e3]


def test_the_fdic_panel(real_data):
    tables = read_all(real_data / "insured-banks" / "fdic_financials.csv.gz").tables
    assert (len(tables["balance_sheets"]), len(tables["holdings"])) == (38_193, 20 * 38_193)
