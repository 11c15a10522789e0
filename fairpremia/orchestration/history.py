"""Prefect's own database. It holds the history of runs and no result, so it can be given up."""

import logging
import os
import sqlite3
from contextlib import closing, suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

from fairpremia.errors import FairpremiaError
from fairpremia.warehouse.home import Home
from fairpremia.whole_files import replacing

logger = logging.getLogger(__name__)

_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def cure() -> str:
    return (
        f"If {_database()} is damaged, move it away. It holds only Prefect's history of runs, and "
        "a new one will be made."
    )


def set_aside_if_damaged(home: Home) -> None:
    """The home's own database is moved aside. One that other programs may share is left alone."""
    database = _database()
    if not database.is_file() or not _is_damaged(database):
        return
    if database.parent != home.prefect:
        raise FairpremiaError(f"Prefect's database cannot be read. {cure()}")
    aside = database.with_name(f"damaged-{datetime.now(UTC):%Y%m%dT%H%M%S}.db")
    for ending in ("-wal", "-shm", ""):
        with suppress(FileNotFoundError):
            Path(f"{database}{ending}").rename(f"{aside}{ending}")
    logger.warning(
        "Warning: %s was damaged, so Prefect's history of runs starts again. No result is "
        "affected. The old file is now %s, and you may delete it.",
        database,
        aside.name,
    )


def start_from_blank(home: Home) -> bool:
    """Give a home with no database the blank one. True if there is none yet to give.

    Prefect takes as long to lay out a new database as to start, so this is done once and kept.
    """
    database, blank = _database(), _blank()
    if database.exists() or database.parent != home.prefect:
        return False
    if not blank.is_file() or _is_damaged(blank):
        return True
    with suppress(sqlite3.Error):
        _copy(blank, database)
    return False


def keep_as_blank() -> None:
    """Call this before the first flow is recorded. A read-only install does without."""
    if _database().is_file():
        with suppress(OSError, sqlite3.Error), replacing(_blank()) as unfinished:
            unfinished.parent.mkdir(exist_ok=True)
            _copy(_database(), unfinished)
            with closing(sqlite3.connect(unfinished)) as connection:
                connection.execute("PRAGMA journal_mode = DELETE")  # so that reading writes nothing


def _blank() -> Path:
    """It lives and dies with the install, beside Python's and numba's compiled code."""
    return Path(__file__).with_name("__pycache__") / f"prefect-{metadata.version('prefect')}.db"


def _copy(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)


def _database() -> Path:
    return Path(os.environ["PREFECT_HOME"]).expanduser() / "prefect.db"


def _is_damaged(database: Path) -> bool:
    try:
        with closing(sqlite3.connect(database)) as connection:
            return bool(connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",))
    except sqlite3.Error as error:
        return error.sqlite_errorcode & 0xFF in _DAMAGE
