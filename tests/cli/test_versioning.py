import json

import pytest

from fairpremia.warehouse.reading import connect
from tests.small_inputs import QUICK, write_restatement


@pytest.fixture
def restated(published, tmp_path):
    """Two versions, of which the second restates one bank's balance sheet."""
    published.run(write_restatement(tmp_path / "restated.csv"), **QUICK)
    return published


@pytest.fixture
def command(published, cli):
    return lambda *words: cli(*words, "--home", published.home.root)


def test_versions_lists_each_with_its_inputs(restated, command):
    rows = json.loads(command("versions", "--format", "json").out)
    assert [(row["version"], row["n_files"]) for row in rows] == [(1, 3), (2, 4)]


def test_diff_names_the_premium_that_moved_and_the_file_that_moved_it(restated, command):
    done = command("diff", "1", "2", "--format", "json")

    (move,) = json.loads(done.out)
    assert (move["bank_id"], move["as_of"]) == ("long", "2022-12-31")
    assert move["change_bp"] == move["new_bp"] - move["old_bp"] > 0
    assert "Inputs differ: added restated.csv\nSettings: the same\nCode: the same" in done.err


def test_diff_names_a_setting(published, command):
    published.run(overrides=["mcculloch_1981.alpha=1.7"], **QUICK)

    shown = command("diff", "1", "2").out

    assert "Inputs: the same\nSettings differ: mcculloch_1981.alpha from 1.5 to 1.7" in shown
    assert "Banks' premia: 6 changed" in shown


def test_diff_says_when_only_the_code_differs(published, command, monkeypatch):
    monkeypatch.setattr("fairpremia.tasks.run.code_version", lambda: "9.0+later")
    published.run(**QUICK)

    shown = command("diff", "1", "2").out

    assert "to 9.0+later" in shown
    assert "No result differs" in shown


def test_an_old_version_verifies_after_a_restatement(restated, command):
    before = restated.home.warehouse.read_bytes()

    done = command("verify", "1")

    assert done.code == 0
    assert "Version 1 is verified" in done.err
    assert restated.home.warehouse.read_bytes() == before


def test_verify_finds_one_figure_changed_in_its_twelfth_digit(published, command):
    published.home.warehouse.chmod(0o644)
    with connect(published.home.warehouse) as connection:
        connection.execute("""
            UPDATE store.premia SET premium_bp = premium_bp * (1 + 1e-12)
            WHERE bank_id = 'long' AND as_of = '2022-12-31'
        """)

    done = command("verify", "--format", "json")

    assert done.code == 1
    assert "does not match in premia." in done.err
    assert [row["n_changed"] for row in json.loads(done.out) if row["table"] == "premia"] == [1]


def test_rollback_publishes_the_old_tables_and_removes_nothing(restated, command):
    first, second = restated.results(1), restated.results(2)

    assert command("rollback", "1").code == 0

    assert restated.results() == first != second
    assert restated.results(2) == second
    assert restated.value("SELECT restored_from FROM versions WHERE version = 3") == 1
    assert command("verify", "3").code == 0
    assert "already has" in command("rollback", "1").err


def test_a_run_after_a_rollback_uses_every_stored_input_again(restated, command):
    command("rollback", "1")
    assert restated.run(**QUICK).version == 4
    assert restated.results(4) == restated.results(2)


@pytest.mark.parametrize("words", [("diff", "1", "7"), ("verify", "7"), ("rollback", "7")])
def test_an_unknown_version_is_wrong_usage(command, words):
    done = command(*words)
    assert done.code == 2
    assert "There is no version 7; the latest is 1" in done.err
