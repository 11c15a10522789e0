"""Work out whose rows the rejected lines were, even where their bank or date cannot be read."""

from datetime import date

from fairpremia.tables.declarations import Table
from fairpremia.tables.records import REPORT_TABLES
from fairpremia.warehouse.holding import date_of
from fairpremia.warehouse.quarantine import rest_of_key
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.replacing import owner_of
from fairpremia.warehouse.schema import LOST_KEY, column_definitions

_KNOWN = """
    known AS MATERIALIZED (
        SELECT file_id, line, bank_id AS owner, date FROM staged_{name}
        WHERE file_id IN (SELECT file_id FROM lost)
        UNION SELECT file_id, line, owner, date FROM lost WHERE owner IS NOT NULL
    ), file_dates AS (SELECT DISTINCT file_id, date FROM known WHERE date IS NOT NULL)
"""
# A whole report with no date is one of those that its bank lacks in the file.
_WHOLE_REPORTS = """
    SELECT file_id, line, owner, coalesce(lost.date, file_dates.date) AS date, rest_of_key
    FROM lost LEFT JOIN file_dates USING (file_id)
    WHERE owner IS NOT NULL AND (lost.date IS NOT NULL OR NOT EXISTS (
        FROM known WHERE known.file_id = lost.file_id AND known.owner = lost.owner
                     AND known.date = file_dates.date
    ))
"""
# A part of a report with no bank may be that of the row above or below. With no date, it may belong
# to any report of its bank in the file. A line that lost the whole report has nothing to add.
_PARTS_OF_REPORTS = """
    WITH parts AS (
        FROM lost WHERE (owner IS NOT NULL AND date IS NOT NULL)
                     OR (file_id, line) NOT IN (SELECT (file_id, line) FROM ({whole}))
    ), owned AS (
        SELECT file_id, line, owner, date, rest_of_key FROM parts WHERE owner IS NOT NULL
        UNION SELECT parts.file_id, parts.line, known.owner, parts.date, rest_of_key
        FROM parts ASOF JOIN known ON known.file_id = parts.file_id AND known.line < parts.line
        WHERE parts.owner IS NULL
        UNION SELECT parts.file_id, parts.line, known.owner, parts.date, rest_of_key
        FROM parts ASOF JOIN known ON known.file_id = parts.file_id AND known.line > parts.line
        WHERE parts.owner IS NULL
    )
    SELECT file_id, line, owner, coalesce(owned.date, own.date, file_dates.date) AS date,
           rest_of_key
    FROM owned
    LEFT JOIN (SELECT DISTINCT file_id, owner, date FROM known WHERE date IS NOT NULL) AS own
        USING (file_id, owner)
    LEFT JOIN file_dates USING (file_id)
"""


def list_lost_keys(connection: Connection, tables: list[Table], today: date) -> None:
    """Fill the temporary table ``lost_keys`` with each key that a staged reject may have had."""
    columns = f"file_id INTEGER, line BIGINT, {column_definitions(LOST_KEY)}"
    connection.execute(f"CREATE OR REPLACE TEMP TABLE lost_keys ({columns})")
    whole_reports = " UNION ".join(
        f"SELECT file_id, line FROM lost_{table.name}" for table in tables if _is_whole(table)
    )
    for table in tables:
        if not scalar(connection, f"SELECT count(*) FROM lost_{table.name}"):
            continue
        day = date_of(table)
        if not table.allows_future:
            day = f"if({day} <= DATE '{today}', {day}, NULL)"
        keys = f"""
            SELECT file_id, line, {owner_of(table)} AS owner, {day} AS date,
                   {rest_of_key(table)} AS rest_of_key
            FROM lost_{table.name}
        """
        if table.name in REPORT_TABLES:
            parts = _PARTS_OF_REPORTS.format(whole=whole_reports or "FROM lost LIMIT 0")
            guessed = _WHOLE_REPORTS if _is_whole(table) else parts
            keys = f"WITH lost AS ({keys}), {_KNOWN.format(name=table.name)} FROM ({guessed})"
        connection.execute(f"""
            INSERT INTO lost_keys BY NAME
            SELECT DISTINCT *, '{table.name}' AS table_name FROM ({keys})
        """)


def _is_whole(table: Table) -> bool:
    return table.key == ("bank_id", "date") and table.name in REPORT_TABLES
