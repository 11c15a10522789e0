"""Merge the files in force into one row a key: the later file wins, column by column."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from fairpremia.tables.declarations import Table
from fairpremia.warehouse.aliases import has_aliases, join_aliases
from fairpremia.warehouse.holding import Dates, hold, on_dates, store_rows
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.replacing import owner_of
from fairpremia.warehouse.schema import column_list

Columns = Mapping[int, Collection[str]]
"""The columns that each file has."""


@dataclass
class Changes:
    """What merging did. Files go by their ids."""

    overrode: Counter[int] = field(default_factory=Counter)
    """How many rows of the last version each file gave other values."""
    disagreed: Counter[tuple[int, int]] = field(default_factory=Counter)
    """For two files of this run, the loser and the winner: on how many rows."""


def only_files_with(column: str, columns: Columns) -> str:
    """A filter for an aggregate over the rows of several files."""
    lacking = ", ".join(str(file_id) for file_id, had in columns.items() if column not in had)
    if not any(column in had for had in columns.values()):
        return ""  # it is blank in every row
    return f"FILTER (file_id NOT IN ({lacking}))" if lacking else ""


def given_rows(table: Table, dates: Dates, names: Sequence[str], where: str = "true") -> str:
    """Some columns of the rows that the files in force give, less those that were replaced.

    ``place`` orders them, and a bank goes by its RSSD number wherever an input has told it.
    """
    has_bank = has_aliases(table)
    shown = ", ".join(
        "coalesce(rssd_id, stored.bank_id) AS bank_id"
        if has_bank and name == "bank_id"
        else f'stored."{name}"'
        for name in names
    )
    day = table.date_column and f'stored."{table.date_column}"'
    return f"""
        SELECT {shown}, given.date AS day, row_id, given.file_id, line,
               (live.rank << 32) + line AS place,
               {"rssd_id IS NOT NULL" if has_bank else "false"} AS is_renamed
        FROM store.given JOIN live USING (file_id) JOIN store.{table.name} AS stored USING (row_id)
        {join_aliases("stored.bank_id", "given.date") if has_bank else ""}
        ANTI JOIN (FROM replaced WHERE table_name = '{table.name}') AS gone
          ON gone.file_id = given.file_id AND gone.date IS NOT DISTINCT FROM given.date
         AND gone.owner IS NOT DISTINCT FROM {owner_of(table, "stored")}
        WHERE given.table_name = '{table.name}'
          AND {on_dates("given.date", dates)} AND {on_dates(day, dates)} AND {where}
    """


def merge(
    connection: Connection,
    table: Table,
    dates: Dates,
    columns: Columns,
    version: int,
    changes: Changes,
) -> None:
    """Put in force what the files in the temporary table ``live`` say of ``dates``."""
    key = column_list(table.key)
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE candidates AS {given_rows(table, dates, table.key)};
        CREATE OR REPLACE TEMP TABLE contested AS
        SELECT {key} FROM candidates GROUP BY ALL HAVING count(*) > 1 OR bool_or(is_renamed);
    """)
    wanted = "SELECT day AS date, row_id, file_id, line FROM candidates"
    if scalar(connection, "SELECT count(*) FROM contested"):
        merged = _merge_contested(connection, table, columns, changes)
        wanted = f"{wanted} ANTI JOIN contested USING ({key}) UNION ALL {merged}"
    _count_overridden(connection, table, wanted, dates, changes)
    hold(connection, table, wanted, dates, version)


def _merge_contested(
    connection: Connection, table: Table, columns: Columns, changes: Changes
) -> str:
    key, values = column_list(table.key), _values(table)
    latest = "".join(
        f'arg_max_null("{name}", place) {only_files_with(name, columns)} AS "{name}", '
        for name in values
    )
    rows = f"""
        SELECT candidates.*, {column_list(values, "stored")}
        FROM candidates SEMI JOIN contested USING ({key})
        JOIN store.{table.name} AS stored USING (row_id)
    """
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE merged AS
        SELECT {key}, {latest} arg_max(file_id, place) AS file_id, arg_max(line, place) AS line
        FROM ({rows}) GROUP BY {key} ORDER BY max(place), {key}
    """)
    disagreements = connection.execute(f"""
        SELECT old.file_id, new.file_id, count(*)
        FROM ({rows}) AS old JOIN live ON live.file_id = old.file_id
        JOIN merged AS new USING ({key})
        WHERE live.is_new AND old.file_id <> new.file_id AND ({_overrides(table)}) GROUP BY ALL
    """)
    changes.disagreed.update({(old, new): n for old, new, n in disagreements.fetchall()})
    return store_rows(connection, table, "merged")


def _count_overridden(
    connection: Connection, table: Table, wanted: str, dates: Dates, changes: Changes
) -> None:
    before = f"""
        SELECT row_id FROM store.held
        WHERE table_name = '{table.name}' AND last_version IS NULL AND {on_dates("date", dates)}
    """
    if not scalar(connection, f"SELECT EXISTS ({before})"):
        return
    counts = connection.execute(f"""
        WITH wanted AS MATERIALIZED ({wanted}), before AS MATERIALIZED ({before})
        SELECT new.file_id, count(*)
        FROM (FROM (FROM before ANTI JOIN wanted USING (row_id))
              JOIN store.{table.name} USING (row_id)) AS old
        JOIN (FROM (FROM wanted ANTI JOIN before USING (row_id))
              JOIN store.{table.name} USING (row_id)) AS new USING ({column_list(table.key)})
        WHERE {_overrides(table)} GROUP BY ALL
    """)
    changes.overrode.update(dict(counts.fetchall()))


def _values(table: Table) -> list[str]:
    return [name for name in table.names if name not in table.key]


def _overrides(table: Table) -> str:
    """To fill a blank overrides nothing."""
    return " OR ".join(
        f'(old."{name}" IS NOT NULL AND old."{name}" IS DISTINCT FROM new."{name}")'
        for name in _values(table)
    )
