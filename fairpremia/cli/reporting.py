"""``report``."""

from collections.abc import Sequence
from pathlib import Path

import click

from fairpremia.cli.options import PATH, home_option, set_option
from fairpremia.cli.output import say
from fairpremia.errors import UsageError
from fairpremia.warehouse.home import Home


@click.command(short_help="Write the HTML report.")
@click.option("--out", type=PATH, metavar="FILE", help="[default: HOME/report.html]")
@home_option
@set_option
def report(out: Path | None, home: Path | None, overrides: Sequence[str]) -> None:
    """Write the current version as one HTML page that works offline.

    Each run writes it too. Try --set report.charged_bp=8.
    """
    from fairpremia.report.page import write_report
    from fairpremia.settings.loading import load_settings

    place = Home.at(home)
    settings = load_settings(place.settings_file, overrides)
    for override in overrides:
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
