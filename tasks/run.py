"""A run, from new files to a published version."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Protocol, TypeVar

from fairpremia.settings.loading import result_settings
from fairpremia.tasks.calculation import Calculation
from fairpremia.tasks.code_version import code_version
from fairpremia.tasks.dates import default_dates
from fairpremia.tasks.executors import Executor, compute_here
from fairpremia.tasks.ingest import keep_apart_from_demo, take_in
from fairpremia.tasks.request import Request
from fairpremia.warehouse import versions
from fairpremia.warehouse.draft import Draft, open_draft
from fairpremia.warehouse.reading import Connection

logger = logging.getLogger(__name__)

R = TypeVar("R")

READ, AUDIT, PUBLISH = "Read new files", "Audit the results", "Publish"


@dataclass(frozen=True)
class Outcome:
    version: int
    """The current version after the run."""
    published: bool
    """False if nothing had changed."""
    refusals: tuple[str, ...] = ()
    """Why each bad file was left out, if the request was to go on without them."""


class Launcher(Protocol):
    def __call__(
        self, name: str, work: Callable[[], R], after: Sequence[str] = (), repeatable: bool = False
    ) -> R:
        """Do ``work`` now. It uses what the tasks named in ``after`` have done."""


def call_directly(
    name: str, work: Callable[[], R], after: Sequence[str] = (), repeatable: bool = False
) -> R:
    return work()


def run_pipeline(
    request: Request,
    executor: Executor = compute_here,
    launch: Launcher = call_directly,
    flow_run_id: str | None = None,
) -> Outcome:
    """Read, compute, audit and publish. The flow's ``launch`` makes each a Prefect task."""
    with open_draft(request.home) as draft:
        keep_apart_from_demo(draft, request)
        connection = draft.connection
        version = versions.begin_version(connection, flow_run_id)
        intake = launch(READ, partial(take_in, connection, request, version))
        refusals = tuple(map(str, intake.refusals))

        recipe, messages = _recipe(connection, request, version)
        if version > 1 and recipe == versions.recipe_of(connection, version - 1):
            logger.info("Inputs, settings and code are those of version %d", version - 1)
            return Outcome(version - 1, published=False, refusals=refusals)

        calculation = Calculation(connection, version, recipe)
        for node in calculation.nodes:
            work = partial(calculation.run, node, executor)
            after = [READ, *node.after] if node.reads_inputs else node.after
            launch(node.step.name, work, after, repeatable=True)
        read_from = {name for node in calculation.nodes for name in node.after}
        last = [node.step.name for node in calculation.nodes if node.step.name not in read_from]
        launch(AUDIT, partial(_audit, connection, version), last)
        messages = [*intake.messages, *messages, *calculation.messages]
        launch(PUBLISH, partial(_publish, draft, version, messages), [AUDIT])
    return Outcome(version, published=True, refusals=refusals)


def _recipe(
    connection: Connection, request: Request, version: int
) -> tuple[versions.Recipe, list[str]]:
    """Also returns what to tell the user about dates left out."""
    dates, messages = request.as_of_dates, list[str]()
    if not dates:
        dates, messages = default_dates(connection, date.today())
    recipe = versions.Recipe(
        inputs=versions.inputs_of(connection, version),
        as_of_dates=dates,
        estimators=tuple(estimator.value for estimator in request.estimators),
        settings=result_settings(request.settings),
        code_version=code_version(),
    )
    return recipe, messages


def _audit(connection: Connection, version: int) -> None:
    # Great Expectations takes seconds to import, and a run that finds no change can do without.
    from fairpremia.expectations.audit import audit_results

    logger.info("Auditing the results")
    audit_results(connection, version)


def _publish(draft: Draft, version: int, messages: list[str]) -> None:
    versions.update_version(draft.connection, version, messages=messages)
    draft.publish()
    logger.info("Version %d is in the warehouse", version)
