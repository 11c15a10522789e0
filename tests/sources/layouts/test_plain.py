import pytest

from fairpremia.settings.inputs import InputSettings
from fairpremia.sources import reading
from fairpremia.tables import INPUT_TABLES
from tests.sources.support import SAMPLES, read_all, refusal, sample, sample_text


@pytest.mark.parametrize("table", INPUT_TABLES)
def test_every_input_table_has_a_plain_layout(table):
    result = sample(f"plain_{table}.csv")
    assert len(result.tables[table]) == result.n_rows


def test_identifiers_and_names_stay_as_written():
    assert sample("plain_treasury_quotes.csv").values("security_id")[1:3] == [
        "001234E10",
        "000777001",
    ]
    sheets = sample("plain_balance_sheets.csv").values("bank_id", "bank_name", "ticker")
    assert sheets[2] == ("0042", "Crédit Fictif & Söhne", "NA")


def test_an_identifier_that_a_spreadsheet_rounded_is_set_aside(saved):
    text = sample_text("plain_treasury_quotes.csv").replace("001234E10", "1.234E+13")
    assert "import the column as text" in read_all(saved(text)).rejected[3]


def test_a_rejected_holding_says_whose_it_was(saved):
    path = saved(sample_text("plain_holdings.csv").replace("2100000", "about 2m"))
    (chunk,) = next(reading.read(path, InputSettings())).chunks
    (row,) = chunk.lost["holdings"].to_dict("records")
    assert (row["bank_id"], str(row["date"].date()), row["line"]) == ("007", "2024-03-31", 4)
    assert chunk.rejected.values.tolist() == [[4, "amount 'about 2m' is not a number"]]
    assert chunk.as_written([4]) == ["007,2024-03-31,mortgage,20,about 2m"]


@pytest.mark.parametrize(
    ("prices", "cause"), [("5.2,5.2", "looks like a discount rate"), ("0.98,0.99", "per 100")]
)
def test_rates_and_prices_per_one_are_not_prices_per_100(saved, prices, cause):
    text = sample_text("plain_treasury_quotes.csv").replace("98.8725,98.875", prices)
    assert cause in read_all(saved(text)).rejected[2]


@pytest.mark.parametrize(
    "caption", ["Amounts in thousands", "USD millions", "($000)", "thousands of euros"]
)
def test_amounts_said_to_be_in_thousands_are_refused(saved, caption):
    header, rows = sample_text("plain_holdings.csv").split("\n", 1)
    for text in (f"{caption}\n{header}\n{rows}", f"{header}\n,,,,{caption}\n{rows}"):
        assert "whole currency units" in refusal(saved(text))


def test_a_misspelt_optional_column_is_mentioned(saved):
    text = sample_text("plain_balance_sheets.csv").replace("preferred", "prefered")
    assert "columns not read: prefered" in read_all(saved(text)).notes


@pytest.mark.parametrize("column", ["kind", "ask", "coupon_pct", "quote_date"])
def test_quotes_without_a_column_do_not_pass_for_another_layout(saved, column):
    text = sample_text("plain_treasury_quotes.csv").replace(column, "other", 1)
    assert f"plain treasury_quotes, which also needs {column}" in refusal(saved(text))


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_what_inspect_prints_reads_back_the_same(cli, saved, path):
    printed = cli("inspect", path)
    again = cli("inspect", saved(printed.out))
    assert (printed.code, again.code) == (0, 0)
    assert again.out == printed.out


def test_the_manuals_example_of_a_new_layout_works(saved, monkeypatch):
    page = (SAMPLES.parents[2] / "docs" / "adding-a-reader.md").read_text()
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    monkeypatch.setattr(reading, "LAYOUTS", (*reading.LAYOUTS, names["LAYOUT"]))
    text = "LEI;Period;Assets;Equity;Basis\n00A;31.03.2024;10,5;1;\n00A;31.03.2024;9;1;Solo\n"
    assert read_all(saved(text)).values("bank_id", "total_liabilities") == [("lei:00A", 9500)]
