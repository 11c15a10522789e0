"""The options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


HomeOption = Annotated[
    Path | None,
    typer.Option(
        "--home",
        metavar="DIR",
        help="The folder of the warehouse, settings and inbox.  "
        "[default: $FAIRPREMIA_HOME, or ./fairpremia-home]",
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the rows.")]
VersionOption = Annotated[
    int | None, typer.Option("--version", metavar="N", help="Use version N.  [default: current]")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a setting of HOME/fairpremia.toml; repeatable."
    ),
]
