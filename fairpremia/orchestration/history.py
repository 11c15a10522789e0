"""Prefect's own database. It holds the history of runs and no result, so it can be given up."""

import logging
import os
import sqlite3
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path

from fairpremia.errors import FairpremiaError
from fairpremia.warehouse.home import Home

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


def _database() -> Path:
    return Path(os.environ["PREFECT_HOME"]).expanduser() / "prefect.db"


def _is_damaged(database: Path) -> bool:
    try:
        with closing(sqlite3.connect(database)) as connection:
            return bool(connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",))
    except sqlite3.Error as error:
        return error.sqlite_errorcode & 0xFF in _DAMAGE
