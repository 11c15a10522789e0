"""Show how much of a long piece of work is done."""

import logging
import sys
import time
from typing import Self

logger = logging.getLogger(__name__)

_REDRAW_SECONDS = 0.5
_LOG_SECONDS = 20
_BAR_WIDTH = 30


class Progress:
    """A terminal gets a bar, which is wiped at the end. A log gets an occasional line."""

    def __init__(self, name: str, total: float) -> None:
        self._name, self._total, self._done = name, total, 0.0
        self._on_terminal = sys.stderr.isatty()
        self._last_shown = time.monotonic()
        self._n_drawn = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._n_drawn:
            self._draw("")

    def advance(self, amount: float = 1) -> None:
        self._done += amount
        pause = _REDRAW_SECONDS if self._on_terminal else _LOG_SECONDS
        if time.monotonic() - self._last_shown < pause or self._done >= self._total:
            return
        self._last_shown, share = time.monotonic(), self._done / self._total
        if self._on_terminal:
            bar = "#" * int(share * _BAR_WIDTH)
            self._draw(f"{self._name} [{bar:-<{_BAR_WIDTH}}] {int(100 * share)}%")
        else:
            logger.info("  %s: %d%% done", self._name, 100 * share)

    def _draw(self, text: str) -> None:
        """The cursor goes back to the margin, so that a message can overwrite the bar."""
        print(f"\r{text:<{self._n_drawn}}\r", end="", file=sys.stderr, flush=True)
        self._n_drawn = len(text)
