"""``run`` and ``demo``."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fairpremia.cli.options import PATH, Format, format_option, home_option, set_option
from fairpremia.cli.output import say
from fairpremia.cli.summary import print_summary
from fairpremia.errors import UsageError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published
from fairpremia.warehouse.simulated import holds_only_demo, list_as_demo

if TYPE_CHECKING:
    from fairpremia.tasks.run import Outcome

_dask_option = click.option(
    "--dask", metavar="ADDRESS", help="Compute on this Dask scheduler; `local` starts one."
)


@click.command(short_help="Read new files, price every bank, and publish a version.")
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH]...")
@click.option(
    "--as-of",
    multiple=True,
    metavar="DATE",
    help="A month-end to price; repeatable.  [default: each quarter-end at which a bank reports, "
    "and the latest whole month that has a curve]",
)
@click.option(
    "--only", multiple=True, metavar="ESTIMATOR,...", help="Run only these.  [default: all]"
)
@click.option(
    "--reload",
    is_flag=True,
    help="Read each PATH again, as the newest; without one, every loaded file that still exists.",
)
@click.option(
    "--scenario",
    metavar="NAME",
    help="Run in HOME/scenarios/NAME, which starts as a copy, and print how it differs. The "
    "home's own results do not change.",
)
@_dask_option
@home_option
@set_option
@format_option
def run(
    paths: Sequence[Path],
    as_of: Sequence[str],
    only: Sequence[str],
    reload: bool,
    scenario: str | None,
    dask: str | None,
    home: Path | None,
    overrides: Sequence[str],
    output_format: Format,
) -> None:
    """Read new files, price every bank, and publish a version if anything has changed.

    Each PATH is a file or a folder; the default is HOME/inbox.
    """
    from fairpremia.cli.scenarios import open_scenario, print_difference, warn_of_drops
    from fairpremia.tasks.request import make_request

    place = Home.at(home)
    if scenario is None:
        outcome = _run(place, paths, as_of, only, overrides, dask, reload)
        print_summary(place, outcome.version, outcome.published, output_format)
        if outcome.published:
            warn_of_drops(place, outcome.version)
        return
    make_request(place.root, paths, as_of, only, overrides)  # a mistake must leave no copy behind
    copy = open_scenario(place, scenario)
    _run(copy, paths, as_of, only, overrides, dask, reload)
    print_difference(place, copy, output_format)


@click.command(short_help="Run everything on a simulated market.")
@_dask_option
@home_option
@set_option
@format_option
def demo(
    dask: str | None, home: Path | None, overrides: Sequence[str], output_format: Format
) -> None:
    """Write a simulated market in the vendors' layouts, and run everything on it.

    It never mixes with your own data: a home that has both keeps the demo in HOME/demo.
    """
    from fairpremia.sources.sample.market import DEMO_PAST_YEARS, write_sample

    place = Home.at(home)
    if _has_own_data(place):
        place = place.demo
        if _has_own_data(place):
            raise UsageError(f"{place.root} holds your own data. Name another folder with --home.")
        say(f"This home holds your own data, so the demo uses --home {place.root}")
    with place.locked():
        say(f"Writing a simulated market to {place.simulated}")
        files = write_sample(place.simulated, n_past_years=DEMO_PAST_YEARS)
        list_as_demo(place, files)
    outcome = _run(place, files, [], [], overrides, dask)
    print_summary(place, outcome.version, outcome.published, output_format)


def _has_own_data(home: Home) -> bool:
    if not home.warehouse.exists():
        return False
    with open_published(home) as connection:
        return not holds_only_demo(connection)


def _run(
    home: Home,
    paths: Sequence[Path],
    as_of: Sequence[str],
    only: Sequence[str],
    overrides: Sequence[str],
    dask: str | None,
    reload: bool = False,
) -> "Outcome":
    from fairpremia.orchestration.connecting import prefect_server
    from fairpremia.tasks.request import check_dask, make_request

    # A mistake in the command is reported now, not after the server has started.
    request = make_request(home.root, paths, as_of, only, overrides)
    check_dask(dask)
    with prefect_server(home):
        from fairpremia.flows.run import run as run_flow

        return run_flow(
            str(home.root),
            [str(path.expanduser().resolve()) for path in paths],
            list(request.as_of_dates),
            list(request.estimators),
            overrides,
            dask or "",
            reload,
        )
