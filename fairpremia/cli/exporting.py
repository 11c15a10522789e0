"""``export``."""

import difflib
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fairpremia.cli.options import HomeOption, VersionOption
from fairpremia.cli.output import say
from fairpremia.errors import UsageError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published, resolve_version


class FileFormat(StrEnum):
    CSV = "csv"
    PARQUET = "parquet"
    XLSX = "xlsx"


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    file_format: Annotated[
        FileFormat, typer.Option("--format", help="A file a table, or one workbook.")
    ] = FileFormat.CSV,
    tables: Annotated[
        list[str] | None,
        typer.Option("--table", metavar="NAME", help="Write only this table; repeatable."),
    ] = None,
    version: VersionOption = None,
    home: HomeOption = None,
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
