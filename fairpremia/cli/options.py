"""The options that several commands share."""

from enum import StrEnum
from pathlib import Path

import click


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


PATH = click.Path(path_type=Path, readable=False)
"""Unchecked, because each command has more to say about a wrong path."""
FORMAT = click.Choice(Format, case_sensitive=False)

home_option = click.option(
    "--home",
    type=PATH,
    metavar="DIR",
    help="The folder of the warehouse, settings and inbox.  "
    "[default: $FAIRPREMIA_HOME, or ./fairpremia-home]",
)
format_option = click.option(
    "--format", "output_format", type=FORMAT, default="table", help="How to print the rows."
)
version_option = click.option(
    "--version", type=int, metavar="N", help="Use version N.  [default: current]"
)
set_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a setting of HOME/fairpremia.toml; repeatable.",
)
