"""Settle which rows a version holds, working only on the dates that its changed files cover.

The rules are in docs/corrections.md.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from fairpremia.tables import INPUT_TABLES
from fairpremia.warehouse.aliases import BY_PERIOD, aliases_have_periods, list_aliases
from fairpremia.warehouse.files import File, State, files_at, in_force
from fairpremia.warehouse.holding import Dates
from fairpremia.warehouse.merging import Changes, merge
from fairpremia.warehouse.quarantine import settle_quarantine
from fairpremia.warehouse.reading import Connection, records
from fairpremia.warehouse.replacing import find_replaced

_ROWS_MERGED_AT_ONCE = 1_000_000
_WORKING_TABLES = (
    *("live", "aliases", "covered", "replaced", "candidates", "contested", "merged", "cited"),
    *("stored_before", "unresolved"),
)


@dataclass(frozen=True)
class Settlement:
    files: list[File]
    is_new: bool
    """False if there was nothing to do."""
    changes: Changes
    staying: dict[int, int]
    """For a file that later content at its path replaced only in part: how many rows stay."""


def settle(connection: Connection, version: int) -> Settlement:
    """Bring the inputs and the quarantine of ``version``, the newest, into line with its files."""
    settlement = put_in_force(connection, version)
    if settlement.is_new:
        settle_quarantine(connection, version)
    drop_working_tables(connection)
    return settlement


def drop_working_tables(connection: Connection) -> None:
    connection.execute("".join(f"DROP TABLE IF EXISTS temp.{name};" for name in _WORKING_TABLES))


def put_in_force(connection: Connection, version: int, alias_rule: str = BY_PERIOD) -> Settlement:
    """Change the input rows in force from those of the version before to those of ``version``."""
    before, files = files_at(connection, version - 1), files_at(connection, version)
    was_live = {file.file_id for file in in_force(before)}
    reconsidered = _paths_to_reconsider(before, files, version)
    is_settled = not reconsidered and (alias_rule != BY_PERIOD or aliases_have_periods(connection))
    if is_settled and was_live == {file.file_id for file in in_force(files)}:
        return Settlement(files, False, Changes(), {})

    files, staying = find_replaced(connection, files, reconsidered)
    replaced = [file.file_id for file in files if file.state is State.REPLACED]
    connection.execute(
        "UPDATE versions SET replaced_files = ? WHERE version = ?", [sorted(replaced), version]
    )
    touched = was_live ^ {file.file_id for file in in_force(files)}
    parts = records(connection, "FROM store.file_tables")
    has_sheets = any(p["table_name"] == "balance_sheets" and p["file_id"] in touched for p in parts)
    _list_live(connection, in_force(files), version)
    renamed = list_aliases(
        connection, version, alias_rule if has_sheets or not is_settled else None
    )
    changes = Changes()
    for name, dates, columns in _work(files, parts, touched, renamed):
        merge(connection, INPUT_TABLES[name], dates, columns, version, changes)
    return Settlement(files, True, changes, staying)


def _paths_to_reconsider(before: Sequence[File], files: Sequence[File], version: int) -> set[str]:
    """Where a load may have stopped replacing: it was withdrawn, rolled back or read again."""
    earlier = {(file.path, file.sha256) for file in files if file.version < version}
    return {
        new.path
        for old, new in zip(before, files, strict=False)
        if old.state is not new.state
        or (new.is_in_version and not old.is_in_version and (new.path, new.sha256) in earlier)
    }


def _list_live(connection: Connection, live: Sequence[File], version: int) -> None:
    last_load = {file.path: file.load_id for file in live}
    types = {"file_id": int, "rank": int, "path": "str", "load_id": int}
    types |= {"is_followed": bool, "is_new": bool}
    rows = [
        (f.file_id, rank, f.path, f.load_id, f.load_id < last_load[f.path], f.version == version)
        for rank, f in enumerate(live)
    ]
    connection.register("listed", pd.DataFrame(rows, columns=list(types)).astype(types))
    connection.execute("CREATE OR REPLACE TEMP TABLE live AS FROM listed")
    connection.unregister("listed")


def _work(
    files: Sequence[File],
    parts: Sequence[Mapping[str, Any]],
    touched: Collection[int],
    renamed: Mapping[str, list[date]],
) -> Iterator[tuple[str, Dates, dict[int, list[str]]]]:
    """Each table and batch of dates to merge again, with the columns of the files that have it."""
    live = {file.file_id for file in in_force(files)}
    path_of = {file.file_id: file.path for file in files}
    dates_at: dict[str, set[date]] = defaultdict(set)
    for part in parts:
        if part["file_id"] in touched:
            dates_at[path_of[part["file_id"]]].update(part["dates"])

    for name, table in INPUT_TABLES.items():
        own = [part for part in parts if part["table_name"] == name]
        stirred = [part for part in own if path_of[part["file_id"]] in dates_at]
        if not stirred and name not in renamed:
            continue
        columns = {part["file_id"]: part["columns"] for part in own if part["file_id"] in live}
        if not table.date_column:
            yield name, None, columns
            continue
        dates = set(renamed.get(name, ()))
        for part in stirred:
            dates |= dates_at[path_of[part["file_id"]]].intersection(part["dates"])
        n_rows: Counter[date] = Counter()
        for part in own:
            if part["file_id"] in live:
                each = part["n_rows"] // max(len(part["dates"]), 1)
                n_rows.update(dict.fromkeys(dates.intersection(part["dates"]), each))
        for batch in _batches(sorted(dates), n_rows):
            yield name, batch, columns


def _batches(dates: Sequence[date], n_rows: Counter[date]) -> Iterator[list[date]]:
    batch, size = [], 0
    for day in dates:
        batch.append(day)
        size += n_rows[day]
        if size >= _ROWS_MERGED_AT_ONCE or day == dates[-1]:
            yield batch
            batch, size = [], 0
