"""Open a warehouse file, refusing one that this release cannot understand."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from fairpremia.errors import UsageError, WarehouseError
from fairpremia.version import __version__
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.schema import FORMAT_VERSION, PRUNED, is_up_to_date, show_as_declared

if TYPE_CHECKING:
    import pandas as pd

Connection = duckdb.DuckDBPyConnection
Query = Callable[[str, Sequence[Any]], "pd.DataFrame"]
"""Runs SQL with parameters on the public views."""


def connect(path: Path | None, *, read_only: bool = False) -> Connection:
    """A connection that downloads nothing and writes files that DuckDB 1.x can open."""
    connection = duckdb.connect(
        path or ":memory:",
        read_only=read_only,
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            # Each checkpoint compresses the last rows of every table again.
            "checkpoint_threshold": "128MB",
            "storage_compatibility_version": "v1.0.0",
        },
    )
    connection.execute("SET enable_progress_bar = false")
    return connection


def open_existing(path: Path, *, read_only: bool, shown_as: Path) -> Connection:
    """Open a warehouse, or a copy of the one at ``shown_as``, and check its format."""
    try:
        connection = connect(path, read_only=read_only)
    except duckdb.Error as error:
        cure = (
            "Another program has it open for writing; open it read-only there."
            if "lock" in str(error).split()
            else "Restore it from a copy, or move it away to start again."
        )
        raise WarehouseError(f"Cannot open {shown_as}. {cure} DuckDB says: {error}") from None
    try:
        _check_format(connection, shown_as)
    except WarehouseError:
        connection.close()
        raise
    return connection


def require_warehouse(home: Home) -> None:
    if not home.warehouse.exists():
        raise WarehouseError(
            f"There is no warehouse in {home.root} yet. Make one with `fairpremia run PATH` or "
            "`fairpremia demo`, or name another folder with --home."
        )


@contextmanager
def open_published(home: Home) -> Iterator[Connection]:
    """The published warehouse, read-only, whichever release wrote it. It never blocks a run."""
    require_warehouse(home)
    with open_existing(home.warehouse, read_only=True, shown_as=home.warehouse) as connection:
        if not is_up_to_date(connection):
            show_as_declared(connection)
        yield connection


def scalar(
    connection: Connection, sql: str, parameters: Sequence[Any] | Mapping[str, Any] = ()
) -> Any:
    """The first value of a query that always has a row."""
    return connection.execute(sql, parameters).fetchall()[0][0]


def records(
    connection: Connection, sql: str, parameters: Sequence[Any] | Mapping[str, Any] = ()
) -> list[dict[str, Any]]:
    """A query's rows as dictionaries."""
    result = connection.execute(sql, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def data_frame(
    connection: Connection, sql: str, parameters: Sequence[Any] | Mapping[str, Any] = ()
) -> "pd.DataFrame":
    """What DuckDB's own ``df()`` gives, by way of Arrow, which is far quicker with texts."""
    from fairpremia.warehouse.frames import as_frame

    return as_frame(connection.sql(sql, params=parameters or None).to_arrow_table())


def resolve_version(connection: Connection, version: int | None) -> int:
    """``version`` if the warehouse has it, results and all; the current one for None."""
    current: int = scalar(connection, "SELECT max(version) FROM versions")
    if version is not None and not 1 <= version <= current:
        raise UsageError(
            f"There is no version {version}; the latest is {current}. "
            "`fairpremia versions` lists them."
        )
    if version and version < (first := first_unpruned(connection)):
        raise UsageError(
            f"{PRUNED.format(version).capitalize()}. The first with results is {first}."
        )
    return version or current


def first_unpruned(connection: Connection) -> int:
    first: int = scalar(connection, "SELECT min(version) FROM versions WHERE pruned_at IS NULL")
    return first


def _check_format(connection: Connection, path: Path) -> None:
    try:
        found = scalar(connection, "SELECT format_version FROM store.format")
    except duckdb.Error:
        raise WarehouseError(
            f"{path} is not a fairpremia warehouse. Move it away, or use another --home."
        ) from None
    if found > FORMAT_VERSION:
        raise WarehouseError(
            f"{path} has format version {found}, written by a newer fairpremia. This release "
            f"({__version__}) reads up to format {FORMAT_VERSION}: upgrade it. "
            "The file was not changed."
        )
