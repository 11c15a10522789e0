"""How a step says what it needs computed, so that unchanged work is never done twice.

A step is planned only for the dates at which something that it reads has changed. Its ``plan``
names each *unit* that the date holds, and makes batches of those that no version has stored yet.
A unit is the smallest thing worth recomputing alone, such as one bank at one date, and its id is
a digest of everything that its rows depend on.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Protocol, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairpremia.estimators import Estimator

if TYPE_CHECKING:
    from fairpremia.settings import Settings

P = ParamSpec("P")
R = TypeVar("R")

Frames = Mapping[str, pd.DataFrame]
"""Result table name -> rows, each with the id of its unit in a ``unit`` column."""


@dataclass(frozen=True)
class Batch:
    """Work that can go to another process: a module-level function and its data."""

    compute: Callable[..., Frames]
    arguments: Mapping[str, Any]


Work = Iterator[Batch | Frames]
"""What a plan yields: batches to compute, and rows that are ready to store."""


@dataclass(frozen=True)
class Step:
    """``plan(workspace, as_of)`` is called for each date priced, and may read nothing later."""

    name: str
    """As it reads in progress messages and the Prefect UI."""
    plan: Callable[..., Work]
    reads: tuple[str, ...]
    writes: tuple[str, ...]


class WholeStep(Step):
    """``plan(workspace)`` is called once, for results that span dates."""


class DailyStep(Step):
    """``plan(workspace, days)`` is given the days whose inputs changed; each day stands alone."""


class Workspace(Protocol):
    """A step's view of the version being built."""

    settings: "Settings"
    dates: Sequence[date]
    """Every date that the run prices. What is claimed for one must not depend on the others."""
    estimators: frozenset[Estimator]
    """Those of the run."""
    pricers: Mapping[Estimator, Callable[..., Any]]
    """The ``pricer`` of each of the run's estimators that lists this step."""

    def query(self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> pd.DataFrame:
        """Read the tables that the step declares, under their public names."""

    def unit(self, *parts: Any) -> int:
        """The id of a unit that depends on ``parts``, and on the step's code."""

    def units(self, row_digests: NDArray[np.int64], *parts: Any) -> NDArray[np.int64]:
        """The ids of many units, each depending on its own digest and on the common ``parts``."""

    def claim(self, units: Iterable[int], days: Sequence[date] = ()) -> NDArray[np.bool_]:
        """Make ``units`` part of the version, and say which of them must be computed.

        A daily step also gives each unit's day.
        """

    def say(
        self, message: str, detail: str | None = None, count: int = 1, day: date | None = None
    ) -> None:
        """Tell the user what was skipped or assumed, and for lack of what.

        Dates that say the same share one message. With a ``detail``, the message is a template:
        ``{count}`` is summed over the dates, ``{n_dates}`` is the number of dates priced, and
        ``{first}`` and ``{last}`` are the earliest and latest detail. A daily step gives ``day``.
        """

    def say_if_always(self, message: str) -> None:
        """Like ``say``, but only if every date says it."""

    def remembered(self, read: Callable[..., R], *arguments: Any) -> R:
        """See ``read_once``."""


def read_once(read: Callable[Concatenate[Workspace, P], R]) -> Callable[..., R]:
    """Keep the result of ``read(workspace, *arguments)`` for the run's other dates and steps."""

    @wraps(read)
    def remembering(workspace: Workspace, *arguments: Any) -> R:
        return workspace.remembered(read, *arguments)

    return remembering
