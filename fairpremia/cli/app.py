"""The commands, in the order that ``--help`` lists them."""

from typing import Annotated

import typer

from fairpremia import __version__
from fairpremia.cli import (
    backtesting,
    downloading,
    exporting,
    inspecting,
    price,
    querying,
    replicating,
    reporting,
    running,
    serving,
    versioning,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fairpremia {__version__}")
        raise typer.Exit


@app.callback()
def _fairpremia(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, help="Print the release and exit."),
    ] = False,
) -> None:
    """What each bank's deposit insurance is worth once interest-rate risk is priced.

    Start with `fairpremia demo`.
    """


app.command()(running.demo)
app.command()(running.run)
app.command()(inspecting.inspect)
app.command()(downloading.download)
app.command()(serving.serve)
app.command()(querying.sql)
app.command()(reporting.report)
app.command()(exporting.export)
app.command()(price.price)
app.command()(replicating.replicate)
app.command()(backtesting.backtest)
app.command()(versioning.versions)
app.command()(versioning.diff)
app.command()(versioning.verify)
app.command()(versioning.rollback)
