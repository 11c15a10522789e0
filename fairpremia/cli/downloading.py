"""``download``."""

from typing import Annotated

import typer

from fairpremia.cli.options import HomeOption, SetOption
from fairpremia.cli.output import say
from fairpremia.errors import DownloadError, UsageError
from fairpremia.warehouse.home import Home


def download(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SOURCE]...", help="fedinvest, fred, fed or fdic.  [default: all]"),
    ] = None,
    home: HomeOption = None,
    overrides: SetOption = None,
) -> None:
    """Fetch the public data that HOME/inbox lacks. Follow it with `fairpremia run`."""
    from fairpremia.settings.loading import load_settings
    from fairpremia.sources.downloads import registry

    place = Home.at(home)
    settings = load_settings(place.settings_file, overrides or ()).download
    for name in set(sources or ()) - registry.SOURCES.keys():
        raise UsageError(f"There is no source {name}. They are {', '.join(registry.SOURCES)}.")
    place.create()
    n_files, failures = 0, []
    for name in dict.fromkeys(sources or registry.SOURCES):
        say(f"Downloading {name}: {registry.SOURCES[name].description}")
        try:
            n_files += len(registry.download(name, place.inbox, settings, say))
        except DownloadError as error:
            failures.append(f"{name}: {error}")
    if failures:
        raise DownloadError("\n".join([*failures, "What was fetched is whole, and is kept."]))
    say(f"New files in {place.inbox}: {n_files}. `fairpremia run` reads them.")
