"""Compute batches on a Dask cluster.

Workers are sent plain functions and arrays. They need this release of fairpremia, but neither the
warehouse nor the Prefect server, which listens on loopback where no other machine could reach it.
"""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from typing import Any

from fairpremia.errors import FairpremiaError
from fairpremia.tasks.code_version import code_version
from fairpremia.tasks.executors import Executor, ahead, compute, compute_here
from fairpremia.tasks.request import check_dask
from fairpremia.tasks.work import Batch, Frames

logger = logging.getLogger(__name__)

_WAIT_SECONDS = 60
_BATCHES_IN_FLIGHT_PER_THREAD = 3
_LOCAL_CONFIG = {
    # Dask's own value has each array's memory handed back to the system, and fetched again.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    # These feed its dashboard, which is off.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
}


class ClusterError(FairpremiaError):
    """The cluster lost its workers. Others may have joined by the next attempt."""


@contextmanager
def executor_for(address: str | None) -> Iterator[Executor]:
    """This process for None, a new cluster for ``local``, else the scheduler at ``address``.

    The cluster is started, or joined, only once there is work for it.
    """
    if address is None:
        yield compute_here
        return
    check_dask(address)
    with ExitStack() as stack:
        yield partial(_compute_on, cache(lambda: _connect(address, stack)))


def _connect(address: str, stack: ExitStack) -> Any:
    import dask
    from distributed import Client, LocalCluster

    try:
        target: Any = address
        if address == "local":
            stack.enter_context(dask.config.set(_LOCAL_CONFIG))
            target = stack.enter_context(
                LocalCluster(
                    n_workers=max(2, os.cpu_count() or 1),
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                    silence_logs=logging.CRITICAL,
                )
            )
        client = stack.enter_context(Client(target, timeout=10, set_as_default=False))
        client.wait_for_workers(1, timeout=_WAIT_SECONDS)
    except (OSError, ValueError) as error:
        raise FairpremiaError(
            f"The Dask cluster at {address} cannot be used: {error}\nGive the address of a "
            "scheduler that has workers, such as tcp://127.0.0.1:8786, or use --dask local."
        ) from None
    logger.info("Computing on %d Dask workers", len(client.nthreads()))
    return client


def _compute_on(connect: Callable[[], Any], batches: Iterator[Batch]) -> Iterable[Frames]:
    started = (connect().submit(_compute_as, code_version(), each, pure=False) for each in batches)
    n_threads = cache(lambda: sum(connect().nthreads().values()))
    return map(_result, ahead(started, lambda: _BATCHES_IN_FLIGHT_PER_THREAD * n_threads()))


def _compute_as(expected_version: str, batch: Batch) -> Frames:
    if code_version() != expected_version:
        raise FairpremiaError(
            f"A Dask worker has fairpremia {code_version()}, but this run has {expected_version}. "
            "Install the same release and library versions on both."
        )
    return compute(batch)


def _result(future: Any) -> Frames:
    """Dask gives a dead worker's batch to another; this fails only if there is none."""
    from distributed import KilledWorker

    while True:
        try:
            return future.result(timeout=_WAIT_SECONDS)
        except TimeoutError:
            if not future.client.nthreads():
                problem = "has no workers left"
                break
        except KilledWorker:
            problem = "lost every worker that tried one batch, perhaps for lack of memory"
            break
    raise ClusterError(f"The Dask cluster {problem}. Nothing was published.")
