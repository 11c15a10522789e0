"""``report``."""

from pathlib import Path
from typing import Annotated

import typer

from fairpremia.cli.options import HomeOption, SetOption
from fairpremia.cli.output import say
from fairpremia.errors import UsageError
from fairpremia.warehouse.home import Home


def report(
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE", help="Where to write.  [default: HOME/report.html]"),
    ] = None,
    overrides: SetOption = None,
    home: HomeOption = None,
) -> None:
    """Write the current version as one HTML page that works offline.

    Each run that publishes writes it too. Try --set report.charged_bp=8.
    """
    from fairpremia.report.page import write_report
    from fairpremia.settings.loading import load_settings

    place = Home.at(home)
    settings = load_settings(place.settings_file, overrides or ())
    for override in overrides or ():
        if not override.strip().startswith("report."):
            raise UsageError(
                f"--set {override} would not change the report, which shows results already "
                "published. Give it to `fairpremia run`."
            )
    path = out.expanduser().absolute() if out else place.report
    if path.is_dir() or (path.exists() and path.suffix.lower() not in (".html", ".htm")):
        raise UsageError(
            f"--out {out} exists, and is not a page to replace. Name a file that ends in .html."
        )
    write_report(place, path, settings.report)
    say(str(path), as_result=True)
