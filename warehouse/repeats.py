"""Deal with staged rows that share a key, within one table or one workbook."""

from collections.abc import Mapping

import pandas as pd

from fairpremia.tables.declarations import Table
from fairpremia.warehouse.merging import Columns, only_files_with
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.schema import column_list


def settle_repeated_keys(
    connection: Connection, table: Table, columns: Columns, sheets: Mapping[int, tuple[str, str]]
) -> dict[int, int]:
    """Keep the first of identical rows. Of rows that disagree, none can be trusted.

    A workbook's sheets have no order of precedence, so they may not disagree on a column that both
    have. ``sheets`` gives the workbook and the name of each part that is one. Returns how many
    lines of each part were skipped as repeats.
    """
    rows, key = f"staged_{table.name}", column_list(table.key)
    first_sheet = {book: number for number, (book, _) in reversed(list(sheets.items()))}
    parts = [
        (n, first_sheet[sheets[n][0]], sheets[n][1]) if n in sheets else (n, n, "") for n in columns
    ]
    types = {"file_id": int, "book": int, "sheet": "str"}
    connection.register("parts", pd.DataFrame(parts, columns=list(types)).astype(types))
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE repeats AS
        SELECT book, {key} FROM {rows} JOIN parts USING (file_id) GROUP BY ALL HAVING count(*) > 1
    """)
    skipped = {}
    if scalar(connection, "SELECT count(*) FROM repeats"):
        skipped = _settle(connection, table, columns)
    connection.execute("DROP TABLE repeats")
    connection.unregister("parts")
    return skipped


def _settle(connection: Connection, table: Table, columns: Columns) -> dict[int, int]:
    rows, key = f"staged_{table.name}", column_list(table.key)
    filters = {n: only_files_with(n, columns) for n in table.names if n not in table.key}
    differs = " OR ".join(
        f'min(hash("{name}")) {had} OVER same_key <> max(hash("{name}")) {had} OVER same_key'
        for name, had in filters.items()
    )
    cure = "keep one, or add them up" if "amount" in table.names else "keep one"
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE repeats AS
        SELECT {rows}.rowid AS position, file_id, line, {key},
               min({rows}.rowid) OVER in_part AS first_position,
               min(line) OVER in_part AS kept_line,
               min({{file_id: file_id, line: line, sheet: sheet}}) OVER same_key AS a,
               max({{file_id: file_id, line: line, sheet: sheet}}) OVER same_key AS b,
               coalesce({differs}, false) AS disagrees
        FROM {rows} JOIN parts USING (file_id) SEMI JOIN repeats USING (book, {key})
        WINDOW same_key AS (PARTITION BY book, {key}), in_part AS (PARTITION BY file_id, {key});

        INSERT INTO rejects BY NAME
        SELECT file_id, line,
               if(a.file_id = b.file_id, format('lines {{}} and {{}}', a.line, b.line),
                  format('line {{}} of sheet "{{}}" and line {{}} of sheet "{{}}"',
                         a.line, a.sheet, b.line, b.sheet))
               || ' have the same {", ".join(table.key)} but different values; {cure}' AS reason
        FROM repeats WHERE disagrees;

        INSERT INTO lost_{table.name} BY NAME
        SELECT {key}, file_id, line FROM repeats WHERE disagrees;

        DELETE FROM {rows} WHERE rowid IN (
            SELECT position FROM repeats WHERE disagrees OR position > first_position
        );
    """)
    skipped = """
        SELECT file_id, count(DISTINCT line) FROM repeats
        WHERE NOT disagrees AND line > kept_line GROUP BY file_id
    """
    return dict(connection.execute(skipped).fetchall())
