"""``serve``."""

from collections.abc import Sequence
from pathlib import Path

import click

from fairpremia.cli.options import home_option, set_option
from fairpremia.errors import UsageError
from fairpremia.warehouse.home import Home


@click.command(short_help="Start the Prefect UI and the weekday schedules.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=4200,
    show_default=True,
    metavar="N",
    help="On 127.0.0.1; 0 takes a free one.",
)
@home_option
@set_option
def serve(port: int, home: Path | None, overrides: Sequence[str]) -> None:
    """Start the Prefect server, its UI and the weekday schedules, until Ctrl-C.

    The serve.* settings change the schedules and turn on a password. Any other --set is given to
    each scheduled run.
    """
    from fairpremia.orchestration.service import serve_until_stopped
    from fairpremia.settings.loading import load_settings

    place = Home.at(home)
    settings = load_settings(place.settings_file, overrides).serve
    for_runs = [each.strip() for each in overrides if not each.strip().startswith("serve.")]
    if any(each.startswith("download.fdic_api_key") for each in for_runs):
        raise UsageError(
            f"Put download.fdic_api_key in {place.settings_file}: the UI would show it."
        )
    serve_until_stopped(place, port, settings, for_runs)
