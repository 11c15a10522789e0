"""The Federal Reserve's fitted zero curve (Gurkaynak, Sack and Wright), daily since 1961."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from fairpremia.models.trading_days import last_trading_day
from fairpremia.sources.downloads.client import BadReply, Client, address, refuse_web_page
from fairpremia.sources.downloads.inbox import Row, Series, parse_csv

_MISSING = ("", "NA")


def fetch(client: Client, inbox: Path, today: date) -> Iterator[Path]:
    """The file comes only whole, at 16 MB, so it is not asked for until a month has ended."""
    daily = client.settings.fed_daily
    series = Series(inbox, "fed_curve", "zero_yields", ("Date",))
    last_month = str(today.replace(day=1) - timedelta(days=1))[:7]
    if not daily and (_last_trading_day(last_month),) in series.known():
        return
    rows = client.fetch(address(client.settings.fed_url, "feds200628.csv"), _parse)
    yield from series.update(rows if daily else _month_ends(rows), today)


def _parse(text: str) -> list[Row]:
    refuse_web_page(text)
    start = re.search(r'^"?Date"?,', text, re.MULTILINE)
    if not start:
        raise BadReply("the reply has no line of column names that starts with Date")
    header, *lines = parse_csv(text[start.start() :])
    rows = [dict(zip(header, line, strict=True)) for line in lines]
    rows = [row for row in rows if row.get("SVENY01", "") not in _MISSING]
    if not rows or not all(
        re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])-\d\d", row["Date"]) for row in rows
    ):
        raise BadReply("the reply holds no zero yields by ISO date")
    return sorted(rows, key=lambda row: row["Date"])


def _month_ends(rows: list[Row]) -> list[Row]:
    """Each month's last curve, but not that of a month still being published."""
    *ended, latest = {row["Date"][:7]: row for row in rows}.values()
    return [*ended, latest] if latest["Date"] >= _last_trading_day(latest["Date"][:7]) else ended


def _last_trading_day(month: str) -> str:
    return str(last_trading_day((np.array(month, "datetime64[M]") + 1).astype("datetime64[D]") - 1))
