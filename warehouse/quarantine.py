"""Which rejected rows are still unresolved, and which banks' reports lack them."""

from fairpremia.tables import INPUT_TABLES
from fairpremia.tables.declarations import Table
from fairpremia.tables.records import REPORT_TABLES
from fairpremia.warehouse.aliases import join_aliases
from fairpremia.warehouse.holding import hold_whole
from fairpremia.warehouse.merging import given_rows
from fairpremia.warehouse.reading import Connection
from fairpremia.warehouse.replacing import owner_of
from fairpremia.warehouse.schema import QUARANTINE, REJECTED_REPORTS, column_list

ANY_ROW = "*"
"""Format 1 kept no more of a rejected holding's key than its bank and date."""

# A row whose bank and date are both unknown goes with any new content at its path, which would
# have it again if it were still bad. One that several files have is listed with the last of them.
_NOT_REPLACED = f"""
    CREATE OR REPLACE TEMP TABLE unresolved AS
    SELECT rejects.* REPLACE (coalesce(rssd_id, owner) AS owner), rank
    FROM store.rejects JOIN live USING (file_id) {join_aliases("owner", "date")}
    WHERE NOT (is_followed AND owner IS NULL AND date IS NULL)
      AND NOT EXISTS (
          FROM covered
          WHERE can_replace AND covered.path = live.path AND covered.load_id > live.load_id
            AND covered.table_name = rejects.table_name
            AND coalesce(covered.owner = rejects.owner, true)
            AND coalesce(covered.date = rejects.date, true)
      )
    QUALIFY rank = max(rank) OVER (
        PARTITION BY table_name, rejects.owner, date, rest_of_key, row_text
    )
"""
_OWNERS = """
    SELECT owner FROM unresolved
    UNION SELECT bank_id FROM aliases WHERE rssd_id IN (SELECT owner FROM unresolved)
"""
_SET_ASIDE = """
    SELECT DISTINCT reason, row_text, file_id, line FROM unresolved WHERE line IS NOT NULL
"""
# A row whose date could not even be guessed may belong to any of its bank's reports.
_REPORTS = f"""
    SELECT DISTINCT owner AS bank_id, coalesce(unresolved.date, sheets.date) AS date, table_name,
           reason, file_id, unresolved.line
    FROM unresolved LEFT JOIN (
        SELECT bank_id, date FROM balance_sheets
        WHERE bank_id IN (SELECT owner FROM unresolved WHERE date IS NULL)
    ) AS sheets ON unresolved.date IS NULL AND bank_id = owner
    WHERE table_name IN {REPORT_TABLES} AND owner IS NOT NULL
      AND coalesce(unresolved.date, sheets.date) IS NOT NULL
"""


def rest_of_key(table: Table) -> str:
    """The key's columns other than owner and date, as text; null if any of them is."""
    rest = [name for name in table.key if name not in (table.owner_column, table.date_column)]
    return " || '|' || ".join(f"{column_list([name])}::VARCHAR" for name in rest) or "''"


def settle_quarantine(connection: Connection, version: int) -> None:
    """Put in force the unresolved rejects of the files in the temporary table ``live``."""
    connection.execute(_NOT_REPLACED)
    keyed = """
        SELECT table_name, list(DISTINCT date) FILTER (date IS NOT NULL) FROM unresolved
        WHERE rest_of_key IS NOT NULL GROUP BY 1
    """
    for name, dates in connection.execute(keyed).fetchall():
        table = INPUT_TABLES[name]
        theirs = f"{owner_of(table, 'stored')} IN ({_OWNERS})" if table.owner_column else "true"
        given = given_rows(table, (dates or []) if table.date_column else None, table.key, theirs)
        connection.execute(f"""
            DELETE FROM unresolved USING (
                SELECT {owner_of(table)} AS owner, day, {rest_of_key(table)} AS rest, place
                FROM ({given})
            ) AS later
            WHERE table_name = '{name}' AND later.owner IS NOT DISTINCT FROM unresolved.owner
              AND day IS NOT DISTINCT FROM date AND rest_of_key IN (rest, '{ANY_ROW}')
              AND place >> 32 > rank
        """)
    hold_whole(connection, QUARANTINE, _SET_ASIDE, version)
    hold_whole(connection, REJECTED_REPORTS, _REPORTS, version)
