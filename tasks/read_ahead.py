"""Parse files on a thread, a little ahead of the run, which checks and stores their rows."""

from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from fairpremia.errors import InputError
from fairpremia.sources.chunk import Piece
from fairpremia.sources.reading import pieces_of
from fairpremia.warehouse.loading import Load

_STEPS_AHEAD = 8


@contextmanager
def read_ahead(loads: Mapping[Path, Load]) -> Iterator[Iterator[tuple[Path, Iterator[Piece]]]]:
    """Each path with its pieces, as from `pieces_of`. They are gone once the next is taken."""
    steps, pool = _steps(loads), ThreadPoolExecutor(1, "fairpremia-reader")
    coming = deque(pool.submit(next, steps, None) for _ in range(_STEPS_AHEAD))

    def next_file() -> Iterator[Piece]:
        while True:
            coming.append(pool.submit(next, steps, None))
            if (step := coming.popleft().result()) is None:
                return
            if isinstance(step, InputError):
                raise step
            yield step

    def files() -> Iterator[tuple[Path, Iterator[Piece]]]:
        for path in loads:
            yield path, (pieces := next_file())
            with suppress(InputError):
                deque(pieces, maxlen=0)

    try:
        yield files()
    finally:
        pool.shutdown(cancel_futures=True)


def _steps(loads: Mapping[Path, Load]) -> Iterator[Piece | InputError | None]:
    """Each file's pieces, and then None or its refusal."""
    for path, load in loads.items():
        try:
            yield from pieces_of(path, load.settings)
        except InputError as refusal:
            yield refusal
        else:
            yield None
