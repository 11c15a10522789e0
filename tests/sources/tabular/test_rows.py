"""Titles, footers, ragged rows and unknown headers."""

import pytest

from tests.sources.support import read_all, refusal, sample, sample_text

HOLDINGS = sample_text("plain_holdings.csv")
HEADER, *ROWS = HOLDINGS.splitlines(keepends=True)
FEDINVEST = sample_text("fedinvest_2024-07-31.csv")


@pytest.mark.parametrize(
    "stray",
    [
        "",
        ",,,,",
        "   ",
        "Total,,,,8212000.5",
        "TOTAL,2024-03-31,,,8212000.5",
        "Source: our ledger, 2024",
        "# checked",
        "Figures are unaudited",
        "(5 rows)",
        "```",
        HEADER.strip(),
    ],
)
def test_a_stray_row_is_skipped_and_counted(saved, stray):
    result = read_all(saved("".join([HEADER, *ROWS[:2], stray + "\n", *ROWS[2:]])))
    assert result.content == sample("plain_holdings.csv").content
    assert (result.n_rows, result.rejected) == (6, {})
    assert "1 row skipped" in result.notes


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [
        ("007,2024-02-30,par,3,100", "'2024-02-30' is not a date"),
        ("A,soon,par,three,much", "'soon' is not a date"),
        ("007,2024-03-31,par,3,1,250", "6 cells where the header has 5"),
        ("007,2024-03-31,par,100", "4 cells where the header has 5"),
        ("007;2024-03-31;par;3;100", "where the header has 5"),
        ("007", "where the header has 5"),
        ("007,2024-03-31,par,3,#DIV/0!", "is not a number"),
        ("007,2024-03-31,par,3,inf", "is not a number"),
        ('007,2024-03-31,"par,3,100,', "6 cells"),
    ],
)
def test_a_damaged_row_is_rejected_and_spoils_no_other(saved, damaged, cause):
    result = read_all(saved("".join([HEADER, *ROWS[:2], damaged + "\n", *ROWS[2:]])))
    assert result.content == sample("plain_holdings.csv").content
    assert cause in result.rejected[4]


def test_a_writer_may_drop_empty_cells_at_the_end(saved):
    text = (
        "bank_id,date,total_assets,total_liabilities,preferred\n"
        "A,2024-03-31,10,9\nB,2024-03-31,10,9,1\nC,2024-03-31,10,9\n"
    )
    assert read_all(saved(text)).values("preferred") == [None, 1, None]
    assert list(read_all(saved(text.replace(",", " "))).rejected) == [2, 4]


def test_stacked_files_may_order_their_columns_differently(saved):
    text = "date,discount_rate_pct\n2024-01-16,5.22\ndiscount_rate_pct,date\n5.24,2024-01-17\n"
    assert read_all(saved(text)).values("discount_rate_pct") == [5.22, 5.24]


def test_a_repeated_heading_must_repeat_its_values(saved):
    assert read_all(saved("DATE,DTB3,DATE\n2024-01-16,5.22,2024-01-16\n")).n_rows == 1
    assert "more than once" in refusal(saved("DATE,DTB3,DATE\n2024-01-16,5.22,2024-01-17\n"))


def test_an_unknown_file_lists_its_columns_and_what_the_nearest_layout_lacks(saved):
    message = refusal(saved("Export\nbank_id,date,kind,term,amount\nA,2024-03-31,par,2,9\n"))
    assert "Line 2 has the columns bank_id, date, kind, term, amount" in message
    assert "plain holdings, which also needs maturity_years" in message
    assert "colour, size. No layout has any" in refusal(saved("colour,size\nred,1\n"))


@pytest.mark.parametrize(
    "name", ["p20240731.csv", "p_2024_07_31.csv", "07-31-2024.csv", "31Jul2024.csv", "07312024.csv"]
)
def test_the_quote_date_is_in_the_files_name(saved, name):
    assert set(read_all(saved(FEDINVEST, name)).values("quote_date")) == {"2024-07-31"}


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("", "securityprice.csv"),
        ("", "07-08-2024.csv"),
        ("Exported on 2024-08-05\n", "securityprice.csv"),
        ("Prices for: July 30 2024\n", "2024-08-05.csv"),
    ],
)
def test_a_missing_or_doubtful_date_needs_the_setting(saved, title, name):
    path = saved(title + FEDINVEST, name)
    assert "--set input.quote_date=" in refusal(path)
    result = read_all(path, quote_date="2024-07-31")
    assert set(result.values("quote_date")) == {"2024-07-31"}
    assert "taken from input.quote_date" in result.notes


def test_rows_may_end_with_a_separator_but_cells_may_not_slip_into_blank_columns(saved):
    assert read_all(saved("DATE,DTB3\n2024-01-16,5.22,\n")).values("discount_rate_pct") == [5.22]
    header = "bank_id,date,total_assets,total_liabilities,preferred,deposits\n"
    assert list(read_all(saved(header + "A,2024-03-31,10,500,9,400,,\n")).rejected) == [2]
    assert list(read_all(saved("DATE,DTB3,\n2024-01-16,5,22,\n")).rejected) == [2]


def test_a_heading_may_carry_its_label(saved):
    text = "(gvkey) Company Key,(datadate) Data Date,(atq) Assets - Total\n1,20240331,10\n"
    assert read_all(saved(text)).values("total_assets") == [10e6]
