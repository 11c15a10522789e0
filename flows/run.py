"""The main job: ingest, fit, price, audit and publish."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from prefect import flow
from prefect.runtime import flow_run

from fairpremia.errors import FairpremiaError
from fairpremia.orchestration.cluster import executor_for
from fairpremia.orchestration.logs import logs_sent_to_prefect
from fairpremia.tasks import pipeline
from fairpremia.tasks.artifacts import attach_failure
from fairpremia.tasks.build import Build, Outcome
from fairpremia.tasks.calculation import Calculation, Executor
from fairpremia.tasks.request import Request, make_request
from fairpremia.tasks.steps.registry import STAGES
from fairpremia.vocabulary import Estimator
from fairpremia.warehouse.draft import open_draft

logger = logging.getLogger(__name__)


@flow(name="fairpremia-run", description="Read new files, price every bank, and publish a version.")
def run(
    home: str = "",
    paths: Sequence[str] = (),
    as_of: Sequence[date] = (),
    only: Sequence[Estimator] = (),
    settings: Sequence[str] = (),
    dask: str = "",
) -> Outcome:
    """Read new files, price every bank, and publish a version if anything has changed.

    Args:
        home: The folder of the warehouse, settings and inbox, as an absolute path.
        paths: Files and folders to read, as absolute paths. Leave empty for the home's inbox.
        as_of: Month-ends to price. Leave empty for each reporting quarter and the latest month.
        only: Estimators to run. Leave empty for all six.
        settings: KEY=VALUE overrides of the home's fairpremia.toml, such as curve.tax_rate=0.
        dask: "local" to start a Dask cluster, or a scheduler's address. Leave empty for neither.
    """
    with explained_in_prefect():
        request = make_request(home, paths, as_of, only, settings)
        with request.home.locked():
            outcome = _build(request, dask or None)
            _present(request, outcome)
        return outcome


@contextmanager
def explained_in_prefect() -> Iterator[None]:
    """Send the progress messages to the UI, and the reason for a failure."""
    with logs_sent_to_prefect():
        try:
            yield
        except FairpremiaError as error:
            attach_failure(error)
            raise


@flow(name="Ingest", validate_parameters=False, persist_result=False)
def _ingest(build: Build, files: Sequence[Path]) -> None:
    for path in files:
        pipeline.load_file(build, path)


@flow(validate_parameters=False, persist_result=False)
def _compute(stage: str, calculation: Calculation, executor: Executor) -> None:
    for step in STAGES[stage]:
        pipeline.compute_step(calculation, step, executor)


def _build(request: Request, dask: str | None) -> Outcome:
    with open_draft(request.home) as draft, executor_for(dask) as executor:
        build = Build(draft, request, flow_run.get_id())
        label = f"for version {build.version}"
        if files := build.new_files():
            _ingest.with_options(flow_run_name=label)(build, files)
        calculation = build.begin_calculation()
        if calculation is None:
            return build.unchanged()
        for stage in STAGES:
            _compute.with_options(name=stage, flow_run_name=label)(stage, calculation, executor)
        pipeline.audit(build)
        return pipeline.publish(build, calculation)


def _present(request: Request, outcome: Outcome) -> None:
    """The version is out by now, so a fault in showing it must not call the run a failure."""
    states = {"The report": pipeline.write_report(request, return_state=True)}
    if outcome.published:
        states["The artifacts"] = pipeline.attach_artifacts(request.home, return_state=True)
    for what, state in states.items():
        if not state.is_completed():
            logger.warning("%s could not be written. %s", what, state.message)
