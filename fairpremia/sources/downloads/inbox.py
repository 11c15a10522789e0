"""Put files into the inbox, whole and readable or not at all.

The inbox is the only record of what has been fetched: remove a file, and it is fetched again.
"""

import csv
import gzip
import io
import os
import re
import shutil
import time
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from fairpremia.errors import DownloadError, InputError
from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.downloads.client import BadReply, UnusableReply, refuse_web_page
from fairpremia.sources.reading import read

Row = dict[str, str]

_DRAFTS = ".partial-"
_ABANDONED_AFTER_SECONDS = 3600


def deliver(path: Path, content: bytes, table: str) -> Path:
    """Write ``content`` out of sight, see that it reads as ``table``, and rename it to ``path``."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # A hidden folder, not a hidden name, because a reader may take the date from the name.
        with TemporaryDirectory(prefix=_DRAFTS, dir=path.parent) as folder:
            draft = Path(folder) / path.name
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if fault := _fault(draft, table):
                raise UnusableReply(
                    f"{path.name} was not kept: {fault} The publisher may have changed its layout."
                )
            return draft.replace(path)
    except OSError as error:
        raise DownloadError(f"{path} cannot be written: {error.strerror}.") from None


def remove_abandoned_drafts(inbox: Path) -> None:
    """Clear up after a download that was killed, but not under one that is running."""
    for folder in inbox.glob(f"{_DRAFTS}*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(folder)


def _fault(draft: Path, table: str) -> str | None:
    """Why this file would fail a run, if it would."""
    settings = InputSettings()
    n_rows = n_rejected = n_yielded = 0
    try:
        for reading in read(draft, settings):
            for chunk in reading.chunks:
                n_rows += chunk.n_rows
                n_rejected += len(chunk.rejected)
                n_yielded += len(chunk.tables.get(table, ()))
    except InputError as error:
        return str(error).removeprefix(f"{draft}: ")
    if n_rejected > settings.max_bad_share * n_rows:
        return f"{n_rejected} of its {n_rows} rows cannot be read."
    return None if n_yielded else f"it holds no {table}."


def parse_csv(text: str, width: int | None = None) -> list[list[str]]:
    """The rows of a reply, which must all be ``width`` wide, or as wide as the first."""
    refuse_web_page(text)
    try:
        rows = [row for row in csv.reader(io.StringIO(text, newline=""), strict=True) if any(row)]
    except csv.Error:
        raise BadReply("the reply is not a CSV table") from None
    if any(len(row) != (width or len(rows[0])) for row in rows):
        raise BadReply("the reply was cut short, or is not the table expected")
    return rows


def as_csv(rows: Iterable[Iterable[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


@dataclass(frozen=True)
class Series:
    """One table that a publisher extends and restates, kept as a numbered run of files.

    Each file holds what was new or changed when it was fetched. A later one sorts later, so that
    its rows win.
    """

    inbox: Path
    stem: str
    table: str
    key: tuple[str, ...]

    def files(self) -> list[Path]:
        name = re.compile(rf"{re.escape(self.stem)}_\d{{5}}_[\d-]{{10}}\.csv\.gz")
        return sorted(path for path in self.inbox.glob("*.gz") if name.fullmatch(path.name))

    def has_columns(self, names: Iterable[str]) -> bool:
        """Whether the latest file has them all. The first to have more holds every row again."""
        first_rows = (row for path in self.files()[-1:] for row in _rows_of(path, 1))
        return any(row.keys() >= set(names) for row in first_rows)

    def known(self) -> dict[tuple[str, ...], Row]:
        """The latest row for each key."""
        return {self._key(row): row for path in self.files() for row in _rows_of(path)}

    def update(self, rows: Sequence[Row], today: date, *, at_least: int = 0) -> Iterator[Path]:
        """Write the new and changed ``rows``, if any, topped up with others to ``at_least``."""
        known = self.known()
        changed = [row for row in rows if known.get(self._key(row)) != row]
        if not changed:
            return
        unchanged = [row for row in rows if known.get(self._key(row)) == row]
        kept = changed + unchanged[: max(at_least - len(changed), 0)]

        number = max((int(path.name.split("_")[-2]) for path in self.files()), default=0) + 1
        name = f"{self.stem}_{number:05}_{today}.csv.gz"
        content = io.BytesIO()
        # The name goes into the gzip header. A figure restated back to an earlier value would
        # otherwise repeat an earlier file's bytes, and a run loads the same bytes only once.
        with gzip.GzipFile(name, "wb", 6, content, mtime=0) as packed:
            packed.write(as_csv([kept[0].keys(), *(row.values() for row in kept)]))
        yield deliver(self.inbox / name, content.getvalue(), self.table)

    def _key(self, row: Row) -> tuple[str, ...]:
        return tuple(row.get(column, "") for column in self.key)


def _rows_of(path: Path, at_most: int | None = None) -> list[Row]:
    try:
        with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
            return list(islice(csv.DictReader(file), at_most))
    except (OSError, EOFError, zlib.error, UnicodeDecodeError, csv.Error):
        raise DownloadError(f"{path} cannot be read. Remove it, and download again.") from None
