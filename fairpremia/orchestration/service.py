"""Keep the Prefect server and the schedules running together, and stop them together."""

import logging
import os
import signal
import time
from contextlib import ExitStack, suppress

from fairpremia.orchestration import server as servers
from fairpremia.orchestration.alerts import Alerts
from fairpremia.orchestration.children import child_process
from fairpremia.orchestration.watching import RunWatcher
from fairpremia.settings.serve import ServeSettings
from fairpremia.warehouse.home import Home

logger = logging.getLogger(__name__)

_LOOK_EVERY_SECONDS = 2
_SECRETS = {"auth", "alert_url"}


def serve_until_stopped(
    home: Home, port: int, settings: ServeSettings, overrides: list[str]
) -> None:
    """Return after Ctrl-C or SIGTERM; raise if the server or the scheduler dies.

    ``overrides`` are the ``KEY=VALUE`` settings that each scheduled run is given.
    """
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, _interrupt_once)
    servers.use_prefect_folder(home)
    auth = settings.auth.get_secret_value() if settings.auth else None
    auth = auth or os.environ.get("PREFECT_SERVER_API_AUTH_STRING")
    alerts = Alerts(settings.alert_url, home)

    with suppress(KeyboardInterrupt), servers.sole_service(home), ExitStack() as running:
        logger.info("Starting the Prefect server")
        with home.locked():  # a run's ephemeral server may be using Prefect's database
            server = running.enter_context(
                servers.started_server(home, port, auth, ephemeral=False)
            )
            server.wait_until_ready()
            watcher = RunWatcher(server.address, home, alerts)
            watcher.crash_orphans()
            servers.announce(home, server.address)

        log = home.prefect / "scheduler.log"
        scheduler = running.enter_context(
            child_process(
                "fairpremia.orchestration.scheduler_process",
                [str(home.root), settings.model_dump_json(exclude=_SECRETS), *overrides],
                server.address.client_environment(),
                log,
            )
        )
        if not scheduler.first_line():
            raise servers.failure("The schedules could not be set up", log)
        logger.info(
            "The Prefect UI is at %s%s", server.address.url, " (with a password)" * bool(auth)
        )
        for what, cron in (
            ("Download and run", settings.download_cron),
            ("Run", settings.run_cron),
        ):
            logger.info(
                "  %s: %s", what, f"{cron}, {settings.timezone}" if cron else "by hand only"
            )
        logger.info("Files put in %s are read by the next run. Ctrl-C stops all.", home.inbox)

        while server.process.is_running and scheduler.is_running:
            watcher.report_ended_runs()
            time.sleep(_LOOK_EVERY_SECONDS)
        error = (
            servers.failure("The Prefect server stopped", server.log)
            if scheduler.is_running
            else servers.failure("The scheduler stopped", log)
        )
        alerts.send("serve has stopped", str(error))
        raise error
    logger.info("Stopped.")


def _interrupt_once(number: int, frame: object) -> None:
    """A second signal must not cut the shutdown short."""
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    raise KeyboardInterrupt
