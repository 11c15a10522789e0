"""Give a command's flow a Prefect server to talk to."""

import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pkgutil import resolve_name

from fairpremia.errors import FairpremiaError
from fairpremia.orchestration import history
from fairpremia.orchestration.server import served_address, started_server, use_prefect_folder
from fairpremia.warehouse.home import Home

logger = logging.getLogger(__name__)

# Imported or called while the server starts on another core, for as long as that takes.
_SLOW_THE_FIRST_TIME = (
    "fairpremia.flows.run",
    "fairpremia.tasks.code_version:code_version",
    "fairpremia.expectations.suites",
    "fairpremia.models.stable.density:density_table",
    "fairpremia.report.page",
    "matplotlib.figure",
)


@contextmanager
def prefect_server(home: Home) -> Iterator[None]:
    """The server at ``PREFECT_API_URL``, else that of ``serve``, else an ephemeral one.

    Enter this before importing Prefect, which reads its settings once.
    """
    use_prefect_folder(home)
    # We report progress and errors ourselves. Prefect's own log still reaches its UI.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_INTERNAL_LOGGING_LEVEL", "CRITICAL")
    if served := served_address(home):
        os.environ.update({} if "PREFECT_API_URL" in os.environ else served.client_environment())
    if os.environ.get("PREFECT_API_URL"):
        _check_server()
        with _server_faults_explained("See the server's log, and run again."):
            yield
        return

    # The lock also keeps two servers from setting up one Prefect database at once.
    auth = f"run:{secrets.token_urlsafe()}"
    with home.locked(), started_server(home, 0, auth, ephemeral=True) as server:
        logger.info("Starting Prefect's ephemeral server")
        os.environ.update(server.address.client_environment())
        for name in _SLOW_THE_FIRST_TIME:
            if server.address.answers(within_seconds=0.01):
                break
            if callable(found := resolve_name(name)):
                found()
        server.wait_until_ready()
        try:
            with _server_faults_explained(f"Its log is {server.log}. {history.cure()}"):
                yield
        finally:
            _send_remaining_records()


@contextmanager
def _server_faults_explained(cure: str) -> Iterator[None]:
    import httpx

    try:
        yield
    except httpx.HTTPError as error:
        cause = str(error).partition("\n")[0]
        raise FairpremiaError(f"The Prefect server failed: {cause}. {cure}") from None


def _check_server() -> None:
    import httpx
    from prefect import get_client

    client = get_client(sync_client=True)
    try:
        client.hello()
    except httpx.HTTPError as error:
        raise FairpremiaError(
            f"The Prefect server at {client.api_url} cannot be used: {error}\nStart it, check "
            "PREFECT_API_AUTH_STRING, or unset PREFECT_API_URL to run without it."
        ) from None


def _send_remaining_records() -> None:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=5)
    APILogWorker.drain_all(timeout=5)
