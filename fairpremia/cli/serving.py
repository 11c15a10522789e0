"""``serve``."""

from typing import Annotated

import typer

from fairpremia.cli.options import HomeOption, SetOption
from fairpremia.warehouse.home import Home


def serve(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="On 127.0.0.1; 0 takes a free one.")
    ] = 4200,
    home: HomeOption = None,
    overrides: SetOption = None,
) -> None:
    """Start the Prefect server, its UI and the weekday schedules, until Ctrl-C.

    The serve.* settings change the schedules and turn on a password.
    """
    from fairpremia.orchestration.service import serve_until_stopped
    from fairpremia.settings.loading import load_settings

    place = Home.at(home)
    serve_until_stopped(place, port, load_settings(place.settings_file, overrides or ()).serve)
