"""The sources that can be downloaded."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from fairpremia.errors import UsageError
from fairpremia.settings.download import DownloadSettings
from fairpremia.sources.downloads import fdic, fed, fedinvest, fred
from fairpremia.sources.downloads.client import Client, Say, open_client
from fairpremia.sources.downloads.inbox import remove_abandoned_drafts


@dataclass(frozen=True)
class Source:
    description: str
    fetch: Callable[[Client, Path, date], Iterator[Path]]
    """Given the inbox and today's date, writes what the inbox lacks and yields each file."""


SOURCES = {
    "fedinvest": Source("Treasury security prices", fedinvest.fetch),
    "fred": Source("the daily three-month bill rate", fred.fetch),
    "fed": Source("the Federal Reserve's fitted curve, for the long history", fed.fetch),
    "fdic": Source("every insured bank's call report, and the failures", fdic.fetch),
}


def download(
    source: str, inbox: Path, settings: DownloadSettings, say: Say, today: date | None = None
) -> list[Path]:
    """Bring ``inbox`` up to date with one source, and return the files newly written.

    Raises
    ------
    DownloadError
        If anything could not be fetched. The files written before that are whole, and stay.
    """
    if source not in SOURCES:
        raise UsageError(f"There is no source {source!r}. Choose from {', '.join(SOURCES)}.")
    remove_abandoned_drafts(inbox)
    written = []
    with open_client(settings, say) as client:
        for path in SOURCES[source].fetch(client, inbox, today or date.today()):
            say(f"Saved {path.name}.")
            written.append(path)
    return written
