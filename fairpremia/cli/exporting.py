"""``export``."""

import difflib
from collections.abc import Sequence
from pathlib import Path

import click

from fairpremia.cli.options import PATH, home_option, version_option
from fairpremia.cli.output import say
from fairpremia.errors import UsageError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published, resolve_version


@click.command(short_help="Write the result tables as CSV, Parquet or a workbook.")
@click.argument("folder", type=PATH, metavar="DIR")
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["csv", "parquet", "xlsx"]),
    default="csv",
    help="A file a table, or one workbook.  [default: csv]",
)
@click.option("--table", "tables", multiple=True, metavar="NAME", help="Only this; repeatable.")
@version_option
@home_option
def export(
    folder: Path, file_format: str, tables: Sequence[str], version: int | None, home: Path | None
) -> None:
    """Write the result tables, and the records of where they came from, into DIR."""
    from fairpremia.warehouse.export import EXPORTED, export_tables

    names = dict.fromkeys(tables or EXPORTED)
    for name in names.keys() - EXPORTED.keys():
        nearest = difflib.get_close_matches(name, EXPORTED, n=1, cutoff=0)[0]
        raise UsageError(f"There is no result table {name}. Did you mean {nearest}?")
    with open_published(Home.at(home)) as connection:
        version = resolve_version(connection, version)
        chosen = [EXPORTED[name] for name in names]
        say(f"Writing {len(chosen)} of the tables of version {version} as {file_format}")
        for path in export_tables(connection, version, chosen, folder.expanduser(), file_format):
            say(str(path), as_result=True)
