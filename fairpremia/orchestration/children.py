"""Helper processes that cannot outlive the command that started them, even if it is killed."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

_GRACE_SECONDS = 10


class Child(subprocess.Popen[str]):
    @property
    def is_running(self) -> bool:
        return self.poll() is None

    def first_line(self) -> str:
        """What the child passed to ``tell_parent``; empty if it ended before that."""
        assert self.stdout is not None
        if not (line := self.stdout.readline()):
            self.wait()
        return line


@contextmanager
def child_process(
    module: str, arguments: Sequence[str], environment: Mapping[str, str], log: Path
) -> Iterator[Child]:
    """Run ``python -m module``, which must call ``stop_with_parent``.

    It has a process group of its own, so that Ctrl-C reaches the parent alone, which then stops
    its children in order.
    """
    with log.open("w") as errors:
        child = Child(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env={**os.environ, **environment},
            text=True,
            start_new_session=True,
        )
    try:
        yield child
    finally:
        child.communicate()  # closes its input and waits, which `with` would not after Ctrl-C


def tell_parent(message: str) -> None:
    """Send the one line that the parent waits for. Any later output goes to the log."""
    print(message, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())


def stop_with_parent(stop: Callable[[], None]) -> None:
    """Call ``stop`` when the parent closes our input or dies, and insist after a while."""

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        stop()
        threading.Event().wait(_GRACE_SECONDS)
        exit_with_descendants()

    threading.Thread(target=watch, daemon=True).start()


def exit_with_descendants() -> NoReturn:
    """End this child and whatever it started, without Python's seconds of tidying up."""
    with suppress(AttributeError):  # Windows has no process groups
        if os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)
