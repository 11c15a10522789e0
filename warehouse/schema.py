"""The warehouse's tables, macros and views, made from the table declarations.

Rows live in the schema ``store``, each once however many files or versions have it. For each table
``t`` the macro ``t_at(n)`` picks the rows of version n, and the view ``t`` the current ones.
"""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from duckdb import DuckDBPyConnection as Connection

from fairpremia import tables
from fairpremia.tables import INPUT_TABLES, records
from fairpremia.tables.declarations import Column, Table, count, day, text
from fairpremia.tables.records import FILE_ID, LINE, PROVENANCE

FORMAT_VERSION = 2
"""Raise this once in a release that changes what is stored. See ``migrations.py``."""

UNIT = Column("unit", "BIGINT", "A digest of everything that the row depends on.")
_ROW_ID = Column("row_id", "BIGINT", "The row's number in its table in the store.")
_TABLE_NAME = text("table_name", "The table.")
_DATE = day("date", "The row's date; null in a table that has none.")
_SPAN = (
    count("first_version", "The first version of the run."),
    count("last_version", "The last; null while the current version is in the run."),
)
_POINTER = (_TABLE_NAME, _DATE, _ROW_ID, FILE_ID, LINE)
LOST_KEY = (
    _TABLE_NAME,
    text("owner", "The bank, or whatever else the table's rows belong to."),
    _DATE,
    text("rest_of_key", "The key's other columns, joined; null if any cannot be read."),
)


@dataclass(frozen=True)
class Relation:
    """A stored table; or with ``query``, a view and its macro."""

    name: str
    comment: str
    columns: tuple[Column, ...]
    query: str = ""
    is_result: bool = False


def _stored(name: str, comment: str, *columns: Column) -> Relation:
    return Relation(f"store.{name}", comment, columns)


_BOOKKEEPING = (
    _stored(
        "format",
        "The layout of this file. A release refuses a newer format than it knows.",
        count("format_version", "Counts from 1."),
        text("layout", "A digest of the declarations that the views were made from."),
    ),
    _stored("spans", "An unbroken run of versions that hold one unit of results.", UNIT, *_SPAN),
    _stored(
        "plans",
        "What one step last planned at one date.",
        count("version", "The version that all the plans describe."),
        text("step", "The step's name."),
        day("part", "The date; null for a step that spans dates."),
        Column(
            "inputs", "BIGINT", "A digest of the code, the settings and the rows that it reads."
        ),
        Column("outputs", "BIGINT", "A digest of its units."),
        text("notes", "What it told the user, as JSON."),
        Column("units", "BIGINT[]", "The units that it claimed."),
    ),
    _stored(
        "files",
        "Where each of input_files stands among the others.",
        FILE_ID,
        text("path", "The file's path, without sheet or member."),
        count("load_id", "The first file_id of the parts that were read with it."),
        count("precedence", "The higher wins. Its load_id, or that of the load that it redid."),
    ),
    _stored(
        "file_tables",
        "What one file gave to one table.",
        FILE_ID,
        _TABLE_NAME,
        Column("columns", "VARCHAR[]", "The columns that the file has."),
        Column("dates", "DATE[]", "The dates of its rows."),
        Column("n_rows", "BIGINT", "How many rows."),
    ),
    _stored("given", "A row that a file gave.", *_POINTER),
    _stored(
        "rejects",
        "A line that was set aside, once for each key that it may have had.",
        FILE_ID,
        *records.QUARANTINE.columns[1:],
        *LOST_KEY,
    ),
    _stored(
        "held",
        "An unbroken run of versions in which a row is in force, from one place in a file.",
        *_POINTER,
        *_SPAN,
    ),
    _stored(
        "digests",
        "The current version's rows of one input at one date, in brief.",
        _TABLE_NAME,
        _DATE,
        text("digest", "Changes whenever those rows do."),
        Column("n_rows", "BIGINT", "How many rows."),
    ),
)

PRUNED = "the results of version {} were pruned; only its inputs and its row of versions are kept"

