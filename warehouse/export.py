"""Write one version's result tables as files."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb

from fairpremia.errors import FairpremiaError
from fairpremia.plain_text import FORMULA_START
from fairpremia.tables import RESULT_TABLES, records
from fairpremia.tables.declarations import Column, Table
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.schema import column_list, literal
from fairpremia.whole_files import replacing

logger = logging.getLogger(__name__)

EXPORTED = {
    table.name: table
    for table in (
        *RESULT_TABLES.values(),
        records.QUARANTINE,
        records.VALIDATIONS,
        records.INPUT_FILES,
        records.VERSIONS,
    )
}

_DATED_BY = ("as_of", "curve_date")


@dataclass(frozen=True)
class Export:
    """The rows to write."""

    version: int
    tables: Sequence[Table]
    dates: Sequence[date] = ()
    """Month-ends; all if empty. A table that has no date is written whole."""

    def query(self, table: Table, shown: Callable[[Column], str]) -> str:
        order = ", ".join(f'stored."{name}"' for name in table.key)
        columns = ", ".join(map(shown, table.columns))
        return f"SELECT {columns} {self._source(table)} ORDER BY {order}"

    def n_rows(self, connection: Connection, table: Table) -> int:
        return int(scalar(connection, f"SELECT count(*) {self._source(table)}"))

    def _source(self, table: Table) -> str:
        if "version" in table.names:
            return f"FROM {table.name} AS stored WHERE version <= {self.version}"
        source = f"FROM {table.name}_at({self.version}) AS stored"
        dated_by = next((name for name in _DATED_BY if name in table.names), None)
        if self.dates and dated_by:
            source += f" WHERE last_day({dated_by}) IN ({', '.join(map(literal, self.dates))})"
        return source


def export_files(
    connection: Connection, export: Export, folder: Path, file_format: str
) -> Iterator[Path]:
    """A csv or parquet file for each table. Each appears whole or not at all."""
    for place, table in enumerate(export.tables, start=1):
        path = folder / f"{table.name}.{file_format}"
        query = export.query(table, _for_csv if file_format == "csv" else _as_stored)
        with writing(path) as unfinished:
            copy = f"COPY ({query}) TO {literal(unfinished)} (FORMAT {file_format})"
            n_rows = scalar(connection, copy)
        logger.info("[%d/%d] %s: %s rows", place, len(export.tables), table.name, f"{n_rows:,}")
        yield path


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """As ``replacing``, but it makes the folder and explains a failure."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as unfinished:
            yield unfinished
    except (OSError, duckdb.IOException) as error:
        raise FairpremiaError(
            f"Cannot write to {path.parent}: {error}. Name a writable folder with enough room."
        ) from None


def lists_as_json(column: Column) -> str:
    name = _as_stored(column)
    return f"to_json({name})::VARCHAR AS {name}" if column.type.endswith("[]") else name


def _as_stored(column: Column) -> str:
    return column_list([column.name])


def _for_csv(column: Column) -> str:
    """The twin, in SQL, of ``plain_text.for_spreadsheet``."""
    if column.type != "VARCHAR":
        return lists_as_json(column)
    name = _as_stored(column)
    return f"if(regexp_matches({name}, {literal(FORMULA_START)}), '''' || {name}, {name}) AS {name}"
