"""The main job: ingest, fit, price, audit and publish."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from uuid import UUID

from prefect import flow, get_client, get_run_logger
from prefect.runtime import deployment, flow_run

from fairpremia.errors import FairpremiaError, InputError
from fairpremia.estimators import Estimator
from fairpremia.flows.logs import logs_sent_to_prefect
from fairpremia.tasks.artifacts import attach_failure, attach_results
from fairpremia.tasks.cluster import executor_for
from fairpremia.tasks.pipeline import TaskLauncher
from fairpremia.tasks.request import Request, make_request
from fairpremia.tasks.run import PUBLISH, Outcome, run_pipeline
from fairpremia.warehouse.reading import open_published
from fairpremia.warehouse.summary import closing_lines

logger = logging.getLogger(__name__)


def _name_at_start() -> str:
    names = [Path(path).name for path in flow_run.parameters.get("paths", ())] or ["the inbox"]
    return f"Run on {names[0]}{f' and {len(names) - 1:,} more' if names[1:] else ''}"


@flow(
    name="fairpremia-run",
    flow_run_name=_name_at_start,
    description="Read new files, price every bank, and publish a version.",
)
def run(
    home: str = "",
    paths: Sequence[str] = (),
    as_of: Sequence[date] = (),
    only: Sequence[Estimator] = (),
    settings: Sequence[str] = (),
    dask: str = "",
    reload: bool = False,
) -> Outcome:
    """Read new files, price every bank, and publish a version if anything has changed.

    A bad file stops a run by hand. A deployment's run publishes without it, and then fails.

    Args:
        home: The folder of the warehouse, settings and inbox, as an absolute path.
        paths: Files and folders to read, as absolute paths. Leave empty for the home's inbox.
        as_of: Month-ends to price. Leave empty for each reporting quarter and the latest month.
        only: Estimators to run. Leave empty for all.
        settings: KEY=VALUE overrides of the home's fairpremia.toml, such as curve.tax_rate=0.
        dask: "local" to start a Dask cluster, or a scheduler's address. Leave empty for neither.
        reload: Read the files again, as the newest, though they are already loaded.
    """
    with explained_in_prefect():
        request = make_request(home, paths, as_of, only, settings, reload)
        request = replace(request, skip_bad_files=deployment.id is not None)
        launch = TaskLauncher()
        with request.home.locked():
            with executor_for(dask or None) as executor:
                outcome = run_pipeline(request, executor, launch, flow_run.get_id())
            _present(request, outcome, launch)
        if outcome.refusals:
            went_on = f"The run went on without them; version {outcome.version} is current."
            advice = "Correct each file, or take it out of the inbox."
            raise InputError("\n".join([*outcome.refusals, f"{went_on} {advice}"]))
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


def _present(request: Request, outcome: Outcome, launch: TaskLauncher) -> None:
    """The version is out by now, so a fault in showing it must not call the run a failure."""
    home, after = request.home, [PUBLISH] if outcome.published else []
    tasks = {"Write the report": partial(_write_report, request)}
    if outcome.published:
        tasks["Attach artifacts"] = partial(attach_results, home)
    for name, work in tasks.items():
        try:
            launch(name, work, after)
        except Exception as error:
            logger.warning("The run is complete, but could not %s: %s", name.lower(), error)

    ending = "published" if outcome.published else "is still current"
    with get_client(sync_client=True) as client:
        name = f"{_name_at_start()}: version {outcome.version} {ending}"
        client.set_flow_run_name(UUID(flow_run.get_id()), name)
    with open_published(home) as connection:
        lines = closing_lines(connection, home, outcome.version, outcome.published)
        get_run_logger().info("\n".join(lines))


def _write_report(request: Request) -> None:
    from fairpremia.report.page import write_report

    write_report(request.home, request.home.report, request.settings.report)
    logger.info("Wrote the report")
