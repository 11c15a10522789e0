"""Bring a draft that an earlier release wrote up to today's format.

Declared tables and columns are added, and views made again, with no step here. A numbered step is
for rows that must be moved or filled in, and runs after that. It works on the draft, so a crash in
it loses nothing.
"""

import logging
from collections.abc import Callable, Mapping, Sequence

from fairpremia.tables import INPUT_TABLES
from fairpremia.warehouse.aliases import PAIRED_REPORTS
from fairpremia.warehouse.holding import date_of, hold_whole
from fairpremia.warehouse.in_force import drop_working_tables, put_in_force
from fairpremia.warehouse.quarantine import ANY_ROW
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.schema import (
    FORMAT_VERSION,
    QUARANTINE,
    REJECTED_REPORTS,
    create_schema,
    existing_columns,
    is_up_to_date,
)

logger = logging.getLogger(__name__)

_Columns = Mapping[str, Sequence[str]]

_FILES = r"""
    INSERT INTO store.files
    SELECT file_id, path, load_id, load_id FROM (
        SELECT file_id, regexp_replace(source_file, '^(.*?\.\w+) \[.*\]$', '\1') AS path,
               min(file_id) OVER (PARTITION BY path, sha256, version) AS load_id
        FROM input_files
    )
"""
_REJECTS = f"""
    INSERT INTO store.rejects BY NAME SELECT file_id, line, reason, row_text FROM store.quarantine;
    INSERT INTO store.rejects BY NAME
    SELECT file_id, 'see the table quarantine' AS reason, 'holdings' AS table_name,
           bank_id AS owner, date, '{ANY_ROW}' AS rest_of_key
    FROM store.rejected_holdings;
    DELETE FROM store.quarantine;
    ALTER TABLE store.quarantine DROP file_id; ALTER TABLE store.quarantine DROP line;
    DROP TABLE store.rejected_holdings; DROP MACRO TABLE store.aliases;
"""
_LAST_PAIRING = f"""
    SELECT cert_id AS bank_id, arg_max(rssd_id, place) AS rssd_id, NULL::DATE AS since,
           NULL::DATE AS until
    FROM ({PAIRED_REPORTS}) GROUP BY cert_id
"""
_QUARANTINE_AT = """
    SELECT reason, row_text, file_id, line FROM store.rejects
    WHERE line IS NOT NULL AND file_id <= store.last_file({version})
"""
_REJECTED_REPORTS_AT = """
    WITH lost AS (
        SELECT coalesce(rssd_id, owner) AS bank_id, date, table_name, reason, line,
               max(file_id) AS file_id
        FROM store.rejects LEFT JOIN aliases ON bank_id = owner
        WHERE line IS NULL AND file_id <= store.last_file({version}) GROUP BY ALL
    )
    FROM lost WHERE NOT EXISTS (
        FROM store.given JOIN store.holdings USING (row_id) LEFT JOIN aliases USING (bank_id)
        WHERE given.table_name = 'holdings' AND coalesce(rssd_id, holdings.bank_id) = lost.bank_id
          AND given.date = lost.date AND given.file_id > lost.file_id
          AND given.file_id <= store.last_file({version})
    )
"""


def _to_format_2(connection: Connection, had: _Columns) -> None:
    """Format 1 kept a file and a line on each input row, and chose among them in its views.

    Its files count as having every column that it had, and replace nothing, and a certificate
    goes by the RSSD number that it was last seen with. Today's rules then give each old version the
    rows that it showed.
    """
    connection.execute(_FILES)
    for name, table in INPUT_TABLES.items():
        if f"store.{name}" not in had:
            continue
        columns = [column for column in table.names if column in had[f"store.{name}"]]
        connection.execute(f"""
            UPDATE store.{name} SET row_id = rowid + 1;
            INSERT INTO store.given
            SELECT '{name}', {date_of(table)}, row_id, file_id, line FROM store.{name};
            INSERT INTO store.file_tables
            SELECT file_id, table_name, {columns},
                   coalesce(list(DISTINCT date) FILTER (date IS NOT NULL), []), count(*)
            FROM store.given WHERE table_name = '{name}' GROUP BY ALL;
            ALTER TABLE store.{name} DROP file_id; ALTER TABLE store.{name} DROP line;
        """)
    connection.execute(_REJECTS)
    for version in range(1, scalar(connection, "SELECT count(*) FROM versions") + 1):
        if put_in_force(connection, version, _LAST_PAIRING).is_new:
            for table, rows in (
                (QUARANTINE, _QUARANTINE_AT),
                (REJECTED_REPORTS, _REJECTED_REPORTS_AT),
            ):
                hold_whole(connection, table, rows.format(version=version), version)
    drop_working_tables(connection)


_STEPS: dict[int, Callable[[Connection, _Columns], None]] = {2: _to_format_2}
"""The step that leads to each format. It is told the columns that each table had before."""


def migrate(connection: Connection) -> None:
    if is_up_to_date(connection):
        return
    found = scalar(connection, "SELECT format_version FROM store.format")
    had = existing_columns(connection)
    create_schema(connection)
    for number in range(found + 1, FORMAT_VERSION + 1):
        logger.info("Upgrading the warehouse to format %d", number)
        if step := _STEPS.get(number):
            step(connection, had)
