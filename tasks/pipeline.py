"""The pipeline's stages as Prefect tasks."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from fairpremia.settings.download import DownloadSettings
from fairpremia.tasks.artifacts import attach_results
from fairpremia.tasks.build import Build, Outcome
from fairpremia.tasks.calculation import Calculation, Executor
from fairpremia.tasks.request import Request
from fairpremia.tasks.work import Step
from fairpremia.warehouse.home import Home

logger = logging.getLogger(__name__)

P = ParamSpec("P")
R = TypeVar("R")


def _task(name: str, run_name: str = "") -> Callable[[Callable[P, R]], Task[P, R]]:
    """The warehouse decides what is reused. Prefect's cache would miss a file's new content."""
    return task(
        name=name, task_run_name=run_name or name, cache_policy=NO_CACHE, persist_result=False
    )


@_task("Download", "Download {source}")
def download_source(source: str, home: Home, settings: DownloadSettings) -> list[Path]:
    from fairpremia.sources.downloads.registry import download

    return download(source, home.inbox, settings, logger.info)


@_task("Load and validate", "Load {path.name}")
def load_file(build: Build, path: Path) -> None:
    build.ingest(path)


@_task("Compute", "{step.name}")
def compute_step(calculation: Calculation, step: Step, executor: Executor) -> None:
    calculation.run(step, executor)


@_task("Audit the results")
def audit(build: Build) -> None:
    build.audit()


@_task("Publish")
def publish(build: Build, calculation: Calculation) -> Outcome:
    return build.publish(calculation)


@_task("Write the report")
def write_report(request: Request) -> None:
    from fairpremia.report.page import write_report

    write_report(request.home, request.home.report, request.settings.report)
    logger.info("Wrote the report")


@_task("Attach artifacts")
def attach_artifacts(home: Home) -> None:
    attach_results(home)
