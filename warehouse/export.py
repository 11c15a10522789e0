"""Write one version's result tables as files."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from fairpremia.errors import FairpremiaError
from fairpremia.plain_text import FORMULA_START
from fairpremia.tables import RESULT_TABLES, records
from fairpremia.tables.declarations import Column, Table
from fairpremia.warehouse.reading import Connection
from fairpremia.warehouse.schema import column_list, literal
from fairpremia.whole_files import replacing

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
WORKBOOK_NAME = "fairpremia.xlsx"

_ROWS_PER_SHEET = 1_048_575
"""Excel's limit, less the header. A longer table goes on in further sheets."""


def export_tables(
    connection: Connection, version: int, tables: Sequence[Table], folder: Path, file_format: str
) -> list[Path]:
    """``file_format`` is csv, parquet or xlsx. Each file appears whole or not at all."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if file_format == "xlsx":
            with replacing(folder / WORKBOOK_NAME) as unfinished:
                _write_workbook(connection, version, tables, unfinished)
            return [folder / WORKBOOK_NAME]
        paths = [folder / f"{table.name}.{file_format}" for table in tables]
        for table, path in zip(tables, paths, strict=True):
            shown = map(_for_csv if file_format == "csv" else _as_stored, table.columns)
            with replacing(path) as unfinished:
                connection.execute(
                    f"COPY ({_rows(table, version, ', '.join(shown))}) "
                    f"TO {literal(unfinished)} (FORMAT {file_format})"
                )
        return paths
    except (OSError, duckdb.IOException) as error:
        raise FairpremiaError(
            f"Cannot write to {folder}: {error}. Name a writable folder with enough room."
        ) from None


def _rows(table: Table, version: int, columns: str) -> str:
    if "version" in table.names:
        source = f"{table.name} AS stored WHERE version <= {version}"
    else:
        source = f"{table.name}_at({version}) AS stored"
    order = ", ".join(f'stored."{name}"' for name in table.key)
    return f"SELECT {columns} FROM {source} ORDER BY {order}"


def _as_stored(column: Column) -> str:
    return column_list([column.name])


def _lists_as_json(column: Column) -> str:
    name = _as_stored(column)
    return f"to_json({name})::VARCHAR AS {name}" if column.type.endswith("[]") else name


def _for_csv(column: Column) -> str:
    """The twin, in SQL, of ``plain_text.for_spreadsheet``."""
    if column.type != "VARCHAR":
        return _lists_as_json(column)
    name = _as_stored(column)
    return f"if(regexp_matches({name}, {literal(FORMULA_START)}), '''' || {name}, {name}) AS {name}"


def _write_workbook(
    connection: Connection, version: int, tables: Sequence[Table], path: Path
) -> None:
    import xlsxwriter

    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd", "use_zip64": True}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as workbook:
        bold = workbook.add_format({"bold": True})
        for table in tables:
            columns = ", ".join(map(_lists_as_json, table.columns))
            result = connection.execute(_rows(table, version, columns))
            n_sheets = 0
            while (rows := result.fetchmany(_ROWS_PER_SHEET)) or not n_sheets:
                n_sheets += 1
                sheet = workbook.add_worksheet(
                    table.name if n_sheets == 1 else f"{table.name} {n_sheets}"
                )
                # Otherwise text that looks like a formula or a link would be stored as one.
                sheet.add_write_handler(str, type(sheet).write_string)
                sheet.freeze_panes(1, 0)
                for position, name in enumerate(table.names):
                    sheet.set_column(position, position, max(12, len(name) + 2))
                sheet.write_row(0, 0, table.names, bold)
                for position, row in enumerate(rows, start=1):
                    sheet.write_row(position, 0, row)
