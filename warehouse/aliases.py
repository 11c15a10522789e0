"""Let a bank that a file knows only by its certificate number go by its RSSD number.

Either number can pass to another bank in a merger, so a pairing holds for a period: from its first
report until one of the two is next seen with another partner. The first pairing of both also holds
for all earlier dates.
"""

from datetime import date

from fairpremia.tables import INPUT_TABLES
from fairpremia.tables.declarations import Table
from fairpremia.warehouse.holding import hold_whole
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.schema import RSSD_IDS

PAIRED_REPORTS = """
    SELECT 'cert:' || cert AS cert_id, bank_id AS rssd_id, given.date, (rank << 32) + line AS place
    FROM store.given JOIN live USING (file_id) JOIN store.balance_sheets USING (row_id)
    WHERE table_name = 'balance_sheets' AND cert IS NOT NULL AND starts_with(bank_id, 'rssd:')
      AND NOT EXISTS (
          FROM replaced WHERE replaced.table_name = 'balance_sheets' AND owner = bank_id
                          AND replaced.file_id = given.file_id AND replaced.date = given.date
      )
"""
BY_PERIOD = f"""
    WITH pairs AS (
        SELECT cert_id, rssd_id, min(date) AS since, max(place) AS place FROM (
            SELECT cert_id, date, arg_max(rssd_id, place) AS rssd_id, max(place) AS place
            FROM ({PAIRED_REPORTS}) GROUP BY ALL
        ) GROUP BY ALL
    )
    SELECT cert_id AS bank_id, rssd_id,
           if(row_number() OVER of_cert = 1 AND row_number() OVER of_rssd = 1, DATE '0001-01-01',
              since) AS since,
           least(lead(since) OVER of_cert, lead(since) OVER of_rssd) AS until
    FROM pairs
    WINDOW of_cert AS (PARTITION BY cert_id ORDER BY since),
           of_rssd AS (PARTITION BY rssd_id ORDER BY since, place)
"""
_HELD = """
    SELECT bank_id, rssd_id, since, until FROM store.rssd_ids JOIN store.held USING (row_id)
    WHERE table_name = 'rssd_ids' AND last_version IS NULL
"""


def has_aliases(table: Table) -> bool:
    return table.owner_column == "bank_id" and table.date_column is not None


def join_aliases(bank_id: str, day: str) -> str:
    """Gives the rows a column ``rssd_id``, from the temporary table ``aliases``."""
    return f"""
        LEFT JOIN aliases ON aliases.bank_id = {bank_id}
         AND coalesce({day} >= aliases.since, true) AND coalesce({day} < aliases.until, true)
    """


def aliases_have_periods(connection: Connection) -> bool:
    """Those of a version that format 1 wrote have none."""
    return not scalar(connection, f"SELECT EXISTS (FROM ({_HELD}) WHERE since IS NULL)")


def list_aliases(connection: Connection, version: int, rule: str | None) -> dict[str, list[date]]:
    """Fill ``aliases`` by ``rule``, or without one, as in the last version.

    Returns the dates, in each table, at which that may change a bank's id.
    """
    connection.execute(f"CREATE OR REPLACE TEMP TABLE aliases AS {rule or _HELD}")
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE contested AS
        (FROM aliases EXCEPT {_HELD}) UNION ({_HELD} EXCEPT FROM aliases)
    """)
    if not scalar(connection, "SELECT count(*) FROM contested"):
        return {}
    hold_whole(connection, RSSD_IDS, "SELECT *, 1 AS file_id, 0 AS line FROM aliases", version)
    renamed = {}
    for table in filter(has_aliases, INPUT_TABLES.values()):
        rows = f"FROM store.{table.name} SEMI JOIN contested USING (bank_id)"
        if dates := scalar(connection, f"SELECT list(DISTINCT {table.date_column}) {rows}"):
            renamed[table.name] = dates
    return renamed
