"""Follow a home's runs from ``serve``: say how each ended, and raise the alerts."""

import logging
import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import Any

import duckdb

from fairpremia.errors import FairpremiaError
from fairpremia.orchestration.alerts import Alerts
from fairpremia.orchestration.server import Address, ServerError
from fairpremia.warehouse.health import input_ages, stale_warning, surprises
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published, records

logger = logging.getLogger(__name__)

FlowRun = dict[str, Any]

_UNDER_WAY = ("PENDING", "RUNNING", "CANCELLING")
_ENDED = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")
_RUNS_LOOKED_AT = 50
_CRASHED = {
    "type": "CRASHED",
    "message": "Its process was stopped before it ended. The next run takes up its work.",
}
_PREFECTS_PREFACE = re.compile(r"^Flow run encountered an exception[.:] (\w+Error: )?")


class RunWatcher:
    def __init__(self, server: Address, home: Home, alerts: Alerts) -> None:
        self._server = server
        self._home = home
        self._alerts = alerts
        self._reported = {run["id"] for run in self._runs(_ENDED)}
        self._stale_alert_sent_on: date | None = None

    def crash_orphans(self) -> None:
        """End the runs that a kill or a power cut left under way. Hold the home's lock."""
        for orphan in self._runs(_UNDER_WAY):
            family = [run["id"] for run in self._with_subflows(orphan)]
            for kind in ("task_runs", "flow_runs"):
                which = {"flow_runs": {"id": {"any_": family}}}
                which[kind] = which.get(kind, {}) | _in_state(_UNDER_WAY)
                for run in self._server.ask("POST", f"/{kind}/filter", which):
                    change = {"state": _CRASHED, "force": True}
                    self._server.ask("POST", f"/{kind}/{run['id']}/set_state", change)

    def report_ended_runs(self) -> None:
        try:
            for run in reversed(self._runs(_ENDED)):
                if run["id"] not in self._reported:
                    self._report(run)
                    self._reported.add(run["id"])
        except ServerError:
            pass  # a busy server is asked again, and `serve` notices one that has died

    def _report(self, run: FlowRun) -> None:
        name = self._name_of(run)
        outcome, surprising, stale = self._published({r["id"] for r in self._with_subflows(run)})
        ending = run["state_type"].lower()
        why = (
            ""
            if ending == "completed"
            else _PREFECTS_PREFACE.sub("", run["state"]["message"] or "")
        )
        summary = "\n".join(filter(None, [f"{name} {ending}. {outcome}", why]))
        logger.info("%s  %s", f"{datetime.now():%Y-%m-%d %H:%M}", summary.replace("\n", "\n  "))
        for warning in filter(None, [*surprising, stale]):
            logger.warning("  Warning: %s", warning)

        if ending in ("failed", "crashed"):
            self._alerts.send(f"{name} {ending}", summary)
        if surprising:
            self._alerts.send("a version has surprises", "\n".join([summary, *surprising]))
        if stale and self._stale_alert_sent_on != date.today():
            self._stale_alert_sent_on = date.today()
            self._alerts.send("the inputs are stale", stale)

    def _published(self, run_ids: set[str]) -> tuple[str, list[str], str | None]:
        """What those runs published, its surprises, and the warning of stale inputs."""
        if not self._home.warehouse.exists():
            return "Nothing has been published yet.", [], None
        try:
            with open_published(self._home) as connection:
                stale = stale_warning(connection, input_ages(connection, date.today()))
                versions = records(
                    connection, "SELECT version, flow_run_id FROM versions ORDER BY 1"
                )
                for version in (
                    row["version"] for row in versions if row["flow_run_id"] in run_ids
                ):
                    return f"Published version {version}.", surprises(connection, version), stale
                return f"Version {versions[-1]['version']} is still current.", [], stale
        except (FairpremiaError, duckdb.Error) as error:
            return f"The warehouse cannot be read: {error}", [], None

    def _runs(self, states: Iterable[str]) -> list[FlowRun]:
        """The latest runs of our two flows, newest first, without their subflows."""
        which = {
            "flows": {"name": {"like_": "fairpremia-"}},
            "flow_runs": {"parent_task_run_id": {"is_null_": True}} | _in_state(states),
            "sort": "EXPECTED_START_TIME_DESC",
            "limit": _RUNS_LOOKED_AT,
        }
        runs: list[FlowRun] = self._server.ask("POST", "/flow_runs/filter", which)
        return [run for run in runs if Home.at(run["parameters"].get("home")) == self._home]

    def _with_subflows(self, run: FlowRun) -> Iterator[FlowRun]:
        yield run
        which = {"flow_runs": {"parent_flow_run_id": {"any_": [run["id"]]}}}
        for subflow in self._server.ask("POST", "/flow_runs/filter", which):
            yield from self._with_subflows(subflow)

    def _name_of(self, run: FlowRun) -> str:
        if not run["deployment_id"]:
            return "A run by hand"
        return str(self._server.ask("GET", f"/deployments/{run['deployment_id']}")["name"])


def _in_state(states: Iterable[str]) -> dict[str, Any]:
    return {"state": {"type": {"any_": list(states)}}}
