"""All or nothing: whatever befalls a run, the published file is whole."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fairpremia.errors import WarehouseError
from tests.small_inputs import QUICK, write_restatement, write_sheets, write_yields
from tests.warehouse import accidents

pytestmark = pytest.mark.xdist_group("accidents")

BEFORE_THE_RENAME = {
    "copied": "shutil.copyfile",
    "validated": "fairpremia.expectations.suites.check_with_expectations",
    "loaded": "fairpremia.warehouse.loading.store_staged",
    "curves fitted": "fairpremia.tasks.calculation.Calculation.run",
    "premia stored": "fairpremia.warehouse.versions.store_results",
    "audited": "fairpremia.tasks.run._audit",
    "flushed": "fairpremia.warehouse.draft._flush",
}


@pytest.fixture
def restated(tmp_path):
    return write_restatement(tmp_path / "restated.csv")


def kill_a_run(after, built, file):
    process = accidents.start(accidents.run_and_die_after, after, built.home.root, file)
    process.join(120)
    assert process.exitcode == -signal.SIGKILL


@pytest.mark.parametrize("stage", BEFORE_THE_RENAME)
@pytest.mark.full_size
def test_a_killed_run_leaves_the_old_version_and_the_next_run_succeeds(published, restated, stage):
    before = published.home.warehouse.read_bytes()

    kill_a_run(BEFORE_THE_RENAME[stage], published, restated)

    assert published.home.warehouse.read_bytes() == before
    outcome = published.run(restated, **QUICK)
    assert (outcome.version, outcome.published) == (2, True)
    assert not published.home.work.exists()


@pytest.mark.full_size
def test_a_run_killed_just_after_the_rename_has_published_all_of_it(published, restated, cli):
    kill_a_run("fairpremia.warehouse.draft.Draft._swap_in", published, restated)

    assert cli("verify", "2", "--home", published.home.root).code == 0
    outcome = published.run(restated, **QUICK)
    assert (outcome.version, outcome.published) == (2, False)


@pytest.mark.full_size
def test_a_killed_first_run_leaves_no_warehouse(published, small_market):
    published.home.warehouse.unlink()

    kill_a_run(BEFORE_THE_RENAME["audited"], published, small_market.folder)

    assert not published.home.warehouse.exists()
    assert published.run(small_market.folder, **QUICK).version == 1


@pytest.mark.parametrize("room", [0.5, 1.0], ids=["while copying", "while adding to the copy"])
@pytest.mark.full_size
def test_a_full_disk_leaves_the_old_version(published, tmp_path, room):
    before = published.home.warehouse.read_bytes()
    file = write_yields(tmp_path / "later.csv", last="2025-12-31")
    errors = accidents.PROCESSES.Queue()

    n_bytes = int(room * len(before))
    accidents.start(accidents.run_on_a_small_disk, n_bytes, published.home.root, file, errors)

    assert "has room for a second copy" in errors.get(timeout=120)
    assert published.home.warehouse.read_bytes() == before
    assert published.run(file, **QUICK).version == 2


@pytest.mark.full_size
def test_two_runs_at_once_both_land(published, tmp_path):
    messages = accidents.PROCESSES.Queue()
    files = [
        write_sheets(tmp_path / f"{bank}.csv", banks={bank: (bank, 100.0, 90.0, 1.0)})
        for bank in ("first", "second")
    ]
    with published.home.locked():  # so that both are certain to be under way together
        runs = [
            accidents.start(accidents.run_and_tell, published.home.root, f, messages) for f in files
        ]
        for _ in runs:
            assert "Waiting for it to finish" in messages.get(timeout=120)
    for run in runs:
        run.join(120)

    assert published.value("SELECT max(version) FROM versions") == 3
    assert {"first", "second"} <= set(published.sql("FROM premia")["bank_id"])


@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_with_the_file_open_blocks_no_run(published, restated, read_only):
    published.home.warehouse.chmod(0o644)
    analyst = f"""
import duckdb, sys
file = duckdb.connect(sys.argv[1], read_only={read_only})
print("open", flush=True)
sys.stdin.read()
print(*file.execute("SELECT max(version), (SELECT count(*) FROM premia) FROM versions").fetchone())
"""
    command = [sys.executable, "-c", analyst, published.home.warehouse]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as held:
        assert held.stdout.readline() == "open\n"

        assert published.run(restated, **QUICK).version == 2
        assert published.value("SELECT max(version) FROM versions") == 2

        assert held.communicate()[0] == "1 6\n"


def test_work_is_kept_where_the_system_will_not_replace_an_open_file(
    published, restated, monkeypatch
):
    def refuse(self, target):
        raise PermissionError("as Windows does")

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr("time.sleep", lambda seconds: None)

    with pytest.raises(WarehouseError, match="another program is holding it"):
        published.run(restated, **QUICK)

    assert published.value("SELECT max(version) FROM versions") == 1
    assert len(list(published.home.root.glob("unpublished-*.duckdb"))) == 1
