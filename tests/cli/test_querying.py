import csv
import io
import json

import pytest

from tests.small_inputs import HOSTILE_NAME

NAME = "SELECT DISTINCT bank_name FROM premia WHERE bank_id = 'odd'"


@pytest.fixture
def sql(published, cli):
    return lambda query, *options: cli("sql", query, "--home", published.home.root, *options)


def test_a_table_is_aligned_and_rounded(sql):
    done = sql("SELECT * FROM (VALUES ('a', 1 / 3), ('bcdefg', NULL)) AS t(name, x)")
    assert done.out.splitlines() == [
        "name           x",
        "------  --------",
        "a       0.333333",
        "bcdefg",
    ]


def test_json_keeps_types_and_stays_valid(sql):
    query = "SELECT DATE '2022-12-31' AS d, 1 / 3 AS x, 'inf'::DOUBLE AS i, [1, 2] AS l"
    rows = json.loads(sql(query, "--format", "json").out)
    assert rows == [{"d": "2022-12-31", "x": 1 / 3, "i": None, "l": [1, 2]}]
    assert json.loads(sql("FROM premia LIMIT 0", "--format", "json").out) == []


def test_a_name_stays_text_in_every_format(sql):
    assert HOSTILE_NAME in sql(NAME).out
    assert json.loads(sql(NAME, "--format", "json").out) == [{"bank_name": HOSTILE_NAME}]
    rows = list(csv.reader(io.StringIO(sql(NAME, "--format", "csv").out)))
    assert rows == [["bank_name"], [f"'{HOSTILE_NAME}"]]


@pytest.mark.parametrize("output_format", ["table", "csv", "json"])
def test_control_characters_cannot_reach_the_terminal(sql, output_format):
    query = "SELECT chr(27) || '[2J' || chr(155) || chr(13) || chr(7) AS \"a\x1b\", [chr(27)]"
    out = sql(query, "--format", output_format).out
    assert "[2J" in out
    assert out.replace("\n", "").isprintable()


def test_a_statement_that_writes_is_refused(published, sql, tmp_path):
    done = sql(f"EXPLAIN ANALYZE COPY premia TO '{tmp_path / 'out.csv'}'")
    assert (done.code, done.out) == (1, "")
    assert "read-only" in done.err
    assert not (tmp_path / "out.csv").exists()


def test_a_misspelt_column_gets_duckdbs_advice(sql):
    done = sql("SELECT premium FROM premia")
    assert (done.code, done.out) == (1, "")
    assert "premium_bp" in done.err


def test_an_empty_home_says_how_to_fill_it(cli, tmp_path):
    done = cli("sql", "SELECT 1", "--home", tmp_path / "none")
    assert done.code == 1
    assert "fairpremia demo" in done.err
    assert not (tmp_path / "none").exists()


def test_the_home_can_come_from_the_environment(published, cli, monkeypatch):
    monkeypatch.setenv("FAIRPREMIA_HOME", str(published.home.root))
    assert cli("sql", "SELECT count(*) AS n FROM premia", "--format", "csv").out == "n\n6\n"
