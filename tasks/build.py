"""One run's progress from files to a published version."""

import logging
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from fairpremia.settings.loading import result_settings
from fairpremia.tasks.calculation import Calculation
from fairpremia.tasks.code_version import code_version
from fairpremia.tasks.dates import default_dates
from fairpremia.tasks.ingest import Intake, keep_apart_from_demo
from fairpremia.tasks.request import Request
from fairpremia.warehouse import versions
from fairpremia.warehouse.draft import Draft
from fairpremia.warehouse.reading import scalar

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    version: int
    """The current version after the run."""
    published: bool
    """False if nothing had changed."""


class Build:
    """Call ``new_files``, ``ingest`` each, ``begin_calculation``, ``audit``, then ``publish``.

    Great Expectations is imported where it is used: it takes seconds, and a run that finds
    nothing changed has no need of it.
    """

    __slots__ = (
        "_connection",
        "_draft",
        "_intake",
        "request",
        "version",
    )  # so that Prefect cannot walk it

    def __init__(self, draft: Draft, request: Request, flow_run_id: str | None = None) -> None:
        keep_apart_from_demo(draft, request)
        self.request = request
        self.version = versions.begin_version(draft.connection, flow_run_id)
        self._draft = draft
        self._connection = draft.connection
        self._intake = Intake(draft.connection, request, self.version)

    def new_files(self) -> list[Path]:
        return self._intake.new_files()

    def ingest(self, path: Path) -> None:
        self._intake.ingest(path)

    def begin_calculation(self) -> Calculation | None:
        """None if the inputs, dates, estimators, settings and code are the current version's."""
        dates, messages = self.request.as_of_dates, list[str]()
        if not dates:
            dates, messages = default_dates(self._connection, date.today())
        recipe = versions.Recipe(
            last_file_id=scalar(self._connection, "SELECT count(*) FROM input_files"),
            as_of_dates=dates,
            estimators=tuple(estimator.value for estimator in self.request.estimators),
            settings=result_settings(self.request.settings),
            code_version=code_version(),
        )
        if self.version > 1 and recipe == versions.recipe_of(self._connection, self.version - 1):
            return None
        calculation = Calculation(self._connection, self.version, recipe)
        calculation.workspace.messages.extend(messages)
        return calculation

    def audit(self) -> None:
        from fairpremia.expectations.audit import audit_results

        logger.info("Auditing the results")
        audit_results(self._connection, self.version)

    def publish(self, calculation: Calculation) -> Outcome:
        messages = calculation.workspace.messages
        versions.update_version(self._connection, self.version, messages=messages)
        self._draft.publish()
        logger.info("Version %d is in the warehouse", self.version)
        return Outcome(self.version, published=True)

    def unchanged(self) -> Outcome:
        logger.info("Inputs, settings and code are those of version %d", self.version - 1)
        return Outcome(self.version - 1, published=False)
