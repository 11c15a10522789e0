"""The folder that holds one installation's warehouse, settings and inbox."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from fairpremia.errors import UsageError, WarehouseError

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Home:
    root: Path

    @classmethod
    def at(cls, folder: str | Path | None = None) -> "Home":
        """``folder``, else ``FAIRPREMIA_HOME``, else ``./fairpremia-home``."""
        chosen = folder or os.environ.get("FAIRPREMIA_HOME") or "fairpremia-home"
        return cls(Path(chosen).expanduser().resolve())

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def settings_file(self) -> Path:
        return self.root / "fairpremia.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def work(self) -> Path:
        """Where the holder of the lock builds the next file; on the warehouse's own disk."""
        return self.root / ".work"

    @property
    def prefect(self) -> Path:
        return self.root / ".prefect"

    @property
    def simulated(self) -> Path:
        """Where ``demo`` writes its input files."""
        return self.root / "simulated"

    @property
    def demo(self) -> "Home":
        """The demo's home, once this one holds the user's own data."""
        return Home(self.root / "demo")

    def scenario(self, name: str) -> "Home":
        """A home of its own, in which to try something without changing this one's results."""
        if not re.fullmatch(r"[^\W_][\w.+=-]{0,63}(?<!\.)", name):
            raise UsageError(
                f"{name!r} cannot name a scenario. Use up to 64 letters, digits, hyphens and "
                "underscores, as in higher-beta."
            )
        return Home(self.root / "scenarios" / name)

    def create(self) -> None:
        if part := re.search(r"\?|%[0-9a-fA-F]{2}", str(self.root)):
            raise WarehouseError(
                f"Cannot use {self.root} as the home folder: the databases would read its "
                f"{part[0]!r} as part of an address. Choose another with --home."
            )
        try:
            self.inbox.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise WarehouseError(
                f"Cannot use {self.root} as the home folder: {error.strerror}. "
                "Choose another with --home."
            ) from None

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the only writer. Re-entrant; the system frees the lock if the process dies."""
        from filelock import FileLock, Timeout  # slow to import, and readers never lock

        self.create()
        lock = FileLock(self.root / ".lock", is_singleton=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            logger.info("Another run is using %s. Waiting for it to finish.", self.root)
            lock.acquire()
        except OSError as error:
            raise WarehouseError(f"Cannot lock {self.root}: {error.strerror}.") from None
        try:
            yield
        finally:
            lock.release()
