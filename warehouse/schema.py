"""Create an empty warehouse from the table declarations.

Rows live in the schema ``store``, and are only ever appended. For each table ``t`` the macro
``t_at(n)`` picks the rows of version n, and the view ``t`` those of the current version.
"""

from collections.abc import Iterable

from fairpremia.tables import INPUT_TABLES, RESULT_TABLES, records
from fairpremia.tables.declarations import Column, Table, count
from fairpremia.tables.records import FILE_ID, LINE, PROVENANCE
from fairpremia.warehouse.reading import FORMAT_VERSION, Connection

UNIT = Column("unit", "BIGINT", "A digest of everything that the row depends on.")

_FORMAT = Table(
    "format",
    "The layout of this file. A release refuses a newer one than it knows.",
    (),
    (count("format_version", "Counts from 1."),),
)
_SPANS = Table(
    "spans",
    "An unbroken run of versions that hold one unit of results.",
    ("unit", "first_version"),
    (
        UNIT,
        count("first_version", "The first version of the run."),
        count("last_version", "The last; null while the current version holds the unit."),
    ),
)

# Macro arguments shadow columns, hence a name that no column has.
_VERSION_MACROS = """
    CREATE MACRO store.last_file(wanted_version) AS (
        SELECT CASE WHEN count(*) = 1 THEN max(last_file_id)
                    ELSE error('there is no version ' || wanted_version) END
        FROM versions WHERE version = wanted_version
    );
    CREATE MACRO store.units(wanted_version) AS TABLE
        SELECT unit FROM store.spans
        WHERE first_version <= wanted_version
          AND wanted_version <= coalesce(last_version, wanted_version)
          AND store.last_file(wanted_version) IS NOT NULL;
    CREATE MACRO store.aliases(wanted_version) AS TABLE
        SELECT 'cert:' || cert AS bank_id, last(bank_id ORDER BY file_id, line) AS rssd_id
        FROM store.balance_sheets
        WHERE cert IS NOT NULL AND starts_with(bank_id, 'rssd:')
          AND file_id <= store.last_file(wanted_version)
        GROUP BY cert;
"""
_QUARANTINE = """
    SELECT source_file, line, reason, row_text
    FROM store.quarantine JOIN input_files USING (file_id)
    WHERE file_id <= store.last_file(wanted_version)
    UNION ALL
    SELECT source_file, line, reason, row_text FROM disputed_rows_at(wanted_version)
"""
_REJECTED_HOLDINGS = """
    WITH lost AS (
        SELECT coalesce(rssd_id, bank_id) AS bank_id, date, max(file_id) AS file_id
        FROM store.rejected_holdings LEFT JOIN store.aliases(wanted_version) USING (bank_id)
        WHERE file_id <= store.last_file(wanted_version)
        GROUP BY 1, 2
    ), restated AS (
        SELECT coalesce(rssd_id, bank_id) AS bank_id, date, file_id
        FROM store.holdings LEFT JOIN store.aliases(wanted_version) USING (bank_id)
        WHERE file_id <= store.last_file(wanted_version)
          AND file_id > (SELECT min(file_id) FROM lost)
    )
    SELECT bank_id, date FROM lost
    WHERE NOT EXISTS (
        SELECT 1 FROM restated
        WHERE restated.bank_id = lost.bank_id AND restated.date = lost.date
          AND restated.file_id > lost.file_id
    )
"""


def create_schema(connection: Connection) -> None:
    connection.execute("BEGIN; CREATE SCHEMA store")
    for table in (records.VERSIONS, records.INPUT_FILES, records.VALIDATIONS):
        _create_table(connection, table.name, table.comment, table.columns)
    for table in (_FORMAT, _SPANS):
        _create_table(connection, f"store.{table.name}", table.comment, table.columns)
    connection.execute(f"INSERT INTO store.format VALUES ({FORMAT_VERSION})")

    for table in INPUT_TABLES.values():
        _create_store(connection, table, (*table.columns, FILE_ID, LINE))
    for table in RESULT_TABLES.values():
        _create_store(connection, table, (*table.columns, UNIT))
    for table in (records.QUARANTINE, records.REJECTED_HOLDINGS):
        stored = [column for column in table.columns if column.name != "source_file"]
        _create_store(connection, table, (*stored, FILE_ID))
    connection.execute(_VERSION_MACROS)

    for table in INPUT_TABLES.values():
        _create_views(connection, table, _latest_rows(table), PROVENANCE)
    for table in RESULT_TABLES.values():
        _create_views(connection, table, _rows_of_units(table))
    _create_views(connection, records.QUARANTINE, _QUARANTINE)
    _create_views(connection, records.REJECTED_HOLDINGS, _REJECTED_HOLDINGS)
    connection.execute("COMMIT")


def column_list(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def column_definitions(columns: Iterable[Column]) -> str:
    return ", ".join(f'"{column.name}" {column.type}' for column in columns)


def literal(value: object) -> str:
    """``value`` as an SQL string, for the statements that take no parameters."""
    return "'" + str(value).replace("'", "''") + "'"


def _latest_rows(table: Table) -> str:
    """Of the rows that share a key, the one loaded last."""
    rows = f"SELECT * FROM store.{table.name}"
    if table.name in ("balance_sheets", "holdings", "equity_daily"):
        rows = f"""
            SELECT stored.* REPLACE (coalesce(rssd_id, bank_id) AS bank_id)
            FROM store.{table.name} AS stored
            LEFT JOIN store.aliases(wanted_version) USING (bank_id)
        """
    return f"""
        SELECT {column_list(table.names)}, source_file, line
        FROM (
            SELECT * FROM ({rows}) WHERE file_id <= store.last_file(wanted_version)
            QUALIFY row_number() OVER (
                PARTITION BY {column_list(table.key)} ORDER BY file_id DESC, line DESC
            ) = 1
        ) JOIN (SELECT file_id, source_file FROM input_files) USING (file_id)
    """


def _rows_of_units(table: Table) -> str:
    return f"""
        SELECT {column_list(table.names)} FROM store.{table.name}
        WHERE unit IN (SELECT unit FROM store.units(wanted_version))
    """


def _create_store(connection: Connection, table: Table, columns: Iterable[Column]) -> None:
    comment = f"The rows of every version of {table.name}. Query {table.name}_at(version)."
    _create_table(connection, f"store.{table.name}", comment, columns)


def _create_table(
    connection: Connection, name: str, comment: str, columns: Iterable[Column]
) -> None:
    connection.execute(f"CREATE TABLE {name} ({column_definitions(columns)})")
    _comment(connection, "TABLE", name, comment, columns)


def _create_views(
    connection: Connection, table: Table, query: str, extra: Iterable[Column] = ()
) -> None:
    name = table.name
    connection.execute(f"""
        CREATE MACRO {name}_at(wanted_version) AS TABLE {query};
        CREATE VIEW {name} AS SELECT * FROM {name}_at((SELECT max(version) FROM versions));
    """)
    _comment(connection, "VIEW", name, table.comment, (*table.columns, *extra))


def _comment(
    connection: Connection, kind: str, name: str, comment: str, columns: Iterable[Column]
) -> None:
    statements = [f"COMMENT ON {kind} {name} IS {literal(comment)}"]
    statements += [f'COMMENT ON COLUMN {name}."{c.name}" IS {literal(c.comment)}' for c in columns]
    connection.execute(";".join(statements))
