"""Build aside, then publish with one rename."""

import logging
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from fairpremia.errors import WarehouseError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.migrations import migrate
from fairpremia.warehouse.reading import Connection, connect, open_existing, require_warehouse
from fairpremia.warehouse.schema import create_schema, literal

logger = logging.getLogger(__name__)

_REPLACE_ATTEMPTS = 10
_DISK_ERRORS = (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)


class Draft:
    """A private, writable copy of the warehouse, in today's format."""

    def __init__(self, home: Home, folder: Path) -> None:
        self.home = home
        self.path = folder / home.warehouse.name
        self._old_file_goes_to: Home | None = None
        if home.warehouse.exists():
            # Copied as bytes and never opened, so that no analyst's connection can be in the way.
            shutil.copyfile(home.warehouse, self.path)
            self.connection = open_existing(self.path, read_only=False, shown_as=home.warehouse)
            try:
                migrate(self.connection)
            except BaseException:
                self.discard()
                raise
        else:
            self._create()

    def start_afresh(self, old_file_goes_to: Home) -> None:
        """Empty the draft. If it is published, the file that it replaces is kept elsewhere."""
        self.connection.close()
        self.path.unlink()
        self._create()
        self._old_file_goes_to = old_file_goes_to

    def compact(self) -> None:
        """Write the draft out again, since DuckDB never gives the room of deleted rows back."""
        listed = "SELECT schema_name || '.' || table_name FROM duckdb_tables() WHERE NOT temporary"
        tables = self.connection.execute(listed).fetchall()
        self.connection.close()
        old = self.path.rename(self.path.with_name("uncompacted.duckdb"))
        self._create()
        self.connection.execute(f"ATTACH {literal(old)} AS old (READ_ONLY)")
        for (name,) in tables:
            self.connection.execute(f"""
                CREATE TABLE IF NOT EXISTS {name} AS FROM old.{name} LIMIT 0;
                DELETE FROM {name};
                INSERT INTO {name} BY NAME FROM old.{name};
            """)
        self.connection.execute("DETACH old")

    def publish(self) -> None:
        """Make the draft the warehouse. Until the rename, the published file is untouched."""
        self.connection.execute("CHECKPOINT")
        self.connection.close()
        _flush(self.path)
        self.path.chmod(0o444)
        self._set_stray_log_aside()
        self._keep_old_file()
        self._swap_in()
        with suppress(OSError):  # Windows cannot flush a folder
            _flush(self.home.root)

    def discard(self) -> None:
        with suppress(duckdb.Error):
            self.connection.close()

    def _create(self) -> None:
        self.connection = connect(self.path)
        create_schema(self.connection)

    def _keep_old_file(self) -> None:
        if keeper := self._old_file_goes_to:
            keeper.create()
            copy = Path(shutil.copy(self.home.warehouse, self.path.with_name("old.duckdb")))
            aside = keeper.root / f"set-aside-{_timestamp()}.duckdb"
            copy.rename(aside if keeper.warehouse.exists() else keeper.warehouse)

    def _set_stray_log_aside(self) -> None:
        """DuckDB would replay an analyst's write-ahead log into the new file."""
        log = self.home.warehouse.with_suffix(".duckdb.wal")
        if log.exists():
            kept = log.rename(log.with_name(f"set-aside-{_timestamp()}.wal"))
            logger.warning("Someone wrote to the warehouse by hand; their log is now %s.", kept)

    def _swap_in(self) -> None:
        """Windows refuses to replace a file that is open or read-only."""
        for _ in range(_REPLACE_ATTEMPTS):
            try:
                self.path.replace(self.home.warehouse)
                return
            except PermissionError:
                with suppress(OSError):
                    self.home.warehouse.chmod(0o644)
                time.sleep(0.3)
        kept = self.path.rename(self.home.root / f"unpublished-{_timestamp()}.duckdb")
        raise WarehouseError(
            f"Cannot replace {self.home.warehouse}: another program is holding it. The finished "
            f"work is in {kept}. Close that program and run again."
        )


@contextmanager
def open_draft(home: Home) -> Iterator[Draft]:
    """Take the lock and yield a draft, which is thrown away unless it is published."""
    with home.locked(), _disk_errors_explained(home):
        shutil.rmtree(home.work, ignore_errors=True)  # what a killed run left
        home.work.mkdir()
        try:
            with _discarded(Draft(home, home.work)) as draft:
                yield draft
        finally:
            shutil.rmtree(home.work, ignore_errors=True)


@contextmanager
def open_scratch_copy(home: Home) -> Iterator[Connection]:
    """A writable copy that needs no lock, because it is never published."""
    require_warehouse(home)
    with (
        _disk_errors_explained(home),
        tempfile.TemporaryDirectory(prefix="fairpremia-") as folder,
        _discarded(Draft(home, Path(folder))) as draft,
    ):
        yield draft.connection


@contextmanager
def _discarded(draft: Draft) -> Iterator[Draft]:
    try:
        yield draft
    finally:
        draft.discard()


@contextmanager
def _disk_errors_explained(home: Home) -> Iterator[None]:
    try:
        yield
    except _DISK_ERRORS as error:
        raise WarehouseError(
            f"Could not write a working copy of {home.warehouse}: {error}\nCheck that the disk is "
            "writable and has room for a second copy, then run again. Nothing was published."
        ) from error


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _timestamp() -> str:
    return datetime.now(UTC).strftime("%Y%m%dT%H%M%S%f")
