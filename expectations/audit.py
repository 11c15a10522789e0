"""The last check before a version is published.

DuckDB sums up the rows that the version adds and the tables that it changes, and Great Expectations
judges all of those summaries in one suite.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairpremia.errors import AuditError
from fairpremia.expectations.invariant import Invariant
from fairpremia.expectations.invariants import INVARIANTS
from fairpremia.expectations.outcomes import Outcome, Severity, record
from fairpremia.expectations.scope import Scope
from fairpremia.expectations.suites import (
    Expectation,
    between,
    check_with_expectations,
    expectation_for,
    unexpected,
)
from fairpremia.expectations.summaries import Operands, stored_summaries
from fairpremia.expectations.surprises import Plausible, plausibility_checks
from fairpremia.tables.declarations import Table
from fairpremia.warehouse.reading import Connection, records
from fairpremia.warehouse.rules import Rule, check_rows, check_with_pandas
from fairpremia.warehouse.schema import column_list


@dataclass(frozen=True)
class _Check:
    table: str
    description: str
    n_checked: int
    expectation: Expectation
    summary: Operands
    explain: Callable[[NDArray[np.intp]], tuple[int, str]]
    """Given the positions in ``summary`` that failed: how many rows fail, and what was found."""
    severity: Severity = Severity.CRITICAL


def audit_results(connection: Connection, version: int) -> None:
    """Raise AuditError if a rule or an invariant is broken; record all else in ``validations``."""
    scope = Scope(connection, version)
    checks = [check for check in _checks(scope) if check.n_checked]
    failures = unexpected([(check.expectation, check.summary) for check in checks])
    outcomes = []
    for check, positions in zip(checks, failures, strict=True):
        n_failed, finding = check.explain(positions) if len(positions) else (0, None)
        if n_failed and check.severity is Severity.CRITICAL:
            raise AuditError(
                f"The audit of {check.table} failed: {n_failed:,} of {check.n_checked:,} rows "
                f"break the rule that {check.description}. {finding} Nothing was published. This "
                "is a fault in fairpremia; until it is fixed, --only or --as-of can leave those "
                "rows out."
            )
        outcome = Outcome(
            check.table, check.expectation.name, check.description, check.n_checked, n_failed
        )
        stage = "input" if check.severity is Severity.INFO else "result"
        outcomes.append(replace(outcome, severity=check.severity, finding=finding, stage=stage))
    record(connection, version, outcomes)


def _checks(scope: Scope) -> Iterator[_Check]:
    for table in scope.changed:
        yield from _declared_rules(scope, table)
        key = column_list(table.key)
        once = f"SELECT {key}, count(*) = 1 AS holds FROM {table.name} GROUP BY {key}"
        yield _whole_table(scope, Invariant(table.name, "each key has one row", once))
    changed = {table.name for table in scope.changed}
    for invariant in INVARIANTS:
        if invariant.by is None or scope.dates[invariant.by] or invariant.table in changed:
            yield _whole_table(scope, invariant)
    yield from map(_plausibility, plausibility_checks(scope))


def _declared_rules(scope: Scope, table: Table) -> Iterator[_Check]:
    rules = list(check_rows(table, pd.DataFrame(columns=table.names), check_with_pandas))
    n_rows, summaries = stored_summaries(scope.connection, rules, scope.added_rows(table))
    for rule, summary in zip(rules, summaries, strict=True):
        explain = partial(_rows_that_break, scope, table, rule)
        yield _Check(table.name, str(rule), n_rows, expectation_for(rule), summary, explain)


def _rows_that_break(scope: Scope, table: Table, rule: Rule, _: object) -> tuple[int, str]:
    frame = scope.connection.execute(scope.added_rows(table)).df()
    positions = check_with_expectations([rule], frame)[rule]
    if not len(positions):  # a stored NaN, which reaches pandas as a null
        return 1, "A value is not a number."
    row = frame.iloc[positions[0]].to_dict()
    return len(
        positions
    ), f"The first is at {_place({n: row[n] for n in table.key})}: {rule.reason(row)}."


def _whole_table(scope: Scope, invariant: Invariant) -> _Check:
    rows, broken = scope.narrowed(invariant.query), "holds IS NOT TRUE"
    counts = f"SELECT count(*), count(*) FILTER ({broken}) FROM ({rows})"
    n_checked, n_failed = scope.connection.execute(counts).fetchall()[0]

    def explain(_: object) -> tuple[int, str]:
        first = f"SELECT * EXCLUDE holds FROM ({rows}) WHERE {broken} ORDER BY ALL LIMIT 1"
        return n_failed, f"The first is at {_place(records(scope.connection, first)[0])}."

    summary = (pd.Series([n_failed]),)
    table, description = invariant.table, invariant.description
    return _Check(
        table, description, n_checked, between(0, 0), summary, explain, invariant.severity
    )


def _plausibility(check: Plausible) -> _Check:
    def explain(positions: NDArray[np.intp]) -> tuple[int, str]:
        n_others = len(positions) - 1
        others = f" ({n_others:,} more like it, at other dates or by other estimators)"
        first = check.say(check.rows.iloc[positions[0]])
        return len(
            positions
        ), f"{first}{others if n_others else ''}. Check the inputs and settings."

    expectation, summary = between(check.low, check.high), (check.values,)
    n_checked = len(check.rows)
    return _Check(
        "premia", check.description, n_checked, expectation, summary, explain, Severity.WARNING
    )


def _place(key: Mapping[str, object]) -> str:
    return ", ".join(f"{name} {value}".removesuffix(" 00:00:00") for name, value in key.items())
