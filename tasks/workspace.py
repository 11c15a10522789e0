"""What a step's ``plan`` works with: it may read what it declared, and claims units by date."""

import json
import re
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairpremia.estimators import Estimator
from fairpremia.settings import Settings
from fairpremia.tasks.fingerprints import digest, mix
from fairpremia.tasks.graph import Node
from fairpremia.warehouse.plans import Note, Part
from fairpremia.warehouse.reading import Connection, connect, data_frame, scalar

R = TypeVar("R")


@dataclass
class RunState:
    """What the steps of one run share."""

    settings: Settings
    dates: Sequence[date]
    estimators: frozenset[Estimator]
    stored_units: NDArray[np.int64]
    remembered: dict[Any, tuple[Any, set[str], list[Note]]] = field(default_factory=dict)
    locks: dict[Any, threading.Lock] = field(default_factory=dict)
    """One for each of ``remembered``, since several dates are planned at once."""


class StepWorkspace:
    """The ``Workspace`` of one call of a step's ``plan``. ``connection`` is its own."""

    def __init__(
        self, run: RunState, node: Node, code: str, connection: Connection, part: Part
    ) -> None:
        self.settings = run.settings
        self.dates = run.dates
        self.estimators = run.estimators
        self.pricers = node.pricers
        self.part = part
        """The date being planned."""
        self.claimed: dict[Part, list[NDArray[np.int64]]] = defaultdict(list)
        self.notes: dict[Part, list[Note]] = defaultdict(list)
        self._run, self._step, self._code = run, node.step, code
        self._connection = connection
        self._tables_read: list[str] = []

    def query(self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> pd.DataFrame:
        self._require_declared(_tables_in(sql))
        return data_frame(self._connection, sql, parameters)

    def unit(self, *parts: Any) -> int:
        return digest(self._step.name, self._code, *parts)

    def units(self, row_digests: NDArray[np.int64], *parts: Any) -> NDArray[np.int64]:
        return mix(row_digests, self.unit(*parts))

    def claim(self, units: Iterable[int], days: Sequence[date] = ()) -> NDArray[np.bool_]:
        ids = units if isinstance(units, np.ndarray) else np.fromiter(units, dtype=np.int64)
        for position, day in enumerate(days):
            self.claimed[day].append(ids[position : position + 1])
        if not len(days):
            self.claimed[self.part].append(ids)
        stored = self._run.stored_units
        return stored.searchsorted(ids) == stored.searchsorted(ids, side="right")

    def say(
        self, message: str, detail: str | None = None, count: int = 1, day: date | None = None
    ) -> None:
        self.notes[day or self.part].append(Note(message, detail, int(count)))

    def say_if_always(self, message: str) -> None:
        self.notes[self.part].append(Note(message, None, 1, only_if_always=True))

    def remembered(self, read: Callable[..., R], *arguments: Any) -> R:
        """A later caller answers for the same tables, and says the same, as the first."""
        notes, key = self.notes[self.part], (read, arguments)
        with self._run.locks.setdefault(key, threading.Lock()):
            if known := self._run.remembered.get(key):
                value, tables, said = known
                self._require_declared(tables)
                notes.extend(said)
                return value
            n_tables, n_notes = len(self._tables_read), len(notes)
            value = read(self, *arguments)
            self._run.remembered[key] = value, set(self._tables_read[n_tables:]), notes[n_notes:]
            return value

    def _require_declared(self, tables: Iterable[str]) -> None:
        self._tables_read.extend(tables)
        if undeclared := sorted(set(tables).difference(self._step.reads)):
            raise ValueError(f"The step {self._step.name} reads {undeclared}, undeclared")


@cache
def _tables_in(sql: str) -> frozenset[str]:
    """The tables and views that a query names, by DuckDB's own parser."""
    tree = scalar(_parser().cursor(), "SELECT json_serialize_sql(?)", [sql])
    named, own = set[str](), set[str]()

    def visit(node: dict[str, Any]) -> dict[str, Any]:
        if node.get("type") == "BASE_TABLE":
            named.add(node["table_name"])
        elif node.get("type") == "TABLE_FUNCTION":
            named.update(re.findall(r"^(\w+)_at$", node["function"]["function_name"]))
        own.update(entry["key"] for entry in node.get("cte_map", {}).get("map", ()))
        return node

    json.loads(tree, object_hook=visit)
    return frozenset(named - own)


@cache
def _parser() -> Connection:
    return connect(None)
