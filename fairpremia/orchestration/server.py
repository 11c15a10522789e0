"""Start a Prefect server on loopback, or find the one that ``serve`` is running."""

import base64
import http.client
import json
import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from fairpremia.errors import FairpremiaError
from fairpremia.orchestration import history
from fairpremia.orchestration.children import Child, child_process
from fairpremia.orchestration.server_process import LOOPBACK
from fairpremia.warehouse.home import Home
from fairpremia.whole_files import replacing

_STARTUP_SECONDS = 180
_DATABASE_BUSY = http.HTTPStatus.SERVICE_UNAVAILABLE


class ServerError(FairpremiaError):
    """A call to the Prefect server failed."""


@dataclass(frozen=True)
class Address:
    port: int
    auth: str | None
    """``user:password``, if the server asks for it."""

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.port}"

    def client_environment(self) -> dict[str, str]:
        # A proxy set for the outside world must not be asked for our own server.
        direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
        variables = {
            "PREFECT_API_URL": f"{self.url}/api",
            "no_proxy": f"{direct},{LOOPBACK}" if direct else LOOPBACK,
        }
        return variables | ({"PREFECT_API_AUTH_STRING": self.auth} if self.auth else {})

    def answers(self, within_seconds: float) -> bool:
        with suppress(ServerError):
            return bool(self.ask("GET", "/health", seconds=within_seconds))
        return False

    def ask(self, method: str, path: str, body: Any = None, seconds: float = 60) -> Any:
        """Call the server's API, without the seconds and the memory that Prefect's client takes."""
        token = base64.b64encode((self.auth or "").encode()).decode()
        headers = {"Authorization": f"Basic {token}", "Content-Type": "application/json"}
        content = None if body is None else json.dumps(body)
        deadline = time.monotonic() + seconds
        while True:
            with closing(http.client.HTTPConnection(LOOPBACK, self.port, timeout=seconds)) as link:
                try:
                    link.request(method, f"/api{path}", content, headers)
                    reply = link.getresponse()
                    answer = reply.read()
                except (OSError, http.client.HTTPException) as error:
                    raise ServerError(f"The Prefect server did not answer: {error}.") from None
            if reply.status != _DATABASE_BUSY or time.monotonic() > deadline:
                break
            time.sleep(0.25)
        if reply.status >= http.HTTPStatus.MULTIPLE_CHOICES:
            raise ServerError(f"The Prefect server answered {reply.status} to {method} {path}.")
        return json.loads(answer or "null")


@dataclass(frozen=True)
class Server:
    address: Address
    process: Child
    log: Path
    makes_blank: bool
    """Whether its database, once laid out, is kept for later homes to start from."""

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + _STARTUP_SECONDS
        while not self.address.answers(within_seconds=5):
            if not self.process.is_running or time.monotonic() > deadline:
                error = failure("Prefect's server did not start", self.log)
                raise FairpremiaError(f"{error} {history.cure()}")
            time.sleep(0.1)
        if self.makes_blank:
            history.keep_as_blank()


def use_prefect_folder(home: Home) -> None:
    """Keep Prefect's records in the home, unless the user has chosen a place for them."""
    home.create()
    home.prefect.mkdir(mode=0o700, exist_ok=True)
    os.environ.setdefault("PREFECT_HOME", str(home.prefect))


@contextmanager
def started_server(home: Home, port: int, auth: str | None, *, ephemeral: bool) -> Iterator[Server]:
    """Yields at once, while the server is still starting. Port 0 takes any that is free.

    An ephemeral server has no UI and runs no schedules. The caller holds the home's lock.
    """
    history.set_aside_if_damaged(home)
    makes_blank = history.start_from_blank(home) and ephemeral
    environment = {
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home.prefect / "ui"),
        # Any web page that the user visits could otherwise call the server.
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://{LOOPBACK}:{port}",
        **({"PREFECT_SERVER_API_AUTH_STRING": auth} if auth else {}),
    }
    mode = "ephemeral" if ephemeral else "full"
    log = home.prefect / f"{mode}-server.log"
    module = "fairpremia.orchestration.server_process"
    with child_process(module, [str(port), mode], environment, log) as process:
        if not (bound := process.first_line()):
            raise failure("Prefect's server did not start", log)
        yield Server(Address(int(bound), auth), process, log, makes_blank)


def failure(what: str, log: Path) -> FairpremiaError:
    last_lines = log.read_text(errors="replace").strip().splitlines()[-1:]
    return FairpremiaError(f"{': '.join([what, *last_lines])}. Its log is {log}.")


@contextmanager
def sole_service(home: Home) -> Iterator[None]:
    """Be the one ``serve`` of this home."""
    lock = _service_lock(home)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        raise FairpremiaError(f"`fairpremia serve` is already running for {home.root}.") from None
    try:
        _address_file(home).unlink(missing_ok=True)
        yield
    finally:
        _address_file(home).unlink(missing_ok=True)
        lock.release()


def announce(home: Home, address: Address) -> None:
    """Let runs that are started by hand show in the UI of ``serve``."""
    with replacing(_address_file(home)) as unfinished:
        unfinished.touch(mode=0o600)
        unfinished.write_text(json.dumps(vars(address)))


def served_address(home: Home) -> Address | None:
    """Where ``serve`` answers for this home. A file that a killed one left is not believed."""
    with suppress(Timeout), _service_lock(home).acquire(blocking=False):
        return None
    try:
        return Address(**json.loads(_address_file(home).read_text()))
    except FileNotFoundError:
        return None


def _service_lock(home: Home) -> FileLock:
    return FileLock(home.prefect / "serve.lock")


def _address_file(home: Home) -> Path:
    return home.prefect / "serve.json"
