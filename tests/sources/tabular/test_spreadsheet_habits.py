"""Stated units, totals, footnote marks, dashes, merged cells and formulas."""

import io

import pytest
import xlsxwriter

from fairpremia.sources.tabular.stated_units import stated_multiples
from tests.sources.support import read_all, refusal, workbook

HEADER = "bank_id,date,bank_name,total_assets,total_liabilities\n"
BANKS = HEADER + "A,2022-12-31,Alder,1000,900\nB,2022-12-31,Birch,2500,2300\n"
HOLDINGS = (
    "bank_id,date,kind,maturity_years,amount\nA,2022-12-31,par,2,100\nA,2022-12-31,par,5,200\n"
)


def cells(text):
    return [line.split(",") for line in text.splitlines()]


def written_by_xlsxwriter(fill):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(cells(BANKS)):
            sheet.write_row(line, 0, row)
        fill(book, sheet)
    return stream.getvalue()


STATEMENTS = {
    1e3: "in thousands|in 000s|($000)|$'000|USD 000|(000's)|£000s|$K|kEUR|TEUR|in Tsd. €|x 1,000"
    "|in $1,000s|Dollars in Thousands|000s omitted|USD '000|(000)|$ thousand|Q4 2022 thousands",
    1e6: "(EUR m)|€m|$MM|USDm|US$ mn|in Mio. EUR|MEUR|(mn)|$ million|Millions of dollars|CHF mln"
    "|31/12/2022 ($m)|(m)|$ in mil",
    1e7: "Rs crore|INR cr",
    1e9: "$bn|EUR bn|in billions|$B",
    1: "in whole dollars",
    None: "Banks over $10 billion|Assets above $1bn|Insured up to $250,000|Deposits over $250k"
    "|In US dollars|EUR|Top 1000 banks|Report 000123|USD market values|M&T Bank|Appendix (b)"
    "|Europe|Duluth, MN|Thousand Oaks branch|Under $100 million|Loans of $1,000,000 or more",
}


@pytest.mark.parametrize("multiple", STATEMENTS)
def test_the_ways_of_stating_a_unit(multiple):
    found = {text: stated_multiples(text) for text in STATEMENTS[multiple].split("|")}
    assert found == dict.fromkeys(found, {multiple} - {None})


@pytest.mark.parametrize(
    "content",
    [
        "Balance sheets (EUR m)\n" + BANKS,
        "Balance sheets, in 000s\n" + BANKS,
        BANKS.replace("\n", "\n,,,$000,$000\n", 1),
        BANKS + "\nNote: all amounts are in thousands\n",
        BANKS.replace("\n", ",millions\n").replace("ies,millions", "ies,unit"),
        "Amounts in millions\nCERT,REPDTE,ASSET,EQ\n35,20221231,1023,66\n",
        "In thousands\ngvkey,datadate,atq\n1,20221231,1023\n",
        workbook({"Cover": [["All amounts in thousands of dollars"]], "Data": cells(BANKS)}),
        workbook({"Data": cells(BANKS), "Notes": [["Year", 2022], ["Unit", "USD m"]]}),
        workbook({"Banks ($000)": cells(BANKS)}),
    ],
    ids=lambda _: "",
)
def test_another_unit_is_refused_wherever_it_is_stated(saved, content):
    assert "but amounts must be in" in refusal(saved(content))


def test_a_unit_that_agrees_or_is_another_tables_is_no_matter(saved):
    fdic = "Dollars in thousands\nCERT,REPDTE,ASSET,EQ\n35,20221231,1023,66\n"
    assert read_all(saved(fdic)).values("total_assets") == [1_023_000]
    summary = [["Summary ($m)"], ["Size", "Banks", "Assets"], ["Small", 1, 2], ["Large", 3, 4]]
    book = workbook({"Summary": summary, "Data": cells(BANKS)})
    assert read_all(saved(book)).values("total_assets") == [1000, 2500]


@pytest.mark.parametrize(
    "total",
    [
        "All banks,2022-12-31,,3500,3200",
        "All insured institutions,2022-12-31,,99000,88000",
        "9999,2022-12-31,Industry total,99000,88000",
        "Total (2 banks),2022-12-31,,3500,3200",
        "Peer average,2022-12-31,,1750,1600",
        "ALL,2022-12-31,All,3500,3200",
        "Razem,2022-12-31,,3500,3200",
        ",2022-12-31,,3500,3200",
        ",,,3500,3200",
        "Dec 2022 Total,3500",
    ],
)
def test_a_total_is_no_bank(saved, total):
    for text in (f"{BANKS}{total}\n", BANKS.replace("\n", f"\n{total}\n", 1)):
        result = read_all(saved(text))
        assert (result.values("bank_id"), result.rejected) == (["A", "B"], {})
        assert "1 row skipped" in result.notes


