"""What each step last planned at each date, so that a date whose inputs are the same is skipped.

``store.plans`` describes one version only. Without it a run plans every date again, and still
reuses every stored unit.
"""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fairpremia.warehouse import versions
from fairpremia.warehouse.reading import Connection, scalar

Part = date | None
"""The date of a part of a step's work; None if the step has only one."""

_REPLACED = "step = $1 AND (part IS NULL OR part IN (SELECT unnest($2::DATE[])))"


class Note(NamedTuple):
    message: str
    detail: str | None
    n: int
    only_if_always: bool = False


@dataclass(frozen=True)
class Plan:
    inputs: int
    """A digest of the code, the settings, and the rows that the step can read at this date."""
    outputs: int
    """A digest of the units that it claimed."""
    notes: tuple[Note, ...]


def carry_over(connection: Connection, version: int, steps: Collection[str]) -> None:
    """Start ``version`` with the results that ``steps`` had in the one before, if those are known.

    They are not after a rollback or an upgrade of the format; the version then starts empty.
    """
    if scalar(connection, "SELECT max(version) FROM store.plans") != version - 1:
        connection.execute("DELETE FROM store.plans")
        versions.close_spans(connection, version)
    connection.execute("UPDATE store.plans SET version = ?", [version])
    for (step,) in connection.execute("SELECT DISTINCT step FROM store.plans").fetchall():
        if step not in steps:
            replace(connection, version, step, plans_of(connection, step), {}, {})


def plans_of(connection: Connection, step: str) -> dict[Part, Plan]:
    """In order of date."""
    query = "SELECT part, inputs, outputs, notes FROM store.plans WHERE step = ? ORDER BY part"
    return {
        part: Plan(inputs, outputs, tuple(map(Note._make, json.loads(notes))) if notes else ())
        for part, inputs, outputs, notes in connection.execute(query, [step]).fetchall()
    }


def replace(
    connection: Connection,
    version: int,
    step: str,
    outdated: Iterable[Part],
    plans: Mapping[Part, Plan],
    units: Mapping[Part, NDArray[np.int64]],
) -> None:
    """Put ``plans`` in place of the ``outdated`` ones, and make ``version`` hold their units."""
    parameters: list[object] = [step, list(outdated)]
    before = _units(connection, _REPLACED, parameters)
    connection.execute(f"DELETE FROM store.plans WHERE {_REPLACED}", parameters)
    claimed = np.concatenate([before[:0], *(units[part] for part in plans)])
    if len(lost := before[~np.isin(before, claimed)]):
        # Another date of the step may hold the same unit.
        lost = lost[~np.isin(lost, _units(connection, "step = ?", [step]))]
        versions.release_units(connection, version, lost)
    if len(gained := claimed[~np.isin(claimed, before)] if len(before) else claimed):
        versions.hold_units(connection, version, [gained])

    offsets = np.cumsum([0, *(len(units[part]) for part in plans)])
    rows = {
        "part": pa.array(list(plans), pa.date32()),
        "inputs": pa.array([plan.inputs for plan in plans.values()], pa.int64()),
        "outputs": pa.array([plan.outputs for plan in plans.values()], pa.int64()),
        "notes": pa.array([json.dumps(p.notes) if p.notes else "" for p in plans.values()], "str"),
        "units": pa.LargeListArray.from_arrays(offsets, claimed),
    }
    connection.register("planned", pa.table(rows))
    connection.execute("INSERT INTO store.plans SELECT ?, ?, * FROM planned", [version, step])
    connection.unregister("planned")


def _units(connection: Connection, where: str, parameters: list[object]) -> NDArray[np.int64]:
    query = f"SELECT unnest(units) AS unit FROM store.plans WHERE {where}"
    return np.asarray(connection.execute(query, parameters).fetchnumpy()["unit"], dtype=np.int64)
