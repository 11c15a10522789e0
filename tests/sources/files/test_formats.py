import gzip
from datetime import date

import pandas as pd
import pytest

from fairpremia.errors import UsageError
from fairpremia.sources.discovery import find_files
from fairpremia.sources.files import limits
from tests.sources.support import read_all, refusal, sample, sample_text, workbook, zipped

RATES = sample_text("plain_bill_rates.csv")
RATE_HEADER = ["date", "discount_rate_pct"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b"\n<!DOCTYPE html><html><body>Too many requests", "an HTML page"),
        (b'{"data": []}', "JSON"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "binary data"),
        (gzip.compress(RATES.encode() * 50, mtime=0)[:-20], "cut short"),
        (zipped({"a.csv": RATES})[:-30], "cut short"),
        (zipped({"README.md": "Hello"}), "holds no table, only README.md"),
        (b"PAR1 and nothing more", "cut short"),
        (RATES.encode("utf-16")[:-1], "UTF-16"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_called_what_it_is(saved, content, cause):
    assert cause in refusal(saved(content))


def test_another_code_page_is_named_not_guessed(saved):
    text = sample_text("plain_balance_sheets.csv").replace("Crédit Fictif & Söhne", "Пример")
    path = saved(text.encode("cp1251"))
    assert "input.encoding" in refusal(path)
    assert read_all(path, encoding="cp1251").values("bank_name")[2] == "Пример"


@pytest.mark.usefixtures("small_blocks")
def test_a_line_break_inside_quotes_keeps_the_line_numbers(saved):
    text = sample_text("plain_balance_sheets.csv").replace("Bank, N.A.", 'Bank\r\n""N.A.""', 1)
    assert read_all(saved(text)).values("bank_name", "line")[:2] == [
        ('Simulated Bank "N.A."', 2),
        ("Simulated Bank, N.A.", 4),
    ]


def test_a_zip_is_read_like_a_folder(saved):
    members = {"a.csv.gz": gzip.compress(RATES.encode()), "__MACOSX/._a": "x", "readme.txt": "x"}
    result = read_all(saved(zipped(members | {"d/SIM.csv": sample_text("yahoo_SIM.csv")})))
    assert result.layouts == ["plain bill_rates", "share prices"]
    assert "readme.txt" in result.notes
    assert "[b.csv]: its layout is unknown" in refusal(saved(zipped(members | {"b.csv": "x,y"})))


def test_a_workbook_passes_over_notes_but_not_a_sheet_that_nearly_fits(saved):
    rates = [RATE_HEADER, [date(2024, 1, 16), 5.22]]
    result = read_all(saved(workbook({"About": [["By", "us"]], "Rates": rates})))
    assert result.values("date", "discount_rate_pct") == [("2024-01-16", 5.22)]
    assert "no known table: About" in result.notes
    sheets = {"Rates": rates, "Banks": [["bank_id", "date", "maturity_years", "amount"]]}
    assert "[Banks]" in refusal(saved(workbook(sheets)))


def test_percent_cells_and_errors_are_read_as_shown(saved):
    def as_percent(book):
        book["Rates"]["B2"].number_format = "0.00%"

    rows = [RATE_HEADER, [45307, 0.0522], [45308, "#DIV/0!"]]
    result = read_all(saved(workbook({"Rates": rows}, as_percent)))
    assert result.values("date", "discount_rate_pct") == [("2024-01-16", 5.22)]
    assert "#DIV/0!" in result.rejected[3]


def test_dates_that_a_spreadsheet_half_converted_are_refused(saved):
    rows = [RATE_HEADER, [date(2024, 11, 1), 5.2], [date(2024, 12, 1), 5.2], ["01/16/2024", 5.2]]
    assert "swapped day and month" in refusal(saved(workbook({"Rates": rows})))


def test_a_csv_pasted_into_one_column(saved):
    pasted = workbook({"Sheet1": [[line] for line in RATES.splitlines()]})
    assert read_all(saved(pasted)).content == sample("plain_bill_rates.csv").content


def test_a_stored_number_is_never_ambiguous(saved):
    row = {"bank_id": "A", "date": date(2024, 3, 31), "kind": "par", "maturity_years": 1}
    frame = pd.DataFrame([row | {"amount": 1.234}])
    for content in (frame.to_parquet(), workbook({"A": [list(frame), [*row.values(), 1.234]]})):
        assert read_all(saved(content)).values("amount") == [1.234]


def test_each_limit_is_stated(saved):
    def far_corner(book):
        book["A"]["XFD1000000"] = 1

    assert "input.max_file_gb" in refusal(saved(RATES), max_file_gb=1e-8)
    assert "unpacks to more" in refusal(saved(gzip.compress(RATES.encode() * 99)), max_file_gb=1e-6)
    assert "longer than the limit" in refusal(saved(RATES + "9" * (limits.MAX_LINE_BYTES + 1)))
    assert "the limit is 10,000" in refusal(saved(RATES + "," * limits.MAX_COLUMNS))
    assert "250 times" in refusal(saved(zipped({"a.csv": b"\n" * (65 << 20)})))
    assert "stray cells" in refusal(saved(workbook({"A": [RATE_HEADER]}, far_corner)))
    nested = RATES.encode()
    for _ in range(limits.MAX_NESTING + 1):
        nested = gzip.compress(nested)
    assert "nest over" in refusal(saved(nested))


def test_a_folder_yields_its_files_sorted_but_no_hidden_or_lock_files(tmp_path):
    for name in ("b.csv", "sub/a.csv", ".hidden", "~$b.xlsx", ".git/config", "Thumbs.db"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "sub" / "loop").symlink_to(tmp_path)
    assert find_files([tmp_path, tmp_path / "b.csv"]) == [
        tmp_path / "b.csv",
        tmp_path / "sub/a.csv",
    ]
    with pytest.raises(UsageError, match="does not exist"):
        find_files([tmp_path / "absent"])


def test_colours_copied_from_a_terminal_are_dropped(saved):
    coloured = RATES.replace("date", "\x1b[32mdate\x1b[0m")
    assert read_all(saved(coloured)).content == sample("plain_bill_rates.csv").content
