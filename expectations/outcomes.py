"""Keep what was checked and found in the ``validations`` table."""

from collections import Counter

import pandas as pd

from fairpremia.expectations.suites import expectation_for
from fairpremia.tables.records import VALIDATIONS
from fairpremia.warehouse.appending import append_frame
from fairpremia.warehouse.reading import Connection
from fairpremia.warehouse.rules import Rule


def record_outcomes(
    connection: Connection,
    version: int,
    source_file: str | None,
    checked: Counter[tuple[str, Rule]],
    failed: Counter[tuple[str, Rule]],
) -> None:
    """The counters hold rows by table and rule. Results have no ``source_file``."""
    rows = [
        {
            "version": version,
            "stage": "result" if source_file is None else "input",
            "table_name": table,
            "source_file": source_file,
            "expectation": expectation_for(rule).expectation_type,
            "description": str(rule),
            "n_checked": n_checked,
            "n_failed": failed[table, rule],
            "success": not failed[table, rule],
            "severity": "critical",
        }
        for (table, rule), n_checked in checked.items()
    ]
    append_frame(connection, "validations", VALIDATIONS.columns, pd.DataFrame(rows))
