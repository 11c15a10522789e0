"""Work on threads, so that a step can plan, compute and store at the same time."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from fairpremia.tasks.work import Batch, Frames

T = TypeVar("T")
R = TypeVar("R")

Executor = Callable[[Iterator[Batch]], Iterable[Frames]]
"""Computes batches, here or elsewhere, and returns their frames in the same order."""

_THREADS = 2
"""More would mostly wait for Python's interpreter lock. Dask is for larger machines."""


def compute(batch: Batch) -> Frames:
    with _one_blas_thread():
        return batch.compute(**batch.arguments)


def compute_here(batches: Iterator[Batch]) -> Iterable[Frames]:
    with _one_blas_thread():
        yield from on_threads(lambda batch: batch.compute(**batch.arguments), batches)


def on_threads(function: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
    """``map``, a few items ahead. Closing it waits for those that have begun."""
    with ThreadPoolExecutor(_THREADS, "fairpremia") as pool:
        for future in ahead((pool.submit(function, item) for item in items), lambda: _THREADS):
            yield future.result()


def ahead(items: Iterator[T], how_many: Callable[[], int]) -> Iterator[T]:
    """Take a few items early, which keeps workers busy without holding every batch in memory."""
    taken: deque[T] = deque()
    for item in items:
        taken.append(item)
        while len(taken) > how_many():
            yield taken.popleft()
    while taken:
        yield taken.popleft()


def _one_blas_thread() -> AbstractContextManager[Any]:
    """A threaded BLAS sums in an order that depends on the machine's cores."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    """Finding them takes milliseconds, so it is done once, with SciPy's loaded beside NumPy's."""
    import scipy.linalg  # noqa: F401

    return ThreadpoolController()
