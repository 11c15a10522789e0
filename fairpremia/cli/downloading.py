"""``download``."""

from collections.abc import Sequence
from pathlib import Path

import click

from fairpremia.cli.options import home_option, set_option
from fairpremia.cli.output import say
from fairpremia.errors import DownloadError, UsageError
from fairpremia.warehouse.home import Home


@click.command(short_help="Fetch public data into the inbox.")
@click.argument("sources", nargs=-1, metavar="[SOURCE]...")
@home_option
@set_option
def download(sources: Sequence[str], home: Path | None, overrides: Sequence[str]) -> None:
    """Fetch the public data that HOME/inbox lacks. Follow it with `fairpremia run`.

    A SOURCE is fedinvest, fred, fed or fdic; the default is all four. The command fails if a
    source that you named fails, or if they all do.
    """
    from fairpremia.settings.loading import load_settings
    from fairpremia.sources.downloads import registry

    place = Home.at(home)
    settings = load_settings(place.settings_file, overrides).download
    for name in set(sources) - registry.SOURCES.keys():
        raise UsageError(f"There is no source {name}. They are {', '.join(registry.SOURCES)}.")
    place.create()
    n_files, failures = 0, []
    for name in dict.fromkeys(sources or registry.SOURCES):
        say(f"Downloading {name}: {registry.SOURCES[name].description}")
        try:
            n_files += len(registry.download(name, place.inbox, settings, say))
        except DownloadError as error:
            failures.append(f"{name}: {error}")
    if failures and (sources or len(failures) == len(registry.SOURCES)):
        raise DownloadError("\n".join([*failures, "What was fetched is whole, and is kept."]))
    for failure in failures:
        say(f"Warning: {failure}")
    say(f"New files in {place.inbox}: {n_files}. `fairpremia run` reads them.")