# Macro arguments shadow columns, hence a name that no column has.
_IN_VERSION = """
    first_version <= wanted_version AND wanted_version <= coalesce(last_version, wanted_version)
    AND store.last_file(wanted_version) IS NOT NULL
"""
_CURRENT = "(SELECT max(version) FROM versions)"
# Each subquery costs every query milliseconds of planning, so the views get by with one.
_IN_CURRENT = f"{_CURRENT} BETWEEN first_version AND coalesce(last_version, {2**31 - 1})"
_MACROS = f"""
    CREATE OR REPLACE MACRO store.last_file(wanted_version) AS (
        SELECT CASE WHEN count(*) = 1 THEN max(last_file_id)
                    ELSE error('there is no version ' || wanted_version) END
        FROM versions WHERE version = wanted_version
    );
    CREATE OR REPLACE MACRO store.units(wanted_version) AS TABLE
        SELECT unit FROM store.spans WHERE {_IN_VERSION};
    CREATE OR REPLACE MACRO store.refusal(wanted_version) AS TABLE
        SELECT error(message) AS nothing FROM (
            SELECT CASE WHEN count(*) = 0 THEN 'there is no version ' || wanted_version
                        WHEN count(pruned_at) = 1 THEN format('{PRUNED}', wanted_version)
                   END AS message
            FROM versions WHERE version = wanted_version
        ) WHERE CASE WHEN message IS NOT NULL THEN error(message) END;
"""


def _without_provenance(table: Table) -> Table:
    columns = tuple(column for column in table.columns if column not in PROVENANCE)
    return Table(table.name, table.comment, tuple(c.name for c in columns), columns)


QUARANTINE = _without_provenance(records.QUARANTINE)
REJECTED_REPORTS = _without_provenance(records.REJECTED_REPORTS)
RSSD_IDS = Table(
    "rssd_ids",
    "A certificate number, and the RSSD number by which its bank goes.",
    ("bank_id", "since"),
    (
        text("bank_id", "As cert:24735."),
        text("rssd_id", "As rssd:802866."),
        day("since", "The first date at which it holds."),
        day("until", "The first date at which it no longer does."),
    ),
)
HELD_TABLES = {t.name: t for t in (*INPUT_TABLES.values(), QUARANTINE, REJECTED_REPORTS, RSSD_IDS)}
"""The tables whose rows come from a line of a file, and are put in force through ``held``."""


def relations() -> Iterator[Relation]:
    """Everything in a warehouse, each after what it reads."""
    for table in (records.VERSIONS, records.INPUT_FILES, records.VALIDATIONS):
        yield Relation(table.name, table.comment, table.columns)
    yield from _BOOKKEEPING
    for group, label in ((HELD_TABLES, _ROW_ID), (tables.RESULT_TABLES, UNIT)):
        for name, table in group.items():
            comment = f"The rows of {name}, of every version."
            yield _stored(name, comment, *table.columns, label)

    for table in INPUT_TABLES.values():
        yield Relation(table.name, table.comment, (*table.columns, *PROVENANCE), _held_rows(table))
    for table in tables.RESULT_TABLES.values():
        units = f"SELECT unit FROM store.spans WHERE {_IN_VERSION}"
        view = _view(table, f"FROM store.{table.name} WHERE unit IN ({units})")
        yield replace(view, is_result=True)
    yield _view(records.REJECTED_REPORTS, _held_rows(REJECTED_REPORTS))
    yield _view(
        records.REJECTED_HOLDINGS,
        """SELECT DISTINCT bank_id, date FROM rejected_reports_at(wanted_version)
           WHERE table_name = 'holdings'""",
    )
    yield _view(
        records.QUARANTINE,
        f"{_held_rows(QUARANTINE)} UNION ALL BY NAME FROM disputed_rows_at(wanted_version)",
    )


def is_up_to_date(connection: Connection) -> bool:
    """Whether the file's tables and views were made from today's declarations."""
    return connection.execute("FROM store.format").fetchall() == [(FORMAT_VERSION, _digest())]


def _digest() -> str:
    return hashlib.sha256(repr([_MACROS, *relations()]).encode()).hexdigest()[:16]


