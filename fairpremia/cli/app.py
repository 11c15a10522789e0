"""The commands, in the order that ``--help`` lists them."""

import click

from fairpremia.cli import (
    backtesting,
    bank,
    calibrating,
    correcting,
    downloading,
    exporting,
    inspecting,
    price,
    querying,
    replicating,
    reporting,
    running,
    serving,
    stressing,
    versioning,
)
from fairpremia.version import __version__


class _InOrderAdded(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_InOrderAdded,
    commands=[
        running.demo,
        running.run,
        inspecting.inspect,
        downloading.download,
        serving.serve,
        bank.bank,
        stressing.stress,
        querying.sql,
        reporting.report,
        exporting.export,
        price.price,
        replicating.replicate,
        backtesting.backtest,
        calibrating.calibrate,
        versioning.versions,
        versioning.diff,
        versioning.verify,
        correcting.rollback,
        correcting.files,
        correcting.withdraw,
        versioning.prune,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="fairpremia %(version)s")
def app() -> None:
    """What each bank's deposit insurance is worth once interest-rate risk is priced.

    Start with `fairpremia demo`.
    """
