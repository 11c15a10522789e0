"""Prefect's runner, which starts the runs: ``python -m ... HOME SETTINGS [KEY=VALUE...]``."""

import asyncio
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

from prefect.runner import Runner

from fairpremia.flows.deployments import deployments
from fairpremia.orchestration.children import exit_with_descendants, stop_with_parent, tell_parent
from fairpremia.settings.serve import ServeSettings


def main(home: Path, settings: ServeSettings, overrides: list[str]) -> None:
    # After an outage every missed run is due, and each would hold its memory while it waited.
    runner = Runner(name="fairpremia", limit=1, pause_on_shutdown=False)
    for deployment in deployments(home, settings, overrides):
        runner.add_deployment(deployment)
    stop_with_parent(lambda: os.kill(os.getpid(), signal.SIGTERM))
    tell_parent("deployed")
    asyncio.run(runner.start())


if __name__ == "__main__":
    with suppress(SystemExit):
        main(Path(sys.argv[1]), ServeSettings.model_validate_json(sys.argv[2]), sys.argv[3:])
    exit_with_descendants()
