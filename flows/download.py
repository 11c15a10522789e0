"""From nothing to premia: fetch public data, then run."""

from collections.abc import Sequence
from typing import Literal

from prefect import flow

from fairpremia.errors import DownloadError
from fairpremia.flows.run import explained_in_prefect, run
from fairpremia.settings.loading import load_settings
from fairpremia.sources.downloads.registry import SOURCES
from fairpremia.tasks import pipeline
from fairpremia.tasks.run import Outcome
from fairpremia.warehouse.home import Home


@flow(name="fairpremia-download", description="Fetch public data into the inbox, then run.")
def download_and_run(
    home: str = "",
    sources: Sequence[Literal["fedinvest", "fred", "fed", "fdic"]] = (),
    settings: Sequence[str] = (),
) -> Outcome:
    """Fetch what the inbox lacks, then run on it.

    One publisher's outage holds back neither the others nor the run, but it fails this flow.

    Args:
        home: The folder of the warehouse, settings and inbox, as an absolute path.
        sources: The publishers to ask. Leave empty for all.
        settings: KEY=VALUE overrides of the home's fairpremia.toml, such as download.retries=8.
    """
    failures = []
    with explained_in_prefect():
        place = Home.at(home)
        download_settings = load_settings(place.settings_file, settings).download
        place.create()
        for source in sources or SOURCES:
            try:
                pipeline.download_source(source, place, download_settings)
            except DownloadError as error:
                failures.append(f"{source}: {error}")
        if failures and not any(path.is_file() for path in place.inbox.rglob("*")):
            raise DownloadError("\n".join(failures))
    outcome = run(str(place.root), settings=settings)
    with explained_in_prefect():
        if failures:
            ran = f"The run went ahead without them; version {outcome.version} is current."
            raise DownloadError("\n".join([*failures, ran]))
    return outcome
