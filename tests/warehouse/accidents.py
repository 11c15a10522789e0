"""Runs that go wrong, each in a process of its own."""

import logging
import multiprocessing
import os
import pkgutil
import resource
import signal
from unittest import mock

from fairpremia.errors import FairpremiaError
from fairpremia.tasks.request import make_request
from fairpremia.tasks.run import run_pipeline
from tests.small_inputs import QUICK

# Each process is forked from one that has done the slow imports, and nothing else.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["fairpremia.tasks.run", "fairpremia.expectations.audit"])


def start(target, *arguments):
    process = PROCESSES.Process(target=target, args=arguments, daemon=True)
    process.start()
    return process


def run_and_die_after(function_name, home, file):
    """SIGKILL, as soon as the named function has returned once."""
    function = pkgutil.resolve_name(function_name)

    def fatal(*arguments, **options):
        function(*arguments, **options)
        os.kill(os.getpid(), signal.SIGKILL)

    with mock.patch(function_name, fatal):
        run_pipeline(make_request(home, [file], **QUICK))


def run_on_a_small_disk(n_bytes, home, file, errors):
    """The system refuses to let any file grow past ``n_bytes``."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (n_bytes, n_bytes))
    try:
        run_pipeline(make_request(home, [file], **QUICK))
        errors.put("none")
    except FairpremiaError as error:
        errors.put(str(error))


def run_and_tell(home, file, messages):
    logger = logging.getLogger("fairpremia")
    logger.setLevel(logging.INFO)
    handler = logging.Handler()
    handler.emit = lambda record: messages.put(record.getMessage())
    logger.addHandler(handler)
    run_pipeline(make_request(home, [file], **QUICK))
