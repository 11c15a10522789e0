"""The workbook's file, its dictionary, and the tables' own sheets."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from fairpremia.tables.declarations import Table
from fairpremia.warehouse.export import Export, lists_as_json, writing
from fairpremia.warehouse.reading import Connection
from fairpremia.workbook.sheets import Book
from fairpremia.workbook.summary import write_summary

logger = logging.getLogger(__name__)

WORKBOOK_NAME = "fairpremia.xlsx"

_ROWS_PER_SHEET = 1_048_575
"""Excel's limit, less the header. A longer table goes on in further sheets."""
_ROWS_PER_MESSAGE = 50_000
_LARGE = 300_000
_OPTIONS = {
    "constant_memory": True,
    "default_date_format": "yyyy-mm-dd",
    "nan_inf_to_errors": True,
    "use_zip64": True,
}
_KINDS = {"VARCHAR": "text", "DOUBLE": "number", "INTEGER": "integer", "BIGINT": "integer"}


def write_workbook(connection: Connection, export: Export, folder: Path) -> Path:
    """The connection must show the version that is exported."""
    n_rows = {table.name: export.n_rows(connection, table) for table in export.tables}
    if (total := sum(n_rows.values())) > _LARGE:
        logger.info("That is %s rows. --as-of or --table makes a smaller workbook.", f"{total:,}")
    path = folder / WORKBOOK_NAME
    with writing(path) as unfinished, unfinished.open("wb") as file:
        workbook = xlsxwriter.Workbook(file, _OPTIONS)
        book = Book(workbook)
        write_summary(book, connection, export)
        _write_dictionary(book, export.tables, n_rows)
        for place, table in enumerate(export.tables, start=1):
            step = f"[{place}/{len(export.tables)}] {table.name}"
            logger.info("%s: %s rows", step, f"{n_rows[table.name]:,}")
            result = connection.execute(export.query(table, lists_as_json))
            for n_done in _write_table(book, table, result, n_rows[table.name]):
                logger.info("%s: %d%%", step, 100 * n_done // n_rows[table.name])
        logger.info("Compressing the workbook")
        try:
            workbook.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise OSError(str(error)) from error
    return path


def _write_dictionary(book: Book, tables: Sequence[Table], n_rows: Mapping[str, int]) -> None:
    sheet = book.sheet("Dictionary")
    for place, width in enumerate((26, 30, 14, 110)):
        sheet.set_column(place, place, width)
    rows = []
    for table in tables:
        rows.append((table.name, "(one row is)", f"{n_rows[table.name]:,} rows", table.comment))
        for column in table.columns:
            kind = "list" if "[]" in column.type else _KINDS.get(column.type, column.type.lower())
            rows.append((table.name, column.name, kind, column.comment))
    book.table(
        sheet, 0, {"Sheet": "text", "Column": "text", "Kind": "text", "Meaning": "wrapped"}, rows
    )
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), 3)


def _write_table(book: Book, table: Table, result: Connection, n_rows: int) -> Iterator[int]:
    """Yields the number of rows written so far, now and then."""
    rows = result.fetchmany(1_000)
    for number, first in enumerate(range(0, max(n_rows, 1), _ROWS_PER_SHEET), start=1):
        sheet = book.sheet(table.name if number == 1 else f"{table.name} {number}")
        n_lines = min(n_rows - first, _ROWS_PER_SHEET)
        _write_header(book, sheet, table, rows)
        sheet.autofilter(0, 0, n_lines, len(table.names) - 1)
        for line in range(1, n_lines + 1):
            sheet.write_row(line, 0, rows.pop(0))
            rows = rows or result.fetchmany(1_000)
            if (first + line) % _ROWS_PER_MESSAGE == 0:
                yield first + line


def _write_header(book: Book, sheet: Any, table: Table, sample: Sequence[Sequence[Any]]) -> None:
    """Fit each column to its first rows, and give amounts their thousands separators."""
    for place, name in enumerate(table.names):
        values = [row[place] for row in sample]
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        is_amount = any(isinstance(value, float) and abs(value) >= 1e6 for value in values)
        is_amount &= not name.endswith(("_bp", "_ratio", "_share", "_rate"))
        width = max(len(name) + 4, min(longest + 2, 50), 19 if is_amount else 12)
        sheet.set_column(place, place, width, book.styles["whole"] if is_amount else None)
    sheet.write_row(0, 0, table.names, book.styles["header"])
    sheet.freeze_panes(1, 0)
