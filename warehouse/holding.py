"""Store each distinct input row once, and record the versions in which it is in force."""

from collections.abc import Collection
from datetime import date

from fairpremia.tables.declarations import Table
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.schema import column_list

Dates = Collection[date] | None
"""Some of a table's dates, or None for the whole table."""

_POINTER = ("date", "row_id", "file_id", "line")


def on_dates(column: str | None, dates: Dates) -> str:
    """A condition that also gives the range, by which DuckDB passes over most of a table."""
    if dates is None or column is None:
        return "true"
    if not dates:
        return "false"
    listed = ",".join(map(str, sorted(dates)))  # one text, since DuckDB is slow on many literals
    within = f"{column} BETWEEN DATE '{min(dates)}' AND DATE '{max(dates)}'"
    return f"{within} AND {column} IN (SELECT unnest('[{listed}]'::DATE[]))"


def date_of(table: Table) -> str:
    return f'"{table.date_column}"' if table.date_column else "NULL::DATE"


def store_rows(connection: Connection, table: Table, source: str) -> str:
    """Store the rows of the temporary table ``source`` that are not stored already.

    A vendor's next extract repeats most of its last one; the warehouse grows by the rest. Returns
    a query, good until the next call, for each row's ``date, row_id, file_id, line``.
    """
    name, day = table.name, date_of(table)
    first_id = scalar(connection, f"SELECT coalesce(max(row_id), 0) + 1 FROM store.{name}")
    (span,) = connection.execute(f"SELECT min({day}), max({day}) FROM {source}").fetchall()
    nearby = f"{day} BETWEEN DATE '{span[0]}' AND DATE '{span[1]}'" if span[0] else "true"
    same = " AND ".join(f'old."{n}" IS NOT DISTINCT FROM new."{n}"' for n in table.names)
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE stored_before AS
        SELECT new.rowid AS position, min(row_id) AS row_id
        FROM {source} AS new JOIN (FROM store.{name} WHERE {nearby}) AS old ON {same} GROUP BY 1;

        INSERT INTO store.{name} BY NAME
        SELECT {column_list(table.names)}, {first_id} + rowid AS row_id FROM {source}
        WHERE rowid NOT IN (SELECT position FROM stored_before);
    """)
    return f"""
        SELECT {day} AS date, coalesce(row_id, {first_id} + {source}.rowid) AS row_id, file_id, line
        FROM {source} LEFT JOIN stored_before ON position = {source}.rowid
    """


def hold(connection: Connection, table: Table, wanted: str, dates: Dates, version: int) -> None:
    """Make ``wanted``, a query like that of `store_rows`, the rows in force at ``dates``.

    A row cites the first file of its name, so a file that comes back with more rows at its end
    leaves the others as they are.
    """
    current = f"table_name = '{table.name}' AND last_version IS NULL AND {on_dates('date', dates)}"
    same = " AND ".join(f"held.{n} IS NOT DISTINCT FROM cited.{n}" for n in _POINTER[1:])
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE cited AS
        SELECT date, row_id, first_of_name AS file_id, line FROM ({wanted}) JOIN (
            SELECT file_id, min(file_id) OVER (PARTITION BY source_file) AS first_of_name
            FROM input_files
        ) USING (file_id)
    """)
    n_ended = scalar(
        connection,
        f"""UPDATE store.held SET last_version = {version - 1}
            WHERE {current} AND NOT EXISTS (FROM cited WHERE {same})""",
    )
    n_begun = scalar(
        connection,
        f"""INSERT INTO store.held BY NAME
            SELECT '{table.name}' AS table_name, cited.*, {version} AS first_version
            FROM cited ANTI JOIN (FROM store.held WHERE {current}) AS held ON {same}
            ORDER BY date, row_id""",
    )
    if n_ended or n_begun:
        _digest(connection, f"table_name = '{table.name}' AND {on_dates('date', dates)}")


def hold_whole(connection: Connection, table: Table, rows: str, version: int) -> None:
    """Make the query ``rows``, which also has ``file_id`` and ``line``, all of a small table."""
    connection.execute(f"CREATE OR REPLACE TEMP TABLE merged AS FROM ({rows}) ORDER BY ALL")
    wanted = f"""
        SELECT date, first_alike AS row_id, file_id, line
        FROM ({store_rows(connection, table, "merged")}) JOIN (
            SELECT row_id, min(row_id) OVER (PARTITION BY {column_list(table.names)}) AS first_alike
            FROM store.{table.name}
        ) USING (row_id)
    """
    hold(connection, table, wanted, None, version)


def hold_as_in(connection: Connection, old: int, version: int) -> None:
    """Give ``version`` the input rows of version ``old``."""
    connection.execute(f"""
        UPDATE store.held SET last_version = {version - 1}
        WHERE last_version IS NULL AND first_version > {old};

        INSERT INTO store.held BY NAME
        SELECT table_name, {column_list(_POINTER)}, {version} AS first_version FROM store.held
        WHERE {old} BETWEEN first_version AND last_version;
    """)
    _digest(connection, "true")


def _digest(connection: Connection, scope: str) -> None:
    connection.execute(f"""
        DELETE FROM store.digests WHERE {scope};
        INSERT INTO store.digests
        SELECT table_name, date, sum(hash(hash(row_id, file_id, line))), count(*) FROM store.held
        WHERE last_version IS NULL AND {scope} GROUP BY table_name, date;
    """)
