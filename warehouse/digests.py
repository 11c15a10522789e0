"""Learn whether an input's rows have changed, without reading them."""

from datetime import date

from fairpremia.warehouse.reading import Connection


def input_digests(connection: Connection, table_name: str) -> dict[date | None, str]:
    """A digest of the current version's rows at each date, with their files and lines.

    A table without dates has one, under None. Digests compare only within one warehouse, and only
    a draft is sure to have them.
    """
    found = connection.execute(
        "SELECT date, digest FROM store.digests WHERE table_name = ? ORDER BY date", [table_name]
    )
    return dict(found.fetchall())
