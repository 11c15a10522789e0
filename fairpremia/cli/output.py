"""Rows go to standard output; everything else goes to standard error."""

import csv
import json
import math
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from fairpremia.cli.options import Format
from fairpremia.plain_text import for_spreadsheet, for_terminal, without_escapes
from fairpremia.warehouse.reading import Connection

Row = Sequence[Any]

_UNESCAPED_BY_JSON = re.compile(r"[\x7f-\x9f]")


def say(message: str = "", *, as_result: bool = False) -> None:
    sys.stdout.flush()  # so that the two streams keep their order when they go to one file
    text = "\n".join(map(for_terminal, message.split("\n")))
    print(text, file=sys.stdout if as_result else sys.stderr)


def say_wrapped(paragraph: str) -> None:
    say(textwrap.fill(paragraph, 100, break_on_hyphens=False, break_long_words=False))


def print_rows(columns: Sequence[str], rows: Iterable[Row], output_format: Format) -> None:
    """A table rounds numbers for reading; CSV and JSON keep every digit."""
    if output_format is Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(map(_csv_cell, columns))
        writer.writerows([_csv_cell(value) for value in row] for row in rows)
    elif output_format is Format.JSON:
        print_json(dict(zip(columns, row, strict=True)) for row in rows)
    else:
        _print_table(columns, list(rows))


def print_query(
    connection: Connection, sql: str, output_format: Format, parameters: Sequence[Any] = ()
) -> None:
    print_rows(*stream_query(connection, sql, parameters), output_format)


def stream_query(
    connection: Connection, sql: str, parameters: Sequence[Any] = ()
) -> tuple[list[str], Iterator[Row]]:
    return stream_rows(connection.execute(sql, parameters))


def stream_rows(result: Connection) -> tuple[list[str], Iterator[Row]]:
    """A result's column names, and its rows without holding them all."""
    rows = (row for batch in iter(lambda: result.fetchmany(10_000), []) for row in batch)
    return [column[0] for column in result.description or ()], rows


def print_json(objects: Iterable[Mapping[str, Any]]) -> None:
    """One array, with one object to a line."""
    separator = "[\n"
    for item in objects:
        text = json.dumps(_json_value(item), ensure_ascii=False, default=str)
        sys.stdout.write(separator + _UNESCAPED_BY_JSON.sub(_json_escape, text))
        separator = ",\n"
    print("[]" if separator == "[\n" else "\n]")


def _json_escape(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04x}"


def print_listing(columns: Sequence[str], rows: Sequence[Row]) -> None:
    """A table of names, followed by figures that are already text."""
    _print_table(columns, rows, right_from=1)


def _print_table(columns: Sequence[str], rows: Sequence[Row], right_from: float = math.inf) -> None:
    laid_out = []
    for position, name in enumerate(columns):
        values = [row[position] for row in rows]
        cells = [for_terminal(name), *map(_table_cell, values)]
        width = max(map(len, cells))
        align = str.rjust if position >= right_from or any(map(_is_number, values)) else str.ljust
        header, *body = (align(cell, width) for cell in cells)
        laid_out.append([header, "-" * width, *body])
    for line in zip(*laid_out, strict=True):
        print("  ".join(line).rstrip())


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _table_cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e6 <= abs(value) < 1e18 else f"{value:.6g}"
    if isinstance(value, list):
        return ", ".join(map(_table_cell, value))
    return "" if value is None else for_terminal(str(value))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return without_escapes(for_spreadsheet(value))
    if isinstance(value, bool | list | dict):
        return json.dumps(_json_value(value), default=str)
    return value


def _json_value(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value
