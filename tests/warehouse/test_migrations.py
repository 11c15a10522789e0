"""A warehouse that a release wrote opens, whole, in this one."""

import gzip
from dataclasses import replace
from pathlib import Path

import duckdb
import pytest

from fairpremia.tables import INPUT_TABLES
from fairpremia.tables.declarations import number
from fairpremia.warehouse import migrations
from fairpremia.warehouse.draft import open_draft
from fairpremia.warehouse.reading import FORMAT_VERSION, connect
from fairpremia.warehouse.schema import HELD_TABLES
from tests.conftest import ROOT, Built, missing
from tests.small_inputs import QUICK, write_csv
from tests.warehouse.test_file import read_everything

SIMULATED = Path(__file__).with_name("released") / "format-1.duckdb.gz"
READ_ONLY = [
    ["versions"],
    ["files"],
    ["diff", "1", "2"],
    ["sql", "FROM fair_premia_at(1), (SELECT state FROM balance_sheets)"],
    ["bank", "long"],
    ["stress", "--shock", "200"],
    ["report"],
    ["export", "old", "--version", "2"],
    ["export", "out.xlsx"],
]


def unpack(packed, folder):
    built = Built(folder)
    built.home.create()
    built.home.warehouse.write_bytes(gzip.decompress(packed.read_bytes()))
    return built


def every_table(file, like=None):
    """The rows of each table at each version; with ``like``, only its tables and columns."""
    with connect(file, read_only=True) as connection:
        if like is None:
            macros = "SELECT DISTINCT function_name FROM duckdb_functions() WHERE NOT internal"
            names = [n for (n,) in connection.execute(macros).fetchall() if n.endswith("_at")]
            versions = connection.execute("SELECT version FROM versions").fetchall()
            like = {f"{name}({version})": None for name in names for (version,) in versions}
        tables = {}
        for source, old in like.items():
            columns = (
                ", ".join(f'"{name}"' for name in old.column_names) if old is not None else "*"
            )
            query = f"SELECT {columns} FROM {source} ORDER BY ALL"
            tables[source] = connection.sql(query).to_arrow_table()
        return tables


def assert_every_version_is_kept(built):
    before = every_table(built.home.warehouse)
    with open_draft(built.home) as draft:
        draft.publish()
    after = every_table(built.home.warehouse, like=before)
    assert built.value("SELECT format_version FROM store.format") == FORMAT_VERSION
    assert [source for source in before if after[source] != before[source]] == []
    return before


@pytest.fixture
def format_1(tmp_path):
    return unpack(SIMULATED, tmp_path / "home")


def test_every_version_has_the_rows_that_it_had(format_1):
    before = assert_every_version_is_kept(format_1)

    assert before["rejected_holdings_at(3)"]["bank_id"].to_pylist() == ["rssd:5"]
    assert format_1.value("SELECT list(bank_id) FROM rejected_holdings_at(4)") == ["cert:77"]
    assert format_1.value("SELECT count(*) FROM rejected_holdings_at(6)") == 0
    old_client = ROOT / ".venv" / "duckdb1"
    if not old_client.exists():
        missing("needs the DuckDB 1.x client that `make test` installs")
    there = read_everything(format_1.home.warehouse, PYTHONPATH=str(old_client))
    assert there["rows"] == read_everything(format_1.home.warehouse)["rows"]


@pytest.mark.full_size
def test_the_real_warehouse_is_kept_and_goes_on_being_priced(real_data, tmp_path):
    packed = real_data.parent / "released" / "format-1" / "warehouse.duckdb.gz"
    if not packed.exists():
        missing(f"needs {packed}")
    built = unpack(packed, tmp_path / "home")
    assert_every_version_is_kept(built)

    assert built.run().version == 6
    priced = "SELECT DISTINCT bank_id, as_of FROM premia_at(?) WHERE status = 'ok' ORDER BY ALL"
    assert len(built.sql(priced, [5]).merge(built.sql(priced, [6]))) == len(built.sql(priced, [5]))


def test_commands_that_only_read_leave_it_untouched(format_1, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    before = format_1.home.warehouse.read_bytes()
    for words in READ_ONLY:
        done = cli(*words, "--home", format_1.home.root)
        assert done.code == 0, (words, done.err)
    assert "2014-12-31" in cli("files", "--home", format_1.home.root).out
    assert format_1.home.warehouse.read_bytes() == before


def test_its_stored_rows_are_priced_though_their_files_are_gone(format_1, monkeypatch):
    monkeypatch.setattr("fairpremia.sources.reading.COMMON_VERSION", 99)

    assert format_1.run(**QUICK).version == 7

    premia = "SELECT bank_id, as_of, premium_bp FROM premia_at(?) WHERE status = 'ok' ORDER BY ALL"
    assert len(format_1.sql(premia, [6])) >= 8
    assert format_1.sql(premia, [7]).equals(format_1.sql(premia, [6]))
    assert "need reloading" in format_1.messages
    assert "restated.csv" in format_1.messages


def test_one_of_its_files_can_be_withdrawn(format_1, cli):
    done = cli("withdraw", "restated.csv", "--home", format_1.home.root)

    owed = "SELECT total_liabilities FROM balance_sheets_at(?) WHERE bank_id = 'long' ORDER BY date"
    assert done.code == 0
    assert list(format_1.sql(owed, [6])["total_liabilities"]) == [1860, 1860, 1900]
    assert list(format_1.sql(owed, [7])["total_liabilities"]) == [1860, 1860, 1860]
    assert "sheets.csv" in format_1.messages.partition("repeated")[0]


def test_a_crash_in_a_migration_loses_nothing(format_1, monkeypatch):
    def crash(connection, had):
        connection.execute("DELETE FROM store.premia")
        raise KeyboardInterrupt

    before = format_1.home.warehouse.read_bytes()
    monkeypatch.setitem(migrations._STEPS, 2, crash)
    with pytest.raises(KeyboardInterrupt):
        format_1.run(**QUICK)
    assert format_1.home.warehouse.read_bytes() == before


def test_a_declared_column_is_added_with_no_step(published, monkeypatch, tmp_path):
    bills = INPUT_TABLES["bill_rates"]
    wider = replace(bills, columns=(*bills.columns, number("volume", "Bills sold.")))
    with pytest.raises(duckdb.BinderException):
        published.sql("SELECT volume FROM bill_rates")
    monkeypatch.setitem(INPUT_TABLES, "bill_rates", wider)
    monkeypatch.setitem(HELD_TABLES, "bill_rates", wider)
    monkeypatch.setattr(migrations, "FORMAT_VERSION", FORMAT_VERSION + 1)

    assert published.value("SELECT count(volume) FROM bill_rates") == 0
    published.run(
        write_csv(tmp_path / "b.csv", "date,discount_rate_pct", [("2022-03-01", 1)]), **QUICK
    )

    assert published.value("SELECT count(*) FROM store.bill_rates WHERE volume IS NULL") == 1
