"""Record versions, and which units of results each one holds."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairpremia.tables import RESULT_TABLES
from fairpremia.warehouse.appending import append_frame, append_record
from fairpremia.warehouse.files import State, states
from fairpremia.warehouse.holding import hold_as_in
from fairpremia.warehouse.reading import Connection, records, scalar
from fairpremia.warehouse.schema import UNIT

_FILE_LISTS = ("withdrawn_files", "replaced_files")


@dataclass(frozen=True)
class Inputs:
    """A version's files, by id. A withdrawal is worth a version even if it moves no figure."""

    in_force: frozenset[int]
    withdrawn: frozenset[int]


@dataclass(frozen=True)
class Recipe:
    """Everything that decides a version's results. Equal recipes give equal tables."""

    inputs: Inputs
    as_of_dates: tuple[date, ...]
    estimators: tuple[str, ...]
    settings: Mapping[str, Any]
    code_version: str


def recipe_of(connection: Connection, version: int) -> Recipe:
    (row,) = records(connection, "SELECT * FROM versions WHERE version = ?", [version])
    return Recipe(
        inputs_of(connection, version),
        tuple(row["as_of_dates"]),
        tuple(row["estimators"]),
        json.loads(row["settings"]),
        row["code_version"],
    )


def inputs_of(connection: Connection, version: int) -> Inputs:
    query = f"SELECT file_id, state, is_in_version FROM ({states(version)})"
    files = connection.execute(query).fetchall()
    return Inputs(
        frozenset(file for file, state, is_in in files if is_in and state == State.IN_FORCE),
        frozenset(file for file, state, _ in files if state == State.WITHDRAWN),
    )


def begin_version(connection: Connection, flow_run_id: str | None = None) -> int:
    """Open the next version, on every file loaded so far. The views show it, as yet unchanged."""
    version: int = scalar(connection, "SELECT count(*) + 1 FROM versions")
    record = {
        "version": version,
        "created_at": datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        "last_file_id": scalar(connection, "SELECT count(*) FROM input_files"),
        "flow_run_id": flow_run_id,
        **{name: _file_list(connection, version - 1, name) for name in _FILE_LISTS},
    }
    append_record(connection, "versions", record)
    return version


def withdraw_files(connection: Connection, version: int, file_ids: Collection[int]) -> None:
    withdrawn, replaced = (set(_file_list(connection, version, name)) for name in _FILE_LISTS)
    update_version(
        connection,
        version,
        withdrawn_files=sorted(withdrawn.union(file_ids)),
        replaced_files=sorted(replaced.difference(file_ids)),
    )


def restore_inputs(connection: Connection, old: int, version: int) -> None:
    """Give ``version``, just begun, the inputs of ``old``. Later files keep their states."""
    last = scalar(connection, "SELECT store.last_file(?)", [old])
    lists = {
        name: [file for file in _file_list(connection, old, name) if file <= last]
        + [file for file in _file_list(connection, version, name) if file > last]
        for name in _FILE_LISTS
    }
    update_version(connection, version, last_file_id=last, **lists)
    hold_as_in(connection, old, version)


def _file_list(connection: Connection, version: int, name: str) -> list[int]:
    return scalar(connection, f"SELECT max({name}) FROM versions WHERE version = {version}") or []


def record_recipe(connection: Connection, version: int, recipe: Recipe) -> None:
    hashes = """
        SELECT sha256 FROM input_files WHERE file_id IN (SELECT unnest(?::INTEGER[]))
        GROUP BY ALL ORDER BY min(file_id)
    """
    files = connection.execute(hashes, [list(recipe.inputs.in_force)]).fetchall()
    update_version(
        connection,
        version,
        as_of_dates=list(recipe.as_of_dates),
        estimators=list(recipe.estimators),
        settings=json.dumps(recipe.settings),
        code_version=recipe.code_version,
        input_hashes=[sha256 for (sha256,) in files],
    )


def update_version(connection: Connection, version: int, **values: Any) -> None:
    assignments = ", ".join(f"{name} = ?" for name in values)
    connection.execute(
        f"UPDATE versions SET {assignments} WHERE version = ?", [*values.values(), version]
    )


def stored_units(connection: Connection) -> NDArray[np.int64]:
    """Every unit that any version has computed, sorted."""
    units = connection.execute("SELECT unit FROM store.spans").fetchnumpy()["unit"]
    return np.sort(np.asarray(units, dtype=np.int64))


def store_results(connection: Connection, results: Mapping[str, Sequence[pd.DataFrame]]) -> None:
    for name, frames in results.items():
        append_frame(connection, f"store.{name}", (*RESULT_TABLES[name].columns, UNIT), *frames)


def close_spans(connection: Connection, version: int) -> None:
    """Start ``version`` with no results."""
    connection.execute(
        "UPDATE store.spans SET last_version = ? WHERE last_version IS NULL", [version - 1]
    )


def release_units(connection: Connection, version: int, units: NDArray[np.int64]) -> None:
    """Leave out of ``version`` some of the units that the one before held."""
    connection.register("released", pd.DataFrame({"unit": units}))
    connection.execute(f"""
        UPDATE store.spans SET last_version = {version - 1}
        WHERE last_version IS NULL AND unit IN (SELECT unit FROM released)
    """)
    connection.unregister("released")


def hold_units(connection: Connection, version: int, units: Sequence[NDArray[np.int64]]) -> None:
    """Add ``units`` to ``version``: reopen the spans that it just closed, and start the rest."""
    if not units:
        return
    connection.register("held", pd.DataFrame({"unit": np.concatenate(units)}))
    connection.execute(f"""
        UPDATE store.spans SET last_version = NULL
        WHERE last_version = {version - 1} AND unit IN (SELECT unit FROM held);
        INSERT INTO store.spans
        SELECT DISTINCT unit, {version}, NULL FROM held
        ANTI JOIN (SELECT unit FROM store.spans WHERE last_version IS NULL) USING (unit)
        ORDER BY unit;
    """)
    connection.unregister("held")


def restore_version(connection: Connection, old: int) -> int:
    """Add a version that has the inputs, settings and results of ``old``."""
    units = connection.execute("SELECT unit FROM store.units(?)", [old]).fetchnumpy()["unit"]
    messages = scalar(connection, "SELECT messages FROM versions WHERE version = ?", [old])
    version = begin_version(connection)
    restore_inputs(connection, old, version)
    record_recipe(connection, version, recipe_of(connection, old))
    update_version(connection, version, restored_from=old, messages=messages)
    close_spans(connection, version)
    hold_units(connection, version, [np.asarray(units, dtype=np.int64)])
    return version
