"""How a step says what it needs computed, so that unchanged work is never done twice.

A *unit* is the smallest thing worth recomputing alone: one day's curve, one bank at one date.
Its id is a digest of everything that its rows depend on. A step's ``plan`` names every unit that
the version holds, and makes batches of those that no earlier version has stored.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import duckdb
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairpremia.settings import Settings
from fairpremia.tasks.fingerprints import digest, mix
from fairpremia.vocabulary import Estimator

Frames = Mapping[str, pd.DataFrame]
"""Result table name -> rows, each with the id of its unit in a ``unit`` column."""


@dataclass(frozen=True)
class Batch:
    """Work that can go to another process: a module-level function and its data."""

    label: str
    compute: Callable[..., Frames]
    arguments: Mapping[str, Any]


@dataclass
class Workspace:
    """A step's view of the version being built."""

    connection: duckdb.DuckDBPyConnection
    settings: Settings
    dates: Sequence[date]
    estimators: frozenset[Estimator]
    code_hash: str
    stored_units: NDArray[np.int64]
    claimed_units: list[NDArray[np.int64]] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    shared: dict[str, Any] = field(default_factory=dict)
    """What one step has read and a later one needs again."""

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> pd.DataFrame:
        """Read the inputs, and the results of earlier steps, under their public names."""
        return self.connection.execute(sql, parameters).df()

    def unit(self, *parts: Any) -> int:
        """The id of a unit that depends on ``parts``; start them with the step's name."""
        return digest(self.code_hash, *parts)

    def units(self, row_digests: NDArray[np.int64], *parts: Any) -> NDArray[np.int64]:
        """The ids of many units, each depending on its own digest and on the common ``parts``."""
        return mix(row_digests, self.unit(*parts))

    def claim(self, units: Iterable[int]) -> NDArray[np.bool_]:
        """Make ``units`` part of the version, and say which of them must be computed."""
        ids = np.fromiter(units, dtype=np.int64)
        self.claimed_units.append(ids)
        return np.searchsorted(self.stored_units, ids) == np.searchsorted(
            self.stored_units, ids, side="right"
        )

    def say(self, message: str) -> None:
        """Tell the user what was skipped or assumed, and for lack of what."""
        if message not in self.messages:
            self.messages.append(message)


@dataclass(frozen=True)
class Step:
    name: str
    """As it reads in progress messages and the Prefect UI."""
    plan: Callable[[Workspace], Iterator[Batch]]
