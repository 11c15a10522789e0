"""Show the pipeline's progress messages in the Prefect UI."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from prefect.logging.handlers import APILogHandler


@contextmanager
def logs_sent_to_prefect() -> Iterator[None]:
    """Each message goes to the flow or task that is running when it is logged."""
    logger = logging.getLogger("fairpremia")
    if any(isinstance(handler, APILogHandler) for handler in logger.handlers):
        yield
        return
    handler, level = APILogHandler(), logger.level
    logger.addHandler(handler)
    logger.setLevel(level or logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
