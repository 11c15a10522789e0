"""The schedules of ``fairpremia serve``. A test holds ``prefect.yaml`` to the same ones."""

from pathlib import Path
from typing import Any

from prefect.deployments.runner import EntrypointType
from prefect.schedules import Cron

from fairpremia.flows.download import download_and_run
from fairpremia.flows.run import run
from fairpremia.settings.serve import ServeSettings


def deployments(home: Path, settings: ServeSettings, overrides: list[str]) -> list[Any]:
    """``overrides`` are the ``KEY=VALUE`` settings that each scheduled run is given.

    The home's lock keeps runs apart. A concurrency limit would too, but a killed run never gives
    its slot back.
    """
    return [
        flow.to_deployment(
            name,
            schedules=[Cron(cron, timezone=settings.timezone)] if cron else [],
            parameters={"home": str(home), "settings": overrides},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for flow, name, cron in (
            (run, "weekday-inbox", settings.run_cron),
            (download_and_run, "weekday-download", settings.download_cron),
        )
    ]
