"""Store a step's new rows many at a time, since each statement has a fixed cost."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import pandas as pd

from fairpremia.tasks.work import Batch, Frames, Step
from fairpremia.warehouse import versions
from fairpremia.warehouse.reading import Connection

_ROWS_STORED_AT_ONCE = 100_000


class NewResults:
    def __init__(self, connection: Connection, step: Step) -> None:
        self.n_batches = 0
        self._connection, self._step = connection, step
        self._waiting: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self._n_waiting = 0

    def still_to_compute(self, work: Iterable[Batch | Frames]) -> Iterator[Batch]:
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
