"""Treasury security prices from FedInvest, one day a request."""

from collections.abc import Iterator
from datetime import date, timedelta
from html.parser import HTMLParser
from pathlib import Path

import numpy as np

from fairpremia.errors import DownloadError
from fairpremia.models.trading_days import is_trading_day, next_trading_day
from fairpremia.settings.download import DownloadSettings
from fairpremia.sources.downloads.client import Client, Forbidden, UnusableReply, address
from fairpremia.sources.downloads.inbox import as_csv, deliver, parse_csv

_WIDTH = 8
_PRICES, _END_OF_DAY = slice(5, 8), slice(7, 8)
_FILLED_IN_WITHIN = timedelta(days=5)
"""END OF DAY is published late. On a few past days it never was, and they are kept as they are."""
_FAILURES_IN_A_ROW = 3


def fetch(client: Client, inbox: Path, today: date) -> Iterator[Path]:
    """A day that cannot be had does not hold up the others; it fails the download at the end."""
    days = [day for day in _wanted(client.settings, today) if not _path(inbox, day).exists()]
    if len(days) > 10:
        client.say(f"FedInvest: {len(days)} days to fetch, from {days[0]}.")
    session = _Session(client)
    unpriced: list[date] = []
    failures: list[str] = []
    in_a_row = 0
    for day in days:
        try:
            rows = session.prices(day)
            if not _any_price(rows, _PRICES):
                unpriced.append(day)
            elif not _any_price(rows, _END_OF_DAY) and today - day < _FILLED_IN_WITHIN:
                client.say(f"FedInvest's prices for {day} are not final yet; left for next time.")
            else:
                yield deliver(_path(inbox, day), as_csv(rows), "treasury_quotes")
            in_a_row = 0
        except UnusableReply as error:
            failures.append(f"{day}: {error}")
            in_a_row += 1
            if in_a_row == _FAILURES_IN_A_ROW:
                break
    if unpriced:
        later = f" or {len(unpriced) - 1} later days" if len(unpriced) > 1 else ""
        client.say(f"FedInvest has no prices for {unpriced[0]}{later}.")
    if failures:
        raise DownloadError(f"FedInvest failed on {len(failures)} of the days; first {failures[0]}")


def _wanted(settings: DownloadSettings, today: date) -> list[date]:
    """Each month's last trading day, and every recent one, up to yesterday."""
    days = np.arange(np.datetime64(settings.fedinvest_from), np.datetime64(today))
    days = days[is_trading_day(days)]
    ends_month = next_trading_day(days).astype("datetime64[M]") > days.astype("datetime64[M]")
    is_recent = days >= np.datetime64(today) - settings.fedinvest_recent_days
    return days[ends_month | is_recent].tolist()


def _path(inbox: Path, day: date) -> Path:
    """The file itself has no date, so its name carries it."""
    return inbox / f"fedinvest_{day}.csv"


def _any_price(rows: list[list[str]], columns: slice) -> bool:
    return any(cell.strip("0. ") for row in rows for cell in row[columns])


class _Session:
    """The form's page sets a cookie and hides a token, and prices come only with both."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self._token: dict[str, str] | None = None

    def prices(self, day: date) -> list[list[str]]:
        if self._token is not None:
            try:
                return self._post(day, self._token)
            except Forbidden:
                self.client.say("FedInvest ended the session; starting another.")
        url = address(self.client.settings.fedinvest_url, "selectSecurityPriceDate")
        self._token = self.client.fetch(url, _TokenFinder.find)
        return self._post(day, self._token)

    def _post(self, day: date, token: dict[str, str]) -> list[list[str]]:
        form = {
            "priceDateDay": str(day.day),
            "priceDateMonth": str(day.month),
            "priceDateYear": str(day.year),
            "fileType": "csv",
            "csv": "CSV FORMAT",
        }
        url = address(self.client.settings.fedinvest_url, "securityPriceDetail")
        return self.client.fetch(url, lambda text: parse_csv(text, _WIDTH), form=form | token)


class _TokenFinder(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.token: dict[str, str] = {}

    @classmethod
    def find(cls, page: str) -> dict[str, str]:
        """The page's ``_csrf`` field; nothing if it has none, as it once did not."""
        finder = cls()
        finder.feed(page)
        return finder.token

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        field = dict(attrs)
        if tag == "input" and field.get("name") == "_csrf":
            self.token["_csrf"] = field.get("value") or ""
