"""The files that were loaded, and the state of each."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from fairpremia.errors import UsageError
from fairpremia.tables import INPUT_TABLES
from fairpremia.warehouse.reading import Connection, records, resolve_version
from fairpremia.warehouse.schema import existing_columns

_MOST_SUGGESTED = 5
_MOST_NAMED = 12


class State(StrEnum):
    IN_FORCE = "in_force"
    REPLACED = "replaced"
    WITHDRAWN = "withdrawn"


def states(version: int) -> str:
    """A query for every file, with its state at a version, which may have come before it."""
    return f"""
        SELECT input_files.*, file_id <= last_file_id AS is_in_version,
               CASE WHEN list_contains(withdrawn_files, file_id) THEN 'withdrawn'
                    WHEN list_contains(replaced_files, file_id) THEN 'replaced'
                    ELSE 'in_force' END AS state
        FROM input_files, (FROM versions WHERE version = {version})
    """


@dataclass(frozen=True)
class File:
    """One load of a file, or of one sheet or member of it."""

    file_id: int
    source_file: str
    path: str
    sha256: str
    layout: str
    reader_version: str | None
    depends_on: str
    is_demo: bool | None
    n_rows: int
    n_quarantined: int
    load_id: int
    precedence: int
    version: int
    is_in_version: bool
    state: State

    @property
    def name(self) -> str:
        return Path(self.path).name + self.source_file.removeprefix(self.path)

    @property
    def from_format_1(self) -> bool:
        """Then only those of its rows were stored that differed from the ones before."""
        return self.reader_version is None


def files_at(connection: Connection, version: int) -> list[File]:
    """From the lowest precedence to the highest."""
    query = f"""
        SELECT {", ".join(File.__annotations__)} FROM ({states(version)})
        JOIN store.files USING (file_id)
        ORDER BY precedence, file_id
    """
    rows = records(connection, query)
    return [replace(File(**row), state=State(row["state"])) for row in rows]


def listing(connection: Connection) -> str:
    """The query behind ``fairpremia files``."""
    tables = existing_columns(connection)
    dates = "SELECT file_id, unnest(dates) AS day FROM store.file_tables"
    if "store.file_tables" not in tables:  # format 1
        dates = " UNION ".join(
            f"SELECT file_id, {table.date_column} AS day FROM store.{name}"
            for name, table in INPUT_TABLES.items()
            if table.date_column and f"store.{name}" in tables
        )
    return f"""
        SELECT file_id, source_file, state, layout, n_rows, n_quarantined, first_date, last_date,
               version
        FROM ({states(resolve_version(connection, None))}) LEFT JOIN (
            SELECT file_id, min(day) AS first_date, max(day) AS last_date FROM ({dates}) GROUP BY 1
        ) USING (file_id)
        ORDER BY file_id
    """


def in_force(files: Iterable[File]) -> list[File]:
    return [file for file in files if file.is_in_version and file.state is State.IN_FORCE]


def find_loaded(files: Sequence[File], wanted: str) -> list[File]:
    """The loads that a user means by an id, a path or a unique name.

    A path or a name stands for everything that was ever loaded from it.
    """
    by_id = [file for file in files if str(file.file_id) == wanted]
    if by_id:
        first = by_id[0]  # with the times that it was read again after an upgrade
        return [f for f in files if (f.precedence, f.name) == (first.precedence, first.name)]
    paths = {wanted, str(Path(wanted).expanduser().resolve())}
    found = [file for file in files if paths & {file.path, file.source_file}]
    tail = Path(wanted).parts
    found = found or [
        file
        for file in files
        if any(Path(name).parts[-len(tail) :] == tail for name in (file.path, file.source_file))
    ]
    if not found:
        names = {file.name: file for file in files}
        nearest = difflib.get_close_matches(Path(wanted).name, names, _MOST_SUGGESTED, cutoff=0)
        raise UsageError(
            f"No file {wanted} was loaded, so nothing was withdrawn. `fairpremia files` lists them "
            f"all; the nearest are:{_listed(names[name] for name in nearest)}"
        )
    if len({file.path for file in found}) > 1:
        raise UsageError(
            f"Several files are called {wanted}, so nothing was withdrawn. Give a path or an id:"
            f"{_listed(found)}"
        )
    return found


def withdraw_command(files: Iterable[File]) -> str:
    """By id, which cannot be mistaken for other content at the same path."""
    return f"fairpremia withdraw {' '.join(str(file.file_id) for file in files)}"


def some_names(names: Sequence[str]) -> str:
    unique = list(dict.fromkeys(names))
    more = len(unique) - _MOST_NAMED
    return ", ".join(unique[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _listed(files: Iterable[File]) -> str:
    return "".join(f"\n  {file.file_id}  {file.source_file}  ({file.state})" for file in files)
