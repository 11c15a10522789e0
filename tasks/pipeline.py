"""The pipeline's work as Prefect tasks."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from prefect import State, task
from prefect.cache_policies import NO_CACHE

from fairpremia.settings.download import DownloadSettings
from fairpremia.tasks.cluster import ClusterError
from fairpremia.warehouse.home import Home

logger = logging.getLogger(__name__)

R = TypeVar("R")

# The warehouse decides what is reused. Prefect's cache would miss a file's new content.
_UNCACHED: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}
_PASSING_FAULTS = (ClusterError, MemoryError)


class TaskLauncher:
    """Runs each piece of work as a task, with an edge from every task that it comes after."""

    def __init__(self) -> None:
        self._states: dict[str, State] = {}

    def __call__(
        self, name: str, work: Callable[[], R], after: Sequence[str] = (), repeatable: bool = False
    ) -> R:
        @task(
            name=name,
            task_run_name=name,
            retries=int(repeatable),
            retry_condition_fn=_may_pass,
            **_UNCACHED,
        )
        def launched() -> R:
            return work()

        upstream = [self._states[each] for each in after]
        self._states[name] = state = launched(wait_for=upstream, return_state=True)
        return state.result()


def _may_pass(task: Any, task_run: Any, state: State) -> bool:
    """Any other fault would only happen again."""
    return isinstance(state.data, _PASSING_FAULTS)


@task(name="Download", task_run_name="Download {source}", **_UNCACHED)
def download_source(source: str, home: Home, settings: DownloadSettings) -> list[Path]:
    from fairpremia.sources.downloads.registry import download

    return download(source, home.inbox, settings, logger.info)
