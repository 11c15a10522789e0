import csv
import datetime

import openpyxl
import pandas as pd
import pytest

from fairpremia.warehouse import export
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
    assert workbook.sheetnames == ["premia", "versions"]
    header, *rows = workbook["premia"].rows
    cells = {name.value: cell for name, cell in zip(header, rows[3], strict=True)}
    assert (cells["bank_name"].value, cells["bank_name"].data_type) == (HOSTILE_NAME, "s")
    assert cells["as_of"].value == datetime.datetime(2022, 12, 31)
    assert cells["premium_bp"].value == pytest.approx(published.sql(PREMIA, [1])["premium_bp"][3])


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(exported, monkeypatch):
    monkeypatch.setattr(export, "_ROWS_PER_SHEET", 4)

    folder = exported("--format", "xlsx", "--table", "premia")

    sheets = pd.read_excel(folder / "fairpremia.xlsx", sheet_name=None, engine="openpyxl")
    assert {name: len(rows) for name, rows in sheets.items()} == {"premia": 4, "premia 2": 2}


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
