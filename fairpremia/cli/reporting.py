"""``report``."""

from collections.abc import Sequence
from pathlib import Path

import click

from fairpremia.cli.options import PATH, home_option, set_option, version_option
from fairpremia.cli.output import say
from fairpremia.errors import UsageError
from fairpremia.warehouse.home import Home


@click.command(short_help="Write the HTML report.")
@click.option("--out", type=PATH, metavar="FILE", help="[default: HOME/report.html]")
@click.option("--as-of", metavar="DATE", help="Open at this date, and hold its details.")
@version_option
@home_option
@set_option
def report(
    out: Path | None,
    as_of: str | None,
    version: int | None,
    home: Path | None,
    overrides: Sequence[str],
) -> None:
    """Write a version as one HTML page that works offline.

    Each run writes it too. With --version or --as-of the page gets a name of its own, such as
    HOME/report-version-3.html. Try --set report.charged_bp=8.
    """
    from fairpremia.answers.selection import read_month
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
    day = read_month(as_of)
    stem = "-".join(
        map(str, filter(None, (place.report.stem, version and f"version-{version}", day)))
    )
    path = out.expanduser().absolute() if out else place.report.with_stem(stem)
    if path.is_dir() or (path.exists() and path.suffix.lower() not in (".html", ".htm")):
        raise UsageError(
            f"{path} exists, and is not a page to replace. Name a file that ends in .html."
        )
    write_report(place, path, settings.report, version, day)
    say(str(path), as_result=True)
