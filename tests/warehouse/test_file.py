"""The warehouse as a file that people copy, open in other programs, and keep for years."""

import json
import os
import shutil
import subprocess
import sys

import duckdb
import pytest

from fairpremia.errors import WarehouseError
from fairpremia.warehouse.reading import FORMAT_VERSION, connect
from tests.conftest import ROOT, missing
from tests.small_inputs import QUICK, write_restatement

READ_EVERYTHING = """
import duckdb, json, sys
file = duckdb.connect(sys.argv[1], read_only=True)
names = [name for (name,) in file.execute("SHOW TABLES").fetchall()]
sources = [*names, "premia_at(1)", "balance_sheets_at(1)", "quarantine_at(1)"]
rows = {s: sorted(map(repr, file.execute(f"SELECT * FROM {s}").fetchall())) for s in sources}
print(json.dumps({"client": duckdb.__version__, "rows": rows}))
"""


def edit(built, statement):
    built.home.warehouse.chmod(0o644)
    with connect(built.home.warehouse) as connection:
        connection.execute(statement)


def read_everything(file, **environment):
    command = [sys.executable, "-c", READ_EVERYTHING, file]
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def test_a_copy_opens_elsewhere_in_duckdb_1(published, tmp_path):
    old_client = ROOT / ".venv" / "duckdb1"
    if not old_client.exists():
        missing("needs the DuckDB 1.x client that `make test` installs")
    published.run(write_restatement(tmp_path / "restated.csv"), **QUICK)
    here = read_everything(published.home.warehouse)
    copy = shutil.copy(published.home.warehouse, tmp_path / "elsewhere.duckdb")
    shutil.rmtree(published.home.root)

    there = read_everything(copy, PYTHONPATH=str(old_client))

    assert there["client"].startswith("1.")
    assert there["rows"] == here["rows"]
    assert there["rows"]["premia"] != there["rows"]["premia_at(1)"]


def test_every_table_and_column_has_a_comment(published):
    comments = published.sql("""
        SELECT table_name AS name, comment FROM duckdb_tables()
        UNION ALL SELECT view_name, comment FROM duckdb_views() WHERE NOT internal
        UNION ALL SELECT table_name || '.' || column_name, comment FROM duckdb_columns()
                  WHERE NOT internal
    """)
    assert "premia.premium_bp" in set(comments["name"])
    assert list(comments["name"][comments["comment"].fillna("") == ""]) == []


def test_a_version_that_does_not_exist_is_an_error_and_not_an_empty_table(published):
    with pytest.raises(duckdb.Error, match="there is no version 2"):
        published.sql("FROM premia_at(2)")


def test_a_newer_format_is_refused_and_left_alone(published, cli):
    edit(published, f"UPDATE store.format SET format_version = {FORMAT_VERSION + 1}")
    before = published.home.warehouse.read_bytes()

    with pytest.raises(WarehouseError, match="newer fairpremia"):
        published.run(**QUICK)
    listed = cli("versions", "--home", published.home.root)

    assert listed.code == 1
    assert "upgrade" in listed.err
    assert published.home.warehouse.read_bytes() == before


def test_someone_elses_database_is_not_overwritten(published):
    edit(published, "DROP TABLE store.format")
    with pytest.raises(WarehouseError, match="not a fairpremia warehouse"):
        published.run(**QUICK)


def test_a_damaged_file_is_named(published):
    published.home.warehouse.chmod(0o644)
    published.home.warehouse.write_bytes(b"not a database" * 1000)
    with pytest.raises(WarehouseError, match=r"Cannot open .*warehouse\.duckdb\. Restore it"):
        published.run(**QUICK)


def test_an_analysts_unsaved_edit_is_not_replayed_into_the_next_version(published, tmp_path):
    published.home.warehouse.chmod(0o644)
    edit_and_crash = (
        "import duckdb, os, sys; file = duckdb.connect(sys.argv[1]);"
        "file.execute('DELETE FROM store.premia'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", edit_and_crash, published.home.warehouse], check=True)

    published.run(write_restatement(tmp_path / "restated.csv"), **QUICK)

    assert published.value("SELECT count(*) FROM premia") == 6
    assert len(list(published.home.root.glob("set-aside-*.wal"))) == 1
