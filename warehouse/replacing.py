"""Work out what later content at a path has replaced.

New content replaces the path's earlier rows for each bank and date that it covers, or each date in
a table without banks. The same bytes, read again, replace all that they gave before.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from fairpremia.tables import INPUT_TABLES
from fairpremia.tables.declarations import Table
from fairpremia.warehouse.files import File, State
from fairpremia.warehouse.reading import Connection
from fairpremia.warehouse.schema import column_list

# A call report that no longer lists a bank's holdings takes them away; but a path that is used
# first for balance sheets, and then for holdings in another layout, keeps both.
_REPLACED = """
    CREATE OR REPLACE TEMP TABLE replaced AS
    WITH tables_of_load AS (SELECT DISTINCT load_id, table_name FROM covered),
    reach AS (
        SELECT load_id, table_name FROM tables_of_load
        UNION SELECT new.load_id, table_name
        FROM rivals AS new JOIN (SELECT DISTINCT path, layout, table_name FROM covered)
            USING (path, layout)
    ), latest AS (
        SELECT path, reach.table_name, owner, date, max(load_id) AS load_id
        FROM covered JOIN reach USING (load_id) WHERE can_replace GROUP BY ALL
    )
    SELECT old.file_id, old.table_name, old.owner, old.date
    FROM covered AS old JOIN latest
      ON latest.path = old.path AND latest.table_name = old.table_name
     AND latest.owner IS NOT DISTINCT FROM old.owner AND latest.date IS NOT DISTINCT FROM old.date
    WHERE latest.load_id > old.load_id
"""
_STAYING = """
    SELECT covered.file_id, sum(n_rows) FROM covered ANTI JOIN replaced
      ON replaced.file_id = covered.file_id AND replaced.table_name = covered.table_name
     AND replaced.owner IS NOT DISTINCT FROM covered.owner
     AND replaced.date IS NOT DISTINCT FROM covered.date
    GROUP BY 1
"""


def owner_of(table: Table, rows: str = "") -> str:
    return column_list([table.owner_column], rows) if table.owner_column else "NULL::VARCHAR"


def find_replaced(
    connection: Connection, files: Sequence[File], reconsidered: Collection[str]
) -> tuple[list[File], dict[int, int]]:
    """``files`` with their new states, and how many rows stay of each that has been followed.

    Leaves the temporary tables ``covered``, the banks and dates of each load that shares its path,
    and ``replaced``, those of them that are out of force. A file that was wholly replaced is looked
    at again only if its path is among the ``reconsidered``, so a daily download costs the same in
    its second year as in its first week.
    """
    by_path: dict[str, list[File]] = defaultdict(list)
    for file in files:
        is_open = file.state is State.REPLACED and file.path in reconsidered
        if file.is_in_version and (file.state is State.IN_FORCE or is_open):
            by_path[file.path].append(file)

    states, rivals, followed = dict[int, State](), [], set()
    for loads in by_path.values():
        last_read = {file.sha256: file.load_id for file in loads if not file.from_format_1}
        standing = [f for f in loads if f.load_id >= last_read.get(f.sha256, 0)]
        newest = max((f.load_id for f in standing if not f.from_format_1), default=0)
        states |= {file.file_id: State.REPLACED for file in loads}
        states |= {file.file_id: State.IN_FORCE for file in standing}
        if earlier := {file.file_id for file in standing if file.load_id < newest}:
            followed |= earlier
            rivals += standing

    _list_covered(connection, rivals)
    connection.execute(_REPLACED)
    connection.unregister("rivals")
    staying = dict(connection.execute(_STAYING).fetchall())
    states |= dict.fromkeys(followed - staying.keys(), State.REPLACED)
    settled = [replace(file, state=states.get(file.file_id, file.state)) for file in files]
    return settled, {file_id: staying[file_id] for file_id in followed & staying.keys()}


def _list_covered(connection: Connection, rivals: Sequence[File]) -> None:
    types = {"file_id": int, "load_id": int, "path": "str", "layout": "str", "can_replace": bool}
    rows = [(f.file_id, f.load_id, f.path, f.layout, not f.from_format_1) for f in rivals]
    connection.register("rivals", pd.DataFrame(rows, columns=list(types)).astype(types))
    connection.execute("""
        CREATE OR REPLACE TEMP TABLE covered AS
        SELECT *, '' AS table_name, '' AS owner, NULL::DATE AS date, 0::BIGINT AS n_rows
        FROM rivals LIMIT 0
    """)
    names = "SELECT DISTINCT table_name FROM store.file_tables SEMI JOIN rivals USING (file_id)"
    for (name,) in connection.execute(names).fetchall():
        connection.execute(f"""
            INSERT INTO covered
            SELECT rivals.*, table_name, {owner_of(INPUT_TABLES[name])}, given.date, count(*)
            FROM store.given JOIN rivals USING (file_id) JOIN store.{name} USING (row_id)
            WHERE table_name = '{name}' GROUP BY ALL
        """)
