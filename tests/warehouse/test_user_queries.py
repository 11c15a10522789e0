"""The guard is tried on a writable connection, so that nothing else stands in a statement's way."""

import pytest

from fairpremia.errors import FairpremiaError, UsageError
from fairpremia.warehouse.reading import connect
from fairpremia.warehouse.user_queries import user_query

# An extension is named by a local path, so that not even a broken guard could fetch one.
WRITES = [
    "DELETE FROM t",
    "WITH one AS (SELECT 1) DELETE FROM t",
    "WITH gone AS (DELETE FROM t RETURNING *) FROM gone",
    "CREATE TABLE u (x INT)",
    "DROP TABLE t",
    "COPY t TO '{out}'",
    "SELECT 'é;'; /* é */ copy t TO '{out}'",
    "COPY (PIVOT t ON a USING sum(b)) TO '{out}'",
    "EXPLAIN ANALYZE COPY t TO '{out}'",
    "EXPLAIN (ANALYZE, FORMAT json) COPY t TO '{out}'",
    "PREPARE p AS COPY t TO '{out}'; EXECUTE p",
    "WITH c AS (COPY t TO '{out}') SELECT 1",
    "WITH c AS MATERIALIZED(COPY t TO '{out}') SELECT 1",
    "FROM query('WITH c AS (COPY t TO ''{out}'') SELECT 1')",
    "FROM query('WITH c AS (CO' || 'PY t TO ''{out}'') SELECT 1')",
    "EXPORT DATABASE '{out}'",
    "ATTACH '{out}'",
    "SET enable_profiling = 'json'; SET profiling_output = '{out}'; SELECT 1",
    "PRAGMA profiling_output = '{out}'",
    "SET log_query_path = '{out}'",
    "SET GLOBAL temp_directory = '{out}'",
    "SET autoinstall_known_extensions = true",
    "CALL enable_logging(storage_path = '{out}')",
    "FROM system.main.\"Enable_Profiling\" (save_location = '{out}')",
    "INSTALL '{out}.duckdb_extension'",
    "EXPLAIN ANALYZE INSTALL '{out}.duckdb_extension'",
    "LOAD '{out}.duckdb_extension'",
]
READS = [
    "FROM t",
    "(SELECT 1) UNION (SELECT 2);",
    "-- COPY t TO 'x'\nSELECT 'é; INSTALL x', a AS copy, count(*) copy FROM t GROUP BY ALL",
    "SELECT a AS query, b FROM t ORDER BY query, b",
    "WITH u AS (FROM t) PIVOT u ON a USING sum(b)",
    "DESCRIBE t",
    "SUMMARIZE t",
    "SHOW TABLES",
    "PRAGMA table_info('t')",
    "CALL pragma_version()",
    "EXPLAIN ANALYZE FROM t",
    "EXPLAIN (FORMAT json) FROM t",
    "EXPLAIN (SELECT 1)",
    "PREPARE p AS FROM t WHERE a = $1; EXECUTE p(1)",
    "SET VARIABLE x = 1; SET TimeZone = 'UTC'; SELECT getvariable('x')",
    "CREATE TEMP TABLE u AS FROM t; FROM u",
    "FROM query('FROM t')",
    "FROM t JOIN '{folder}/own.csv' USING (a)",
    "FROM read_parquet('{folder}/' || '*.parquet')",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("own")


@pytest.fixture(scope="module")
def connection(folder):
    with connect(None) as opened:
        opened.execute("CREATE TABLE t AS SELECT 1 AS a, 2 AS b")
        opened.execute(f"COPY t TO '{folder}/own.csv'; COPY t TO '{folder}/own.parquet'")
        yield opened


@pytest.mark.parametrize("statement", WRITES)
def test_what_writes_is_refused(connection, tmp_path, statement):
    with (
        pytest.raises(FairpremiaError, match="must be read-only"),
        user_query(connection, statement.format(out=tmp_path / "out")),
    ):
        pass
    assert not list(tmp_path.iterdir())
    assert connection.execute("FROM t").fetchall() == [(1, 2)]


@pytest.mark.parametrize("query", READS)
def test_what_reads_is_answered(connection, folder, query):
    with user_query(connection, query.format(folder=folder)) as result:
        assert result.fetchall()


def test_a_comment_alone_is_an_empty_query(connection):
    with pytest.raises(UsageError, match="empty"), user_query(connection, "-- nothing"):
        pass
