"""A polite HTTP client: it pauses, retries, and returns only whole, usable replies."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from typing import TypeVar

import httpx

from fairpremia.errors import DownloadError
from fairpremia.settings.download import DownloadSettings
from fairpremia.version import __version__

Parsed = TypeVar("Parsed")
Say = Callable[[str], None]

# Other clients report that FRED leaves an unfamiliar program unanswered, unless the header starts
# with a library that it knows.
USER_AGENT = f"python-httpx/{httpx.__version__} fairpremia/{__version__}"
LARGEST_REPLY_BYTES = 256 * 2**20
_TIMEOUTS_A_REPLY = 10
_PASSING_STATUSES = {408, 425, 429, 500, 502, 503, 504}


class BadReply(Exception):
    """Why a reply is of no use, though another attempt may do better."""

    def __init__(self, cause: str, wait_seconds: float = 0.0) -> None:
        super().__init__(cause)
        self.wait_seconds = wait_seconds


class Forbidden(DownloadError):
    """The server answered 401 or 403."""


class UnusableReply(DownloadError):
    """The server answered, but never with what was asked for."""


@dataclass
class Client:
    """One source's session, cookies included."""

    http: httpx.Client
    settings: DownloadSettings
    say: Say
    _has_asked: bool = False
    _seconds_lost: float = 0.0
    """To failed attempts and the waits between them, since the last usable reply."""

    def fetch(
        self,
        url: str,
        parse: Callable[[str], Parsed],
        *,
        query: Mapping[str, str] | None = None,
        form: Mapping[str, str] | None = None,
    ) -> Parsed:
        """GET ``url``, or POST ``form`` to it, until ``parse`` accepts the text of a reply.

        ``parse`` raises `BadReply` to ask for another attempt. Messages never show the query,
        which may hold a key.
        """
        place = _without_password(url)
        pause = self.settings.pause_seconds
        if self._has_asked:
            time.sleep(pause)
        self._has_asked = True
        attempt = 1
        while True:
            answered, started = False, time.monotonic()
            try:
                text = self._text(url, query, form)
                answered = True
                parsed = parse(text)
                self._seconds_lost = 0.0
                return parsed
            except BadReply as reply:
                wait = max(reply.wait_seconds, pause * 2**attempt)
                self._seconds_lost += time.monotonic() - started
                out_of_time = self._seconds_lost + wait > self.settings.give_up_seconds
                if attempt > self.settings.retries or out_of_time:
                    limit = "give_up_seconds" if out_of_time else "retries"
                    failure = UnusableReply if answered else DownloadError
                    raise failure(
                        f"{place}: {reply}. Attempt {attempt} was the last (download.{limit}), and "
                        "nothing of it was kept. Try again later, or check the network and the "
                        "address in the download settings."
                    ) from None
                self.say(f"{place}: {reply}; trying again in {wait:.0f} s.")
                time.sleep(wait)
                self._seconds_lost += wait
                attempt += 1

    def _text(
        self, url: str, query: Mapping[str, str] | None, form: Mapping[str, str] | None
    ) -> str:
        deadline = time.monotonic() + _TIMEOUTS_A_REPLY * self.settings.timeout_seconds
        content = bytearray()
        method = "GET" if form is None else "POST"
        try:
            with self.http.stream(method, url, params=query, data=form) as response:
                _check_status(response, _without_password(url))
                for piece in response.iter_bytes():
                    content += piece
                    if len(content) > LARGEST_REPLY_BYTES:
                        raise BadReply(f"the reply is over {LARGEST_REPLY_BYTES // 2**20} MiB")
                    if time.monotonic() > deadline:
                        raise BadReply("the reply came too slowly (download.timeout_seconds)")
        except httpx.TimeoutException:
            seconds = self.settings.timeout_seconds
            raise BadReply(f"no answer in {seconds:g} s (download.timeout_seconds)") from None
        except httpx.ConnectError as error:
            raise BadReply(f"no connection could be made: {error}") from None
        except httpx.TooManyRedirects:
            raise BadReply("it redirects without end") from None
        except httpx.HTTPError as error:
            raise BadReply(f"the reply was cut short or damaged ({type(error).__name__})") from None
        try:
            return content.decode("utf-8-sig")
        except UnicodeDecodeError:
            return content.decode("cp1252", errors="replace")


@contextmanager
def open_client(settings: DownloadSettings, say: Say) -> Iterator[Client]:
    # httpx logs each address with its query at the INFO level, and so would log the key.
    logging.getLogger("httpx").setLevel(logging.WARNING)
    try:
        http = httpx.Client(
            timeout=settings.timeout_seconds,
            follow_redirects=True,
            headers={"User-Agent": settings.user_agent or USER_AGENT},
        )
    except (OSError, ValueError, ImportError, httpx.InvalidURL) as error:
        raise DownloadError(
            f"Downloads cannot start ({type(error).__name__}). Check the environment's "
            "SSL_CERT_FILE, HTTPS_PROXY and ALL_PROXY."
        ) from None
    with http:
        yield Client(http, settings, say)


def address(base_url: str, path: str) -> str:
    return f"{base_url.rstrip('/')}/{path}"


def refuse_web_page(text: str) -> None:
    """Publishers' servers sometimes answer 200 with an error page where data were asked for."""
    if text.lstrip().startswith("<"):
        raise BadReply("the server sent a web page in place of the data")


def _without_password(url: str) -> str:
    try:
        return str(httpx.URL(url).copy_with(userinfo=b""))
    except httpx.InvalidURL as error:
        raise DownloadError(f"An address in the download settings is not valid: {error}.") from None


def _check_status(response: httpx.Response, place: str) -> None:
    if response.is_success:
        return
    status = response.status_code
    answer = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}".rstrip()
    if status in _PASSING_STATUSES:
        wait = _retry_after(response.headers.get("Retry-After", ""))
        raise BadReply(f"{answer}, and asks for {wait:.0f} s of quiet" if wait else answer, wait)
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        raise Forbidden(f"{place}: {answer}. Check any key or proxy, or fetch the file by hand.")
    raise DownloadError(f"{place}: {answer}. Check the address in the download settings.")


def _retry_after(header: str) -> float:
    """The header holds seconds or a date."""
    if header.isdecimal():
        return float(header)
    try:
        return max((parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds(), 0.0)
    except (TypeError, ValueError):
        return 0.0