def create_schema(connection: Connection) -> None:
    """Add the declared tables and columns that are missing, and make every view again."""
    found = existing_columns(connection)
    declared = list(relations())
    statements = ["CREATE SCHEMA IF NOT EXISTS store"]
    for table in (relation for relation in declared if not relation.query):
        if table.name not in found:
            statements.append(f"CREATE TABLE {table.name} ({column_definitions(table.columns)})")
        statements += [
            f"ALTER TABLE {table.name} ADD COLUMN {column_definitions([column])}"
            for column in table.columns
            if column.name not in found.get(table.name, [column.name])
        ]
        statements += _comments("TABLE", table)
    statements.append(_MACROS)
    for view in (relation for relation in declared if relation.query):
        statements += [*_view_statements(view), *_comments("VIEW", view)]
    statements += [
        "DELETE FROM store.format",
        f"INSERT INTO store.format VALUES ({FORMAT_VERSION}, '{_digest()}')",
    ]
    connection.execute(";".join(["BEGIN", *statements, "COMMIT"]))


def show_as_declared(connection: Connection) -> None:
    """Give a read-only connection to an older file today's tables and columns, with no values.

    Temporary views and macros stand in front of the file's own, which is not changed.
    """
    found = existing_columns(connection)
    (file,) = connection.execute("SELECT current_database()").fetchall()[0]
    statements = []
    for relation in relations():
        name, had = relation.name, found.get(relation.name, [])
        if name.startswith("store.") or all(column.name in had for column in relation.columns):
            continue
        columns = ", ".join(
            f'"{c.name}"' if c.name in had else f'NULL::{c.type} AS "{c.name}"'
            for c in relation.columns
        )
        own = f'"{file}".main.{name}'
        if not relation.query:
            statements.append(f"CREATE TEMP VIEW {name} AS SELECT {columns} FROM {own}")
        else:
            rows = f"FROM {own}_at(wanted_version)" if had else "WHERE false"
            statements += _view_statements(
                Relation(name, "", relation.columns, f"SELECT {columns} {rows}"), "TEMP"
            )
    if statements:
        connection.execute(";".join(statements))


def existing_columns(connection: Connection) -> dict[str, list[str]]:
    listed = connection.execute("""
        SELECT if(schema_name = 'main', '', schema_name || '.') || table_name, list(column_name)
        FROM duckdb_columns() WHERE database_name = current_database() AND NOT internal GROUP BY 1
    """)
    return dict(listed.fetchall())


def column_list(names: Iterable[str], of: str = "") -> str:
    return ", ".join(f'{of}."{name}"' if of else f'"{name}"' for name in names)


def column_definitions(columns: Iterable[Column]) -> str:
    return ", ".join(f'"{column.name}" {column.type}' for column in columns)


def literal(value: object) -> str:
    """``value`` as an SQL string, for the statements that take no parameters."""
    return "'" + str(value).replace("'", "''") + "'"


def _held_rows(table: Table) -> str:
    # Joining on the date as well lets a query for some dates pass over the rest of `held`.
    same_date = f'AND held.date = stored."{table.date_column}"' if table.date_column else ""
    return f"""
        SELECT {column_list(table.names, "stored")}, input_files.source_file, held.line
        FROM store.{table.name} AS stored
        JOIN store.held ON held.row_id = stored.row_id {same_date}
        JOIN input_files ON input_files.file_id = held.file_id
        WHERE held.table_name = '{table.name}' AND {_IN_VERSION}
    """


def _view(table: Table, rows: str) -> Relation:
    query = f"SELECT {column_list(table.names)} FROM ({rows})"
    return Relation(table.name, table.comment, table.columns, query)


def _view_statements(view: Relation, kind: str = "") -> list[str]:
    of_version = view.query
    if view.is_result:
        # A branch of its own, which DuckDB cannot skip for a table or a filter that has no rows.
        columns = ", ".join(f"nothing::{column.type}" for column in view.columns)
        of_version += f" UNION ALL SELECT {columns} FROM store.refusal(wanted_version)"
    current = view.query.replace(_IN_VERSION, _IN_CURRENT).replace("wanted_version", _CURRENT)
    return [
        f"CREATE OR REPLACE {kind} MACRO {view.name}_at(wanted_version) AS TABLE {of_version}",
        f"CREATE OR REPLACE {kind} VIEW {view.name} AS {current}",
    ]


def _comments(kind: str, relation: Relation) -> list[str]:
    name = relation.name
    return [
        f"COMMENT ON {kind} {name} IS {literal(relation.comment)}",
        *(f'COMMENT ON COLUMN {name}."{c.name}" IS {literal(c.comment)}' for c in relation.columns),
    ]
