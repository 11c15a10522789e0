"""The last check before a version is published."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from fairpremia.errors import AuditError
from fairpremia.expectations.outcomes import record_outcomes
from fairpremia.expectations.suites import check_with_expectations
from fairpremia.tables import RESULT_TABLES
from fairpremia.tables.declarations import Table
from fairpremia.warehouse.reading import Connection, records
from fairpremia.warehouse.rules import Rule, check_rows
from fairpremia.warehouse.schema import column_list

_VECTORS_PER_BATCH = 250
"""Of 2,048 rows each: about half a million rows in memory at a time."""


def audit_results(connection: Connection, version: int) -> None:
    """Check the rows that ``version`` adds; the others passed when they were first published."""
    checked: Counter[tuple[str, Rule]] = Counter()
    for table in RESULT_TABLES.values():
        for frame in _added_rows(connection, table, version):
            for rule, positions in check_rows(table, frame, check_with_expectations).items():
                checked[table.name, rule] += len(frame)
                if len(positions):
                    row = frame.iloc[positions[0]].to_dict()
                    key = {name: row[name] for name in table.key}
                    raise _failure(table, f"{rule}", len(positions), key, rule.reason(row))
        _check_key(connection, table)
    record_outcomes(connection, version, None, checked, Counter())


def _added_rows(connection: Connection, table: Table, version: int) -> Iterator[pd.DataFrame]:
    scalars = [column.name for column in table.columns if not column.type.endswith("[]")]
    result = connection.execute(f"""
        SELECT {column_list(scalars)} FROM store.{table.name}
        WHERE unit IN (SELECT unit FROM store.spans WHERE first_version = {version})
    """)
    while len(frame := result.fetch_df_chunk(_VECTORS_PER_BATCH)):
        yield frame


def _check_key(connection: Connection, table: Table) -> None:
    """Old and new rows together must have one row a key, which no batch can see by itself."""
    key = column_list(table.key)
    repeated = records(
        connection, f"SELECT {key} FROM {table.name} GROUP BY ALL HAVING count(*) > 1"
    )
    if repeated:
        raise _failure(table, "each key has one row", len(repeated), repeated[0], "it is repeated")


def _failure(
    table: Table, check: str, n_rows: int, key: dict[str, object], reason: str
) -> AuditError:
    where = ", ".join(f"{name} {value}" for name, value in key.items())
    return AuditError(
        f"The audit of {table.name} failed: {n_rows:,} rows break the rule that {check}. The "
        f"first is at {where}: {reason}. Nothing was published. This is a fault in fairpremia; "
        "until it is mended, --only or --as-of can leave those rows out."
    )
