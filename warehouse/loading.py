"""Add staged files to the append-only inputs."""

import hashlib
import json
from pathlib import Path

from fairpremia.errors import InputError
from fairpremia.settings.inputs import InputSettings
from fairpremia.tables.declarations import Table
from fairpremia.warehouse.appending import append_record
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.schema import column_list
from fairpremia.warehouse.staging import QUARANTINED_LINES, Staged

_LAST_HASH_AT_PATH = """
    SELECT arg_max(sha256, file_id) FROM input_files
    WHERE source_file = $1 OR starts_with(source_file, $1 || ' [')
"""


def file_hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def refuse_if_changed(path: Path, sha256: str) -> None:
    """A file still being copied into the inbox would otherwise be stored in part."""
    if file_hash(path) != sha256:
        raise InputError(f"{path} changed while it was being read. Run again once it is whole.")


def is_loaded(connection: Connection, path: Path, sha256: str, settings: InputSettings) -> bool:
    """Whether these bytes were loaded before, under the same name and settings if those mattered.

    A setting that is now left unset is no change: it is often given once, for one file. A file
    that was edited and then put back as it was is a change, and restates the edited rows.
    """
    if scalar(connection, _LAST_HASH_AT_PATH, [str(path)]) not in (None, sha256):
        return False
    values = settings.model_dump(mode="json")
    now = {f"input.{key}": str(value) for key, value in values.items() if value is not None}
    now["file_name"] = path.name
    earlier = connection.execute("SELECT depends_on FROM input_files WHERE sha256 = ?", [sha256])
    return any(
        all(now.get(key, value) == value for key, value in json.loads(depends_on).items())
        for (depends_on,) in earlier.fetchall()
    )


def store_staged(connection: Connection, staged: Staged, sha256: str, version: int) -> None:
    """Make ``staged`` the latest input of ``version``, which is being built."""
    file_id = scalar(connection, "SELECT count(*) + 1 FROM input_files")
    for table in staged.tables:
        connection.execute(f"""
            INSERT INTO store.{table.name} BY NAME
            SELECT *, {file_id} AS file_id FROM ({_new_rows(connection, table)})
            ORDER BY line, {column_list(table.key)}
        """)
    connection.execute(f"""
        INSERT INTO store.quarantine BY NAME
        SELECT *, {file_id} AS file_id FROM ({QUARANTINED_LINES});
        INSERT INTO store.rejected_holdings BY NAME
        SELECT DISTINCT bank_id, date, {file_id} AS file_id FROM rejects
        WHERE bank_id IS NOT NULL AND date IS NOT NULL;
        UPDATE versions SET last_file_id = {file_id} WHERE version = {version};
    """)
    append_record(
        connection,
        "input_files",
        {
            "file_id": file_id,
            "version": version,
            "source_file": staged.source_file,
            "sha256": sha256,
            "layout": staged.reading.layout,
            "n_rows": staged.n_rows,
            "n_read": staged.n_read,
            "n_skipped": staged.n_skipped,
            "n_quarantined": staged.n_quarantined,
            "notes": staged.notes,
            "depends_on": json.dumps(dict(staged.reading.depends_on)),
        },
    )


def _new_rows(connection: Connection, table: Table) -> str:
    """The staged rows that are not stored already.

    A vendor's next extract repeats most of its last one; the warehouse grows by the rest.
    """
    rows = f"SELECT * FROM staged_{table.name} AS new"
    if not scalar(connection, f"SELECT count(*) FROM store.{table.name}"):
        return rows
    first = table.key[0]
    same = " AND ".join(f'old."{name}" IS NOT DISTINCT FROM new."{name}"' for name in table.names)
    stored = f"""
        SELECT * FROM {table.name} WHERE "{first}"
        BETWEEN (SELECT min("{first}") FROM staged_{table.name})
            AND (SELECT max("{first}") FROM staged_{table.name})
    """
    if table.name == "holdings":
        # Stored again even if unchanged, since that is what marks them as restated.
        stored = f"FROM ({stored}) ANTI JOIN rejected_holdings USING (bank_id, date)"
    return f"{rows} ANTI JOIN ({stored}) AS old ON {same}"