@pytest.mark.parametrize(
    "bank",
    [
        "C,2022-12-31,Cedar,3500,3200",
        "Total Bank,2022-12-31,TotalBank,700,600",
        "ALL,2022-12-31,All America Bank,700,600",
        "C,2022-12-31,Bank of Industry,700,600",
    ],
)
def test_a_bank_is_no_total(saved, bank):
    assert len(read_all(saved(f"{BANKS}{bank}\n")).table) == 3


@pytest.mark.parametrize("subtotal", ["A Total,,,,300", "A,,,,300", "A,2022-12-31,Total,,300"])
def test_subtotals_of_holdings(saved, subtotal):
    text = HOLDINGS + subtotal + "\nB,2022-12-31,cash,,5\nB,2022-12-31,par,1,6\n,,,,11\n,,,,311\n"
    result = read_all(saved(text))
    assert (result.values("amount"), result.rejected) == ([100, 200, 5, 6], {})


def test_a_row_that_lacks_its_bank_is_not_taken_for_a_total(saved):
    assert read_all(saved(HOLDINGS + ",2022-12-31,par,9,300\n")).values("amount")[-1] == 300


@pytest.mark.parametrize("mark", ["¹", " ²", "⁽³⁾", "¹²", "①", "†", "ᵃ", "₁", "¹⁾"])
def test_a_footnote_mark_is_no_digit(saved, mark):
    text = BANKS.replace("A,", f"A{mark},").replace("31,", f"31{mark},").replace("\n", f"{mark}\n")
    assert read_all(saved(f"{text}{mark} Restated\n")).content == read_all(saved(BANKS)).content


@pytest.mark.parametrize("cell", ["9¹00", "¹900", "10³", "900 (1)", "900*"])
def test_a_mark_that_may_be_more_than_a_footnote_is_rejected(saved, cell):
    assert list(read_all(saved(BANKS.replace("900", cell))).rejected) == [2]


def test_a_workbooks_raised_digit_is_a_footnote_mark(saved):
    def fill(book, sheet):
        sheet.write_rich_string("E2", "900", book.add_format({"font_script": 1}), "1")

    assert read_all(saved(written_by_xlsxwriter(fill))).values("total_liabilities") == [900, 2300]


@pytest.mark.parametrize("dash", [" -   ", " $-   ", "\u2013", "- €", "--"])
def test_a_dash_is_zero_where_an_amount_can_be(saved, dash):
    assert read_all(saved(HOLDINGS.replace("200", dash))).values("amount") == [100, 0]
    assert read_all(saved(BANKS.replace("900", dash))).values("total_liabilities") == [None, 2300]


@pytest.mark.parametrize("month", ["Mar-22", "MAR 22", "March-22", "1Q22", "Q1-22", "2022:Q1"])
def test_a_period_with_a_short_year(saved, month):
    assert set(read_all(saved(BANKS.replace("2022-12-31", month))).values("date")) == {"2022-03-31"}


def test_merged_cells_hold_for_each_row_unless_they_are_amounts(saved):
    def merging(*ranges):
        return lambda book: [book["S"].merge_cells(each) for each in ranges]

    merged = read_all(saved(workbook({"S": cells(HOLDINGS)}, merging("A2:A3", "B2:B3", "C2:C3"))))
    assert merged.content == read_all(saved(HOLDINGS)).content
    merged = read_all(saved(workbook({"S": cells(HOLDINGS)}, merging("E2:E3"))))
    assert merged.values("amount") == [100]
    assert "merged" in merged.rejected[3]


def test_formulas_need_their_values(saved):
    def with_formula(cell, *value):
        return saved(
            written_by_xlsxwriter(lambda _, s: s.write_formula(cell, "=D2-80", None, *value))
        )

    undated = read_all(saved(workbook({"S": cells(BANKS + "C,=B2,C,9,8")})))
    assert "formulas without values" in undated.rejected[4]
    assert "formulas without values, as in total_liab" in read_all(with_formula("E2")).rejected[2]
    assert read_all(with_formula("E2", 920)).values("total_liabilities") == [920, 2300]


def test_a_summary_sheet_is_passed_over(saved):
    sheets = {
        "Data": cells(HOLDINGS),
        "Queries": [["bank_id", "date", "comment"], ["A", "2022-12-31", "check"]],
        "Summary": [["bank_id", "date", "amount"], ["A", "2022-12-31", 300]],
    }
    result = read_all(saved(workbook(sheets)))
    assert result.values("amount") == [100, 200]
    assert "Queries, Summary" in result.notes


def test_a_last_line_without_its_end_may_be_cut(saved):
    assert (
        "may be cut short: check that total_liabilities is 23" in read_all(saved(BANKS[:-3])).notes
    )
    assert not read_all(saved(BANKS)).notes
