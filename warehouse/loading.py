"""Add staged files to the store. Which of their rows count is settled afterwards."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairpremia.errors import InputError
from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.reading import reader_versions
from fairpremia.sources.schedules import quarter_files
from fairpremia.tables.records import INPUT_FILES
from fairpremia.warehouse.appending import append_frame
from fairpremia.warehouse.files import File
from fairpremia.warehouse.holding import date_of, store_rows
from fairpremia.warehouse.lost_keys import list_lost_keys
from fairpremia.warehouse.reading import scalar
from fairpremia.warehouse.schema import literal
from fairpremia.warehouse.staging import REJECTED_LINES, Staging


@dataclass(frozen=True)
class Load:
    """What is known of a file before it is read."""

    sha256: str
    settings: InputSettings
    is_demo: bool = False
    redoes: tuple[File, ...] = ()
    """For a file that is read again in its old place among the others: its earlier parts."""


def file_hash(path: Path) -> str:
    """Of its bytes; for an unzipped call report, of those of all its schedules."""
    hasher = hashlib.sha256()
    try:
        for member in quarter_files(path) or [path]:
            with member.open("rb") as file:
                hashlib.file_digest(file, lambda: hasher)
        return hasher.hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def refuse_if_changed(path: Path, sha256: str) -> None:
    """A file still being copied into the inbox would otherwise be stored in part."""
    if file_hash(path) != sha256:
        raise InputError(f"{path} changed while it was being read. Run again once it is whole.")


def store_staged(staging: Staging, loads: Mapping[Path, Load], version: int) -> None:
    """Add the parts in ``staging``, which is finished, to ``version``, which is being built."""
    if not staging.parts:
        return
    connection = staging.connection
    files = _describe(staging, loads, version)
    described = [name for name in INPUT_FILES.names if name in files]
    append_frame(connection, "input_files", INPUT_FILES.columns, files[described])
    connection.register("numbered", files[["number", "file_id", "path", "load_id", "precedence"]])
    connection.execute(f"""
        INSERT INTO store.files BY NAME SELECT * EXCLUDE (number) FROM numbered;
        UPDATE versions SET last_file_id = {files["file_id"].max()} WHERE version = {version};
    """)
    for table in staging.tables:
        rows, day = f"staged_{table.name}", date_of(table)
        columns = ", ".join(
            f"({part.number}, [{', '.join(map(literal, sorted(part.columns[table.name])))}])"
            for part in staging.parts
            if table.name in part.columns
        )
        if not columns:
            continue
        connection.execute(f"""
            INSERT INTO store.given
            SELECT '{table.name}', date, row_id, numbered.file_id, line
            FROM ({store_rows(connection, table, rows)}) AS given
            JOIN numbered ON number = given.file_id ORDER BY row_id;

            INSERT INTO store.file_tables
            SELECT numbered.file_id, '{table.name}', columns, coalesce(dates, []),
                   coalesce(n_rows, 0)
            FROM (VALUES {columns}) AS had(number, columns) JOIN numbered USING (number) LEFT JOIN (
                SELECT file_id AS number, count(*) AS n_rows,
                       list(DISTINCT {day}) FILTER ({day} IS NOT NULL) AS dates
                FROM {rows} GROUP BY 1
            ) USING (number);
        """)
    if any(part.n_quarantined for part in staging.parts):
        list_lost_keys(connection, staging.tables, staging.today)
        connection.execute(f"""
            INSERT INTO store.rejects BY NAME
            SELECT lines.* REPLACE (numbered.file_id AS file_id)
            FROM (FROM ({REJECTED_LINES}) LEFT JOIN lost_keys USING (file_id, line)) AS lines
            JOIN numbered ON number = lines.file_id ORDER BY ALL;
            DROP TABLE lost_keys;
        """)
    connection.unregister("numbered")


def _describe(staging: Staging, loads: Mapping[Path, Load], version: int) -> pd.DataFrame:
    first_id = scalar(staging.connection, "SELECT count(*) + 1 FROM input_files")
    readers = reader_versions()
    load_ids: dict[Path, int] = {}
    files = []
    for file_id, part in enumerate(staging.parts, first_id):
        load, load_id = loads[part.path], load_ids.setdefault(part.path, file_id)
        files.append(
            {
                "number": part.number,
                "file_id": file_id,
                "path": str(part.path),
                "load_id": load_id,
                "precedence": load.redoes[0].precedence if load.redoes else load_id,
                "version": version,
                "source_file": part.source_file,
                "sha256": load.sha256,
                "layout": part.reading.layout,
                "n_rows": part.n_rows,
                "n_read": part.n_read,
                "n_skipped": part.n_skipped,
                "n_quarantined": part.n_quarantined,
                "notes": part.notes,
                "depends_on": json.dumps(dict(part.reading.depends_on)),
                "reader_version": readers[part.reading.layout],
                "is_demo": load.redoes[0].is_demo if load.redoes else load.is_demo,
            }
        )
    return pd.DataFrame(files)
