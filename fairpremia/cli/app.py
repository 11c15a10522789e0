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


for command, summary in (
    (running.demo, "Run everything on a simulated market."),
    (running.run, "Read new files, price every bank, and publish a version."),
    (inspecting.inspect, "Show how a file would be read."),
    (downloading.download, "Fetch public data into the inbox."),
    (serving.serve, "Start the Prefect UI and the weekday schedules."),
    (querying.sql, "Run a read-only query."),
    (reporting.report, "Write the HTML report."),
    (exporting.export, "Write the result tables as CSV, Parquet or a workbook."),
    (price.price, "Ask what-if questions about one portfolio."),
    (replicating.replicate, "Recompute the five papers' tables and figures."),
    (backtesting.backtest, "Show where failed banks had ranked."),
    (versioning.versions, "List the published versions."),
    (versioning.diff, "Show what moved between two versions, and why."),
    (versioning.verify, "Compute a version again, and compare."),
    (versioning.rollback, "Publish an old version again."),
):
    app.command(short_help=summary)(command)
