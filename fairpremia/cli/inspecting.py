"""``inspect``."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from fairpremia.cli.options import FORMAT, PATH, Format, home_option, set_option
from fairpremia.cli.output import Row, print_json, print_rows, say, stream_query
from fairpremia.errors import InputError, UsageError
from fairpremia.tables import INPUT_TABLES
from fairpremia.tables.declarations import Table
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import Connection, connect

_Block = tuple[list[str], Iterator[Row]]


@click.command(short_help="Show how a file would be read.")
@click.argument("file", type=PATH)
@click.option("--table", metavar="NAME", help="Print only this table, of a file with several.")
@home_option
@set_option
@click.option("--format", "output_format", type=FORMAT, default="csv", help="[default: csv]")
def inspect(
    file: Path,
    table: str | None,
    home: Path | None,
    overrides: Sequence[str],
    output_format: Format,
) -> None:
    """Print the rows that a file yields, in the plain layout. Writes nothing.

    The layout recognised and the rejected rows go to standard error. Exits with 1 if a run would
    refuse the file.
    """
    if not file.is_file():
        problem = "is a folder; name one file" if file.is_dir() else "does not exist"
        raise UsageError(f"{file} {problem}.")
    refusals: list[InputError] = []
    blocks = _until_refused(_blocks(file, table, Home.at(home), overrides), refusals)
    if output_format is Format.JSON:
        print_json(dict(zip(names, row, strict=True)) for names, rows in blocks for row in rows)
    else:
        for position, (names, rows) in enumerate(blocks):
            if position:
                print()
            print_rows(names, rows, output_format)
    if refusals:
        raise refusals[0]


def _until_refused(blocks: Iterator[_Block], refusals: list[InputError]) -> Iterator[_Block]:
    """Let the rows already printed end properly, so that they are still valid JSON."""
    try:
        yield from blocks
    except InputError as refusal:
        refusals.append(refusal)


def _blocks(
    file: Path, wanted: str | None, home: Home, overrides: Sequence[str]
) -> Iterator[_Block]:
    """The column names and rows of each table in each part of the file."""
    from fairpremia.settings.loading import load_settings
    from fairpremia.sources.reading import pieces_of
    from fairpremia.warehouse.rules import check_with_pandas
    from fairpremia.warehouse.staging import MEMORY_LIMIT, Staging

    settings = load_settings(home.settings_file, overrides).input
    found: list[str] = []
    with tempfile.TemporaryDirectory(prefix="fairpremia-") as spill, connect(None) as connection:
        connection.execute("SET temp_directory = ?", [spill])
        connection.execute("SET memory_limit = ?", [MEMORY_LIMIT])
        staging = Staging(connection, check_with_pandas)
        staging.add(file, pieces_of(file, settings), settings)
        staging.finish()
        for part in staging.parts:
            say(f"{part.source_file}: {part.summary()}")
            for note in (f"tables: {', '.join(part.columns) or 'none'}", *part.notes):
                say(f"  {note}")
            for line, reason, row_text in stream_query(connection, part.rejected_lines)[1]:
                say(f"  line {line}: {reason}: {row_text}")
            found += part.columns
            for name in part.columns:
                if wanted in (None, name):
                    yield _plain_rows(connection, INPUT_TABLES[name], part.number)
        for part in staging.parts:
            staging.refuse_if_too_bad(part)
    if wanted is not None and wanted not in found:
        raise UsageError(f"{file} yields no table {wanted}, but {', '.join(found) or 'none'}.")


def _plain_rows(connection: Connection, table: Table, part: int) -> _Block:
    from fairpremia.warehouse.schema import column_list

    return stream_query(
        connection,
        f"SELECT {column_list(table.names)} FROM staged_{table.name} WHERE file_id = {part} "
        f"ORDER BY line, {column_list(table.key)}",
    )
