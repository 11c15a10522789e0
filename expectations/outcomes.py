"""Keep what was checked and found in the ``validations`` table."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from fairpremia.expectations.suites import expectation_for
from fairpremia.tables.records import VALIDATIONS
from fairpremia.warehouse.appending import append_frame
from fairpremia.warehouse.reading import Connection
from fairpremia.warehouse.staging import Staged


class Severity(StrEnum):
    CRITICAL = "critical"
    """A failure sends an input's row to quarantine, or stops the version."""
    WARNING = "warning"
    """The version is published, with the finding beside it."""
    INFO = "info"
    """The rows concerned already say so themselves."""


@dataclass(frozen=True)
class Outcome:
    """A row of ``validations``."""

    table_name: str
    expectation: str
    description: str
    n_checked: int
    n_failed: int
    severity: Severity = Severity.CRITICAL
    finding: str | None = None
    stage: str = "result"
    source_file: str | None = None


def record(connection: Connection, version: int, outcomes: Iterable[Outcome]) -> None:
    rows = [vars(each) | {"version": version, "success": not each.n_failed} for each in outcomes]
    append_frame(connection, "validations", VALIDATIONS.columns, pd.DataFrame(rows))


def record_inputs(connection: Connection, version: int, parts: Iterable[Staged]) -> None:
    outcomes = (
        Outcome(
            table,
            expectation_for(rule).name,
            str(rule),
            n_checked,
            part.failed[table, rule],
            stage="input",
            source_file=part.source_file,
        )
        for part in parts
        for (table, rule), n_checked in part.checked.items()
    )
    record(connection, version, outcomes)
