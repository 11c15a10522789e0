"""Mistakes are answered at once, and quick commands stay quick."""

import subprocess
import sys

import pytest

LOADED = """
import atexit, sys
from fairpremia.cli import main
atexit.register(lambda: print(*{name.split(".")[0] for name in sys.modules}, file=sys.stderr))
main(sys.argv[1:])
"""


def libraries_loaded_by(*words):
    done = subprocess.run([sys.executable, "-c", LOADED, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.splitlines()[-1].split())


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (["--as-of", "2022-12-30"], "did you mean 2022-12-31?"),
        (["--as-of", "yesterday"], "write it like 2022-12-31"),
        (["--as-of", "2999-12-31"], "has not ended"),
        (["--only", "dms_1995,mculloch_1985"], "Did you mean mcculloch_1985?"),
        (["--set", "curve.taxrate=0"], "Did you mean curve.tax_rate?"),
        (["--set", "curve.tax_rate=45"], "curve.tax_rate cannot be '45'"),
        (["--set", "curve.tax_rate"], "write KEY=VALUE"),
        (["--set", "serve.auth=hunter2"], "serve.auth cannot be that; it should be user:password"),
        (["absent.csv"], "absent.csv does not exist"),
        ([], "There are no files to read"),
    ],
)
def test_a_wrong_run_exits_with_2_and_advice(cli, tmp_path, options, advice):
    done = cli("run", *options, "--home", tmp_path)
    assert (done.code, done.out) == (2, "")
    assert advice in done.err


@pytest.mark.parametrize(
    ("toml", "advice"),
    [("[curve]\ntax_rat = 0", "Did you mean curve.tax_rate?"), ("[curve", "is not valid TOML")],
)
def test_a_fault_in_the_settings_file_names_the_file(cli, tmp_path, toml, advice):
    (tmp_path / "fairpremia.toml").write_text(toml)
    done = cli("run", "--home", tmp_path)
    assert done.code == 2
    assert str(tmp_path / "fairpremia.toml") in done.err
    assert advice in done.err


@pytest.mark.parametrize("words", [["--help"], ["sql", "FROM premia"], ["versions"]])
def test_the_quickest_commands_load_no_large_library(published, monkeypatch, words):
    monkeypatch.setenv("FAIRPREMIA_HOME", str(published.home.root))
    loaded = libraries_loaded_by(*words)
    assert "duckdb" in loaded
    assert not loaded & {"pandas", "numpy", "prefect", "great_expectations"}


@pytest.mark.parametrize("words", [["diff", "1", "1"], ["verify"], ["report"]])
def test_read_only_commands_load_neither_prefect_nor_great_expectations(
    published, monkeypatch, words
):
    monkeypatch.setenv("FAIRPREMIA_HOME", str(published.home.root))
    assert not libraries_loaded_by(*words) & {"prefect", "great_expectations"}


@pytest.mark.parametrize("name", ["why?", "100%41"])
def test_a_home_that_the_databases_would_misread_is_refused(cli, small_market, tmp_path, name):
    done = cli("run", small_market.folder, "--home", tmp_path / name)
    assert done.code == 1
    assert "Choose another with --home" in done.err
    assert list(tmp_path.iterdir()) == []


def test_an_error_that_follows_ctrl_c_shows_no_traceback(cli, monkeypatch):
    def interrupted(home):
        try:
            raise KeyboardInterrupt
        finally:
            raise ValueError("a library was in the middle of something")

    monkeypatch.setattr("fairpremia.cli.querying.open_published", interrupted)
    assert cli("sql", "SELECT 1").code == "Aborted!"
