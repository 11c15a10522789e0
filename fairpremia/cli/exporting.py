"""``export``."""

import difflib
from collections.abc import Sequence
from pathlib import Path

import click

from fairpremia.answers.selection import choose_date, read_month, show_version
from fairpremia.cli.options import PATH, home_option, version_option
from fairpremia.cli.output import say
from fairpremia.errors import UsageError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published, scalar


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
@click.option("--as-of", multiple=True, metavar="DATE", help="Only this date's rows; repeatable.")
@version_option
@home_option
def export(
    folder: Path,
    file_format: str,
    tables: Sequence[str],
    as_of: Sequence[str],
    version: int | None,
    home: Path | None,
) -> None:
    """Write the result tables, and the records of where they came from, into DIR.

    A workbook opens on a summary, and has a dictionary of its sheets and columns.
    """
    from fairpremia.warehouse.export import EXPORTED, Export, export_files

    names = dict.fromkeys(tables or EXPORTED)
    for name in names.keys() - EXPORTED.keys():
        nearest = difflib.get_close_matches(name, EXPORTED, n=1, cutoff=0)[0]
        raise UsageError(f"There is no result table {name}. Did you mean {nearest}?")
    months = list(map(read_month, as_of))
    with open_published(Home.at(home)) as connection:
        version = show_version(connection, version)
        priced = scalar(connection, "SELECT arg_max(as_of_dates, version) FROM versions")
        dates = [choose_date(priced, day, f"Version {version} has no results") for day in months]
        chosen = Export(version, [EXPORTED[name] for name in names], dates)
        say(f"Writing {len(names)} of the tables of version {version} as {file_format}")
        if file_format == "xlsx":
            from fairpremia.workbook.writing import write_workbook

            paths = [write_workbook(connection, chosen, folder.expanduser())]
        else:
            paths = list(export_files(connection, chosen, folder.expanduser(), file_format))
    for path in paths:
        say(str(path), as_result=True)
