"""Every insured bank's call report, and the list of failures, from the FDIC's BankFind API."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import numpy as np

from fairpremia.errors import DownloadError
from fairpremia.sources.downloads.client import BadReply, Client, address, refuse_web_page
from fairpremia.sources.downloads.inbox import Row, Series
from fairpremia.sources.layouts.call_reports import BUCKETS
from fairpremia.sources.layouts.fdic import AMOUNTS

FINANCIAL_FIELDS = (
    *("CERT", "RSSDID", "REPDTE", "NAME", "STALP", "BKCLASS", "RSSDHCR", "NAMEHCR", "ESTINS"),
    *AMOUNTS.values(),
    *(bucket.fdic_name for bucket in BUCKETS),
)
_FAILURE_FIELDS = ("CERT", "NAME", "FAILDATE", "RESTYPE", "RESTYPE1", "COST", "QBFASSET")
_FIRST_QUARTER = date(1984, 3, 31)
_FEWEST_ROWS = 200
"""A file of restatements is topped up to this with the largest banks, so that one bad row is a
small share of its rows and of its assets."""


def fetch(client: Client, inbox: Path, today: date) -> Iterator[Path]:
    """The quarters that the inbox lacks or has with fewer fields, the latest few, and failures."""
    settings = client.settings
    quarters = _quarter_ends(settings.fdic_from, today)
    latest = quarters[::-1][: settings.fdic_revisit_quarters]
    saved = [
        quarter
        for quarter in _quarter_ends(_FIRST_QUARTER, today)
        if _series(inbox, quarter).files()
    ]
    unpublished = []
    for quarter in sorted({*quarters, *saved}):
        series = _series(inbox, quarter)
        if quarter not in latest and series.has_columns(FINANCIAL_FIELDS):
            continue
        if rows := _financials(client, quarter):
            yield from series.update(rows, today, at_least=_FEWEST_ROWS)
        else:
            unpublished.append(quarter)
    if unpublished:
        later = f" or {len(unpublished) - 1} later quarters" if len(unpublished) > 1 else ""
        client.say(f"The FDIC has no call reports yet for {unpublished[0]}{later}.")
    failures = Series(inbox, "fdic_failures", "bank_failures", ("CERT", "FAILDATE"))
    yield from failures.update(_failures(client), today)


def _series(inbox: Path, quarter: date) -> Series:
    return Series(inbox, f"fdic_financials_{quarter}", "balance_sheets", ("CERT",))


def _quarter_ends(first: date, today: date) -> list[date]:
    months = np.arange(np.datetime64(first, "M"), np.datetime64(today, "M"))
    months = months[months.astype(int) % 3 == 2]
    return ((months + 1).astype("datetime64[D]") - 1).tolist()


def _financials(client: Client, quarter: date) -> list[Row]:
    report_date = f"{quarter:%Y%m%d}"
    rows = _records(client, "financials", FINANCIAL_FIELDS, {"filters": f"REPDTE:{report_date}"})
    if any(row["REPDTE"] != report_date for row in rows):
        raise DownloadError(f"The FDIC sent other dates when asked for {quarter}. None was kept.")
    if len({row["CERT"] for row in rows}) < len(rows):
        raise DownloadError(
            f"The FDIC's pages for {quarter} repeat some banks, and so may lack others. None was "
            "kept. Try again, with download.fdic_page_size at 10000."
        )
    if absent := [field for field in FINANCIAL_FIELDS if rows and not any(r[field] for r in rows)]:
        client.say(f"The FDIC gave no bank's {', '.join(absent)} for {quarter}.")
    return sorted(rows, key=lambda row: -int(row["ASSET"]) if row["ASSET"].isdecimal() else 0)


def _failures(client: Client) -> list[Row]:
    """Since 1934, for the fund's loss rates. The earliest have no certificate, and are no use."""
    return [
        record | {"FAILDATE": str(_closing_date(record["FAILDATE"]))}
        for record in _records(client, "failures", _FAILURE_FIELDS, {})
        if record["CERT"] and record["RESTYPE"].upper() != "ASSISTANCE"
    ]


def _closing_date(text: str) -> date:
    try:
        return datetime.strptime(text, "%m/%d/%Y").date()
    except ValueError:
        raise DownloadError(
            f"The FDIC's failures were not kept: FAILDATE {text[:40]!r} is not month/day/year. "
            "The publisher may have changed its layout."
        ) from None


@dataclass(frozen=True)
class _Page:
    total: int
    rows: list[Row]


def _records(
    client: Client, path: str, fields: Sequence[str], selection: Mapping[str, str]
) -> list[Row]:
    """Every page of one query, or an error if they do not add up to the total announced."""
    settings = client.settings
    query = {
        **selection,
        "fields": ",".join(fields),
        "sort_by": "CERT",
        "sort_order": "ASC",
        "limit": str(settings.fdic_page_size),
        "format": "json",
    }
    if settings.fdic_api_key:
        query["api_key"] = settings.fdic_api_key.get_secret_value()

    def page_at(offset: int) -> _Page:
        url = address(settings.fdic_url, path)
        return client.fetch(
            url, lambda text: _parse(text, fields), query=query | {"offset": str(offset)}
        )

    page = first = page_at(0)
    rows = list(first.rows)
    while page.rows and page.total == first.total and len(rows) < first.total:
        page = page_at(len(rows))
        rows += page.rows
    if not len(rows) == page.total == first.total:
        raise DownloadError(
            f"The FDIC announced {first.total:,} {path} but its pages do not add up to that; the "
            "data may have changed meanwhile. None of them was kept. Try again later."
        )
    return rows


def _parse(text: str, fields: Sequence[str]) -> _Page:
    refuse_web_page(text)
    try:
        reply = json.loads(text)
        records = [item.get("data", item) for item in reply["data"]]
        rows = [{field: _cell(record.get(field)) for field in fields} for record in records]
        return _Page(int(reply["meta"]["total"]), rows)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise BadReply("the reply was cut short, or is not the API's list of records") from None


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)
