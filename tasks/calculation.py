"""Compute one version's results, step by step, reusing all that is already stored."""

import logging
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

import duckdb
import numpy as np
import pandas as pd

from fairpremia.estimators import Estimator
from fairpremia.settings.loading import unflatten
from fairpremia.tasks.changes import TableDigests
from fairpremia.tasks.code_version import step_digest
from fairpremia.tasks.executors import Executor, compute_here
from fairpremia.tasks.fingerprints import digest
from fairpremia.tasks.graph import Node, step_graph
from fairpremia.tasks.progress import Progress
from fairpremia.tasks.work import Batch, DailyStep, Frames, Step, WholeStep, Work
from fairpremia.tasks.workspace import RunState, StepWorkspace
from fairpremia.warehouse import plans, versions
from fairpremia.warehouse.plans import Note, Part, Plan
from fairpremia.warehouse.reading import Connection

logger = logging.getLogger(__name__)

_DAYS_AT_ONCE = 1000
_ROWS_STORED_AT_ONCE = 100_000


class Calculation:
    """Fills ``version``, which must be the latest, according to ``recipe``.

    Run each of ``nodes`` in turn. With ``afresh``, no stored result is reused.
    """

    def __init__(
        self, connection: Connection, version: int, recipe: versions.Recipe, afresh: bool = False
    ) -> None:
        estimators = tuple(map(Estimator, recipe.estimators))
        self.nodes = step_graph(estimators)
        self.messages: list[str] = []
        """What the steps that have run skipped or assumed."""
        self._connection = connection
        self._version = version
        self._salt = f"version {version}" if afresh else ""
        self._common = str(digest(recipe.code_version, recipe.settings, estimators, self._salt))
        self._tables = TableDigests(connection, recipe.as_of_dates)
        self._state = RunState(
            connection, unflatten(recipe.settings), recipe.as_of_dates, frozenset(estimators)
        )
        versions.record_recipe(connection, version, recipe)
        plans.carry_over(connection, version, [node.step.name for node in self.nodes])

    def run(self, node: Node, executor: Executor = compute_here) -> None:
        """A step that fails stores nothing, so it can be run again."""
        step, started = node.step, time.monotonic()
        inputs = self._tables.of_parts(step, self._common)
        planned = plans.plans_of(self._connection, step.name)
        same = {part for part, plan in planned.items() if inputs.get(part) == plan.inputs}
        changed = {part: inputs[part] for part in inputs if part not in same}
        n_batches = 0
        if changed or len(same) < len(planned):
            with _transaction(self._connection):
                n_batches = self._replan(node, changed, planned.keys() - same, executor)
            planned = plans.plans_of(self._connection, step.name)

        self._tables.record(step, planned)
        said = _merged(planned.values(), len(self._state.dates))
        self.messages.extend(message for message in said if message not in self.messages)
        if n_batches:
            logger.info("%s: computed in %.1f s", step.name, time.monotonic() - started)
        elif any(plan.outputs for plan in planned.values()):
            logger.info("%s: unchanged", step.name)

    def _replan(
        self, node: Node, inputs: Mapping[Part, int], outdated: set[Part], executor: Executor
    ) -> int:
        step, results = node.step, _Results(self._connection, node.step)
        workspace = StepWorkspace(self._state, node, step_digest(node.address) + self._salt)
        with Progress(step.name, len(inputs)) as progress:
            work = _work(step, workspace, list(inputs), progress)
            for frames in executor(results.still_to_compute(work)):
                results.add(frames)
            results.store()

        none = np.empty(0, np.int64)
        units = {part: np.concatenate([none, *workspace.claimed[part]]) for part in inputs}
        new = {
            part: Plan(inputs[part], int(units[part].sum()), tuple(workspace.notes[part]))
            for part in inputs
        }
        plans.replace(self._connection, self._version, step.name, outdated, new, units)
        return results.n_batches


class _Results:
    """A step's new rows. They are stored many at a time, since each statement has a fixed cost."""

    def __init__(self, connection: Connection, step: Step) -> None:
        self.n_batches = 0
        self._connection, self._step = connection, step
        self._waiting: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self._n_waiting = 0

    def still_to_compute(self, work: Work) -> Iterator[Batch]:
        for each in work:
            if isinstance(each, Batch):
                yield each
            else:
                self.add(each)

    def add(self, frames: Frames) -> None:
        if undeclared := sorted(frames.keys() - set(self._step.writes)):
            raise ValueError(f"The step {self._step.name} writes {undeclared}, undeclared")
        self.n_batches += 1
        for name, frame in frames.items():
            self._waiting[name].append(frame)
            self._n_waiting += len(frame)
        if self._n_waiting >= _ROWS_STORED_AT_ONCE:
            self.store()

    def store(self) -> None:
        if self._waiting:
            versions.store_results(self._connection, self._waiting)
        self._waiting, self._n_waiting = defaultdict(list), 0


def _work(step: Step, workspace: StepWorkspace, parts: Sequence[Part], progress: Progress) -> Work:
    size = _DAYS_AT_ONCE if isinstance(step, DailyStep) else 1
    for first in range(0, len(parts), size):
        some = parts[first : first + size]
        if isinstance(step, DailyStep):
            yield from step.plan(workspace, some)
        elif isinstance(step, WholeStep):
            yield from step.plan(workspace)
        else:
            workspace.part = some[0]
            yield from step.plan(workspace, some[0])
        progress.advance(len(some))


def _merged(planned: Iterable[Plan], n_dates: int) -> Iterator[str]:
    """One message for all the dates that say the same."""
    alike: dict[str, list[Note]] = {}
    for plan in planned:
        for note in dict.fromkeys(plan.notes):
            alike.setdefault(note.message, []).append(note)
    for message, notes in alike.items():
        first, last, count = notes[0].detail, notes[-1].detail, sum(note.n for note in notes)
        values = {"count": f"{count:,}", "n_dates": n_dates, "first": first, "last": last}
        if len(notes) == n_dates or not notes[0].only_if_always:
            yield message if first is None else message.format(**values)


@contextmanager
def _transaction(connection: Connection) -> Iterator[None]:
    connection.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):  # so that the first error is the one reported
            connection.rollback()
        raise
    connection.commit()
