"""Drop the results of old versions. Their inputs, and their rows of ``versions``, stay."""

from datetime import UTC, datetime

from fairpremia.tables import RESULT_TABLES
from fairpremia.warehouse.draft import Draft
from fairpremia.warehouse.reading import Connection, first_unpruned, resolve_version


def versions_to_prune(connection: Connection, keep: int) -> range:
    return range(first_unpruned(connection), resolve_version(connection, None) - keep + 1)


def drop_results(draft: Draft, last_version: int) -> None:
    """A unit that a later version also holds is kept."""
    draft.connection.execute(
        "UPDATE versions SET pruned_at = ? WHERE version <= ? AND pruned_at IS NULL",
        [datetime.now(UTC).replace(tzinfo=None, microsecond=0), last_version],
    )
    draft.connection.execute("DELETE FROM store.spans WHERE last_version <= ?", [last_version])
    for name in RESULT_TABLES:
        draft.connection.execute(
            f"DELETE FROM store.{name} WHERE unit NOT IN (SELECT unit FROM store.spans)"
        )
    draft.compact()
