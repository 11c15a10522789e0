"""Compute one version's results, step by step, reusing every unit that is already stored."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator

from threadpoolctl import threadpool_limits

from fairpremia.settings.loading import unflatten
from fairpremia.tasks.work import Batch, Frames, Step, Workspace
from fairpremia.vocabulary import Estimator
from fairpremia.warehouse import versions
from fairpremia.warehouse.reading import Connection

logger = logging.getLogger(__name__)

Executor = Callable[[Iterator[Batch]], Iterable[Frames]]
"""Computes batches, here or elsewhere, and returns their frames in the same order."""

_PROGRESS_EVERY_SECONDS = 10


def compute(batch: Batch) -> Frames:
    # A threaded BLAS sums in an order that depends on the machine's cores.
    with threadpool_limits(1, user_api="blas"):
        return batch.compute(**batch.arguments)


def compute_here(batches: Iterator[Batch]) -> Iterable[Frames]:
    return map(compute, batches)


class Calculation:
    """Fills ``version``, which must be the latest, according to ``recipe``."""

    __slots__ = ("_connection", "_version", "workspace")  # so that Prefect cannot walk it

    def __init__(self, connection: Connection, version: int, recipe: versions.Recipe) -> None:
        versions.record_recipe(connection, version, recipe)
        versions.close_spans(connection, version)
        self._connection = connection
        self._version = version
        self.workspace = Workspace(
            connection,
            unflatten(recipe.settings),
            recipe.as_of_dates,
            frozenset(map(Estimator, recipe.estimators)),
            recipe.code_version,
            versions.stored_units(connection),
        )

    def run(self, step: Step, executor: Executor = compute_here) -> None:
        started = last_spoke = time.monotonic()
        n_batches = 0
        for n_batches, frames in enumerate(executor(step.plan(self.workspace)), start=1):
            versions.store_results(self._connection, frames)
            if time.monotonic() - last_spoke > _PROGRESS_EVERY_SECONDS:
                last_spoke = time.monotonic()
                logger.info("  %s: %d batches so far", step.name, n_batches)
        claimed, self.workspace.claimed_units = self.workspace.claimed_units, []
        versions.hold_units(self._connection, self._version, claimed)
        if n_batches:
            logger.info("%s: computed in %.1f s", step.name, time.monotonic() - started)
        elif any(map(len, claimed)):
            logger.info("%s: unchanged", step.name)
