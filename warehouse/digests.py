"""Digests of the input rows in force, by date."""

from datetime import date

from fairpremia.warehouse.reading import Connection


def input_digests(connection: Connection, table_name: str) -> dict[date | None, str]:
    """One for each date of the table; the key is None in a table without dates."""
    columns = connection.sql(f"FROM {table_name}").columns
    day = next((name for name in ("date", "quote_date", "curve_date") if name in columns), "NULL")
    query = f"SELECT {day}, sum(hash(rows))::VARCHAR FROM {table_name} AS rows GROUP BY 1"
    return dict(connection.execute(query).fetchall())
