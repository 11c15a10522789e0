"""The command line. Each command imports what it needs when it runs, so that all start quickly."""

import atexit
import gc
import io
import logging
import sys

from fairpremia.cli.app import app
from fairpremia.cli.output import say
from fairpremia.errors import UsageError
from fairpremia.warehouse.faults import explanation


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 on failure and 2 on wrong usage."""
    atexit.register(gc.freeze)  # or Python spends seconds collecting the libraries' objects
    gc.set_threshold(50_000)  # and collects them over and over while importing them
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # A bank's name may not fit the locale's.
    logger, handler = logging.getLogger("fairpremia"), _Progress()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    try:
        app(arguments, prog_name="fairpremia")
    except Exception as error:
        if _follows_ctrl_c(error):
            sys.exit("Aborted!")
        if not (message := explanation(error)):
            raise
        say(f"Error: {message}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
    finally:
        logger.removeHandler(handler)


def _follows_ctrl_c(error: BaseException | None) -> bool:
    """DuckDB turns Ctrl-C into an error of its own, and Prefect sometimes raises one after it."""
    if error is None:
        return False
    interrupted = isinstance(error, KeyboardInterrupt) or str(error) == "Query interrupted"
    return interrupted or _follows_ctrl_c(error.__context__)
