import io
import shutil

import duckdb
import pytest

from fairpremia.tables import RESULT_TABLES
from tests.conftest import Built
from tests.small_inputs import QUICK

OTHER_ALPHA = QUICK | {"overrides": [*QUICK.get("overrides", ()), "mcculloch_1981.alpha=1.6"]}


@pytest.fixture(scope="module")
def two_versions(build, small_market):
    built = build(small_market.folder, **QUICK)
    built.run(**OTHER_ALPHA)
    return built


@pytest.fixture
def built(two_versions, tmp_path):
    return Built(shutil.copytree(two_versions.home.root, tmp_path / "home"))


def prune(cli, built, *flags):
    return cli("prune", "--home", built.home.root, "--keep", *flags)


def test_what_is_kept_stays_the_same_and_the_rest_is_gone(built, cli):
    first, second, sheets = (
        built.results(1),
        built.results(2),
        built.sql("FROM balance_sheets_at(1)"),
    )
    assert first["premia"] != second["premia"]

    assert prune(cli, built, 1, "--yes").code == 0

    assert built.results(2) == second
    assert built.value("SELECT count(*) FROM store.premia") == len(second["premia"])
    assert len(built.sql("FROM balance_sheets_at(1)")) == len(sheets) > 0
    pruned = "SELECT list(pruned_at IS NOT NULL ORDER BY version) FROM versions"
    assert built.value(pruned) == [True, False]
    assert "nothing to prune" in prune(cli, built, 1, "--yes").err
    assert not built.run(**OTHER_ALPHA).published
    built.run(**QUICK)
    assert built.results() == first


def test_a_pruned_version_is_a_message_and_never_an_empty_table(built, cli):
    prune(cli, built, 1, "--yes")

    queries = [f"SELECT count(*) FROM {name}_at(1)" for name in RESULT_TABLES]
    for query in (*queries, "FROM premia_at(1) WHERE as_of = '1900-01-31'"):
        with pytest.raises(duckdb.Error, match="results of version 1 were pruned"):
            built.sql(query)
    for command in ("verify 1", "diff 1 2", "rollback 1", "export x.xlsx --version 1"):
        outcome = cli(*command.split(), "--home", built.home.root)
        assert outcome.code and "results of version 1 were pruned" in outcome.err


@pytest.mark.parametrize(("answer", "is_pruned"), [("y\n", True), ("n\n", False), ("", False)])
def test_it_asks_first(built, cli, monkeypatch, answer, is_pruned):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    assert (prune(cli, built, 1).code == 0) == is_pruned
    assert built.value("SELECT count(pruned_at) FROM versions") == is_pruned


def test_the_current_version_is_always_kept(built, cli):
    assert prune(cli, built, 0, "--yes").code == 2
