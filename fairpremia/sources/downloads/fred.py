"""The daily three-month bill rate, from FRED."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from fairpremia.sources.downloads.client import BadReply, Client, address
from fairpremia.sources.downloads.inbox import Row, Series, parse_csv

_SERIES, _DATE = "DTB3", "observation_date"
_HOLIDAY = ("", ".")


def fetch(client: Client, inbox: Path, today: date) -> Iterator[Path]:
    """The whole series is small, so it is always fetched whole and compared."""
    url = address(client.settings.fred_url, "fredgraph.csv")
    rows = client.fetch(url, _parse, query={"id": _SERIES})
    yield from Series(inbox, f"fred_{_SERIES}", "bill_rates", (_DATE,)).update(rows, today)


def _parse(text: str) -> list[Row]:
    rows = parse_csv(text, width=2)
    if len(rows) < 2 or rows[0][1] != _SERIES:
        raise BadReply(f"the reply is not the series {_SERIES}")
    return [{_DATE: day, _SERIES: rate} for day, rate in rows[1:] if rate not in _HOLIDAY]
