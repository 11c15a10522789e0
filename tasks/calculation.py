"""Compute one version's results, step by step, reusing all that is already stored."""

import logging
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import cached_property

import duckdb
import numpy as np
from numpy.typing import NDArray

from fairpremia.estimators import Estimator
from fairpremia.settings.loading import unflatten
from fairpremia.tasks.changes import TableDigests
from fairpremia.tasks.code_version import step_digest
from fairpremia.tasks.executors import Executor, compute_here
from fairpremia.tasks.fingerprints import digest
from fairpremia.tasks.graph import Node, step_graph
from fairpremia.tasks.new_results import NewResults
from fairpremia.tasks.planning import Planned, plan_parts
from fairpremia.tasks.progress import Progress
from fairpremia.tasks.work import Batch
from fairpremia.tasks.workspace import RunState
from fairpremia.warehouse import plans, versions
from fairpremia.warehouse.plans import Note, Part, Plan
from fairpremia.warehouse.reading import Connection

logger = logging.getLogger(__name__)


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
        self._recipe, self._estimators = recipe, frozenset(estimators)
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
        said = _merged(planned.values(), len(self._recipe.as_of_dates))
        self.messages.extend(message for message in said if message not in self.messages)
        if n_batches:
            logger.info("%s: computed in %.1f s", step.name, time.monotonic() - started)
        elif any(plan.outputs for plan in planned.values()):
            logger.info("%s: unchanged", step.name)

    @cached_property
    def _state(self) -> RunState:
        settings, stored = unflatten(self._recipe.settings), versions.stored_units(self._connection)
        return RunState(settings, self._recipe.as_of_dates, self._estimators, stored)

    def _replan(
        self, node: Node, inputs: Mapping[Part, int], outdated: set[Part], executor: Executor
    ) -> int:
        name, results = node.step.name, NewResults(self._connection, node.step)
        units: dict[Part, NDArray[np.int64]] = {}
        new: dict[Part, Plan] = {}

        def batches(planned: Iterable[Planned]) -> Iterator[Batch]:
            for parts, workspace, work in planned:
                for part in parts:
                    units[part] = np.concatenate([np.empty(0, np.int64), *workspace.claimed[part]])
                    notes = tuple(workspace.notes[part])
                    new[part] = Plan(inputs[part], int(units[part].sum()), notes)
                yield from results.still_to_compute(work)
                progress.advance(len(parts))

        code = step_digest(node.address) + self._salt
        planned = plan_parts(self._connection, self._state, node, code, list(inputs))
        with Progress(name, len(inputs)) as progress, closing(planned):
            for frames in executor(batches(planned)):
                results.add(frames)
            results.store()
        plans.replace(self._connection, self._version, name, outdated, new, units)
        return results.n_batches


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
