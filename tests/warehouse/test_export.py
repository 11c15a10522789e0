import csv
import datetime

import openpyxl
import pandas as pd
import pytest

from fairpremia.warehouse import export
from fairpremia.workbook import writing
from tests.small_inputs import HOSTILE_NAME, QUICK, write_restatement

PREMIA = "SELECT * FROM premia_at(?) ORDER BY bank_id, as_of"


@pytest.fixture
def exported(published, cli, tmp_path):
    def run(*options):
        folder = tmp_path / "it's out"
        done = cli("export", folder, "--home", published.home.root, *options)
        assert done.code == 0, done.err
        return folder

    return run


def test_parquet_holds_every_table_exactly(published, exported):
    folder = exported("--format", "parquet")

    assert {file.stem for file in folder.iterdir()} == set(export.EXPORTED)
    premia, stored = pd.read_parquet(folder / "premia.parquet"), published.sql(PREMIA, [1])
    assert list(premia["premium_bp"]) == list(stored["premium_bp"])
    assert HOSTILE_NAME in set(premia["bank_name"])


def test_csv_keeps_every_digit_and_no_formula(published, exported):
    with (exported() / "premia.csv").open() as file:
        rows = list(csv.DictReader(file))

    stored = published.sql(PREMIA, [1])
    assert [float(row["premium_bp"]) for row in rows] == list(stored["premium_bp"])
    assert {row["bank_name"] for row in rows if row["bank_id"] == "odd"} == {f"'{HOSTILE_NAME}"}


def test_a_workbook_has_text_dates_and_numbers(published, exported):
    folder = exported("--format", "xlsx", "--table", "premia", "--table", "versions")

    workbook = openpyxl.load_workbook(folder / "fairpremia.xlsx")
    assert workbook.sheetnames == ["Summary", "Dictionary", "premia", "versions"]
    header, *rows = workbook["premia"].rows
    cells = {name.value: cell for name, cell in zip(header, rows[3], strict=True)}
    assert (cells["bank_name"].value, cells["bank_name"].data_type) == (HOSTILE_NAME, "s")
    assert cells["as_of"].value == datetime.datetime(2022, 12, 31)
    assert cells["premium_bp"].value == pytest.approx(published.sql(PREMIA, [1])["premium_bp"][3])


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(exported, monkeypatch):
    monkeypatch.setattr(writing, "_ROWS_PER_SHEET", 4)

    folder = exported("--format", "xlsx", "--table", "premia")

    sheets = pd.read_excel(folder / "fairpremia.xlsx", sheet_name=None, engine="openpyxl")
    assert [(name, len(rows)) for name, rows in sheets.items()][2:] == [
        ("premia", 4),
        ("premia 2", 2),
    ]


def test_a_workbook_opens_on_the_summary_of_the_version_and_date_chosen(
    published, exported, tmp_path
):
    published.run(write_restatement(tmp_path / "restated.csv"), **QUICK)

    for version, day in ((1, "2022-12-31"), (2, "2022-12-31"), (2, "2022-09-30")):
        options = ["--table", "premia", "--as-of", day, "--version", version]
        workbook = openpyxl.load_workbook(
            exported("--format", "xlsx", *options) / "fairpremia.xlsx"
        )
        rows = {row[0].value: row for row in workbook.active.rows}
        stored = published.sql(f"FROM premia_at({version}) WHERE as_of = ?", [day])

        assert f"Fair deposit insurance premia at {day}" in rows
        total = (stored["premium_bp"] * stored["liabilities"]).sum() / 1e4
        assert [cell.value for cell in rows["All"][1:3]] == [3, pytest.approx(total)]
        assert rows[HOSTILE_NAME][0].data_type == "s"
        assert workbook["premia"].max_row == 4
    explained = {row[:2]: row[3] for row in workbook["Dictionary"].values}
    assert all(explained["premia", name] for name in stored)


def test_a_date_narrows_the_tables_that_have_one(published, cli, tmp_path):
    done = cli("export", tmp_path, "--as-of", "2022Q3", "--home", published.home.root)

    assert set(pd.read_csv(tmp_path / "premia.csv")["as_of"]) == {"2022-09-30"}
    assert set(pd.read_csv(tmp_path / "zero_curves.csv")["curve_date"]) == {"2022-09-30"}
    assert len(pd.read_csv(tmp_path / "input_files.csv")) == 3
    assert "] premia: 3 rows" in done.err
    refused = cli("export", tmp_path / "none", "--as-of", "2021-12", "--home", published.home.root)
    assert (refused.code, (tmp_path / "none").exists()) == (2, False)
    assert "Try 2022-09-30 or 2022-12-31" in refused.err


def test_an_old_version_can_be_exported(published, exported, tmp_path):
    published.run(write_restatement(tmp_path / "restated.csv"), **QUICK)

    folder = exported("--format", "parquet", "--version", "1")

    old, new = (list(published.sql(PREMIA, [n])["premium_bp"]) for n in (1, 2))
    assert list(pd.read_parquet(folder / "premia.parquet")["premium_bp"]) == old != new
    assert list(pd.read_parquet(folder / "versions.parquet")["version"]) == [1]


def test_a_place_that_cannot_be_written_is_named(published, cli):
    done = cli("export", published.home.warehouse, "--home", published.home.root)
    assert done.code == 1
    assert f"Cannot write to {published.home.warehouse}" in done.err
