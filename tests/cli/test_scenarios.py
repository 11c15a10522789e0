"""``run --scenario``, and the warning of what a narrower run drops."""

import csv
import io
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from tests.conftest import Built
from tests.small_inputs import QUICK, write_restatement


@pytest.fixture
def run(published, cli, monkeypatch):
    """The command, on the flow's own body but with no Prefect server."""

    def flow(home, paths, as_of, only, overrides, *_, **__):
        return Built(home).run(*paths, as_of=as_of, only=only, overrides=overrides)

    stand_in = SimpleNamespace(prefect_server=nullcontext, run=flow)
    for module in ("orchestration.connecting", "flows.run"):
        monkeypatch.setitem(sys.modules, f"fairpremia.{module}", stand_in)
    return lambda *words: cli(
        "run", *words, "--only", *QUICK["only"], "--home", published.home.root
    )


def test_a_scenario_says_how_it_differs_and_leaves_the_home_alone(published, run, tmp_path):
    before = published.home.warehouse.read_bytes()
    restated = write_restatement(tmp_path / "restated.csv")

    done = run(restated, "--scenario", "less-capital")

    scenario = Built(published.home.root / "scenarios" / "less-capital")
    query = "SELECT premium_bp FROM premia WHERE bank_id = 'long' ORDER BY as_of DESC"
    (line,) = [line for line in done.out.split("largest moves")[1].splitlines() if "Bank" in line]
    assert line.split()[:4] == [
        "Long",
        "Bank",
        *(f"{h.value(query):,.2f}" for h in (published, scenario)),
    ]
    assert "restated.csv" in done.out
    assert published.home.warehouse.read_bytes() == before

    published.run(as_of=["2022-12-31"], **QUICK)
    again = run("--scenario", "less-capital", "--format", "csv")
    assert [row["bank_id"] for row in csv.DictReader(io.StringIO(again.out))] == ["long"]
    assert "has since published version 2" in again.err


def test_a_scenario_keeps_the_homes_settings(published, run):
    published.home.settings_file.write_text("[mcculloch_1981]\nalpha = 1.7\n")

    done = run("--scenario", "may", "--as-of", "2022-12-31")

    assert "mcculloch_1981.alpha from 1.5 to 1.7" in done.out
    assert "rollback" not in done.err


@pytest.mark.parametrize("name", ["../elsewhere", "a/b", "..", ".hidden", "", "why?"])
def test_a_scenario_cannot_leave_its_folder(published, run, name):
    done = run("--scenario", name)
    assert done.code == 2
    assert "cannot name a scenario" in done.err
    assert not (published.home.root / "scenarios").exists()


def test_a_narrower_run_says_what_it_drops(run):
    said = " ".join(run("--as-of", "2022-12-31").err.split())
    assert "Warning: This run drops 2022-09-30, which version 1 has: 3 of the 6 rows" in said
    assert "premia_at(1)" in said
    assert "This run drops" not in run().err
