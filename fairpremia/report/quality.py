"""What was checked, what was set aside, and what could not be priced."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fairpremia.report.charts import in_usual_order
from fairpremia.warehouse.reading import Connection, records

_MOST_ROWS = 10

_STATUSES = """
    SELECT estimator, count(*) AS n, count_if(status = 'ok')::BIGINT AS n_ok,
           count_if(status = 'insolvent')::BIGINT AS n_insolvent,
           count_if(status = 'insufficient_data')::BIGINT AS n_short_of_data,
           count_if(status IN ('no_solution', 'not_converged'))::BIGINT AS n_unsolved
    FROM premia GROUP BY estimator
"""
# Reasons that differ only in their figures are one kind of reason.
_KIND = r"regexp_replace(reason, '[-+]?\d[\d.,e+-]*', '#', 'g')"
_UNPRICED = f"""
    SELECT min(reason) AS reason, sum(n)::BIGINT AS n, count(*) > 1 AS varies
    FROM (SELECT reason, count(*) AS n FROM premia
          WHERE status NOT IN ('ok', 'insolvent') GROUP BY reason)
    GROUP BY {_KIND} ORDER BY 2 DESC, 1 LIMIT {_MOST_ROWS}
"""
_QUARANTINE = f"""
    SELECT source_file, count(*) AS n, min(line) AS first_line, arg_min(reason, line) AS reason,
           sum(count(*)) OVER ()::BIGINT AS n_in_all
    FROM quarantine GROUP BY source_file, {_KIND} ORDER BY n DESC, 1, 3, 4 LIMIT {_MOST_ROWS}
"""
_CHECKS = """
    SELECT count(*) AS n, count(*) FILTER (NOT success) AS n_failed,
           count(*) FILTER (stage = 'result') AS n_of_results
    FROM validations
    WHERE version <= (SELECT arg_max(coalesce(restored_from, version), version) FROM versions)
"""


@dataclass(frozen=True)
class Outcomes:
    statuses: list[Mapping[str, Any]]
    unpriced: list[dict[str, Any]]
    """The commonest reasons for a bank to have no premium."""


@dataclass(frozen=True)
class Quality:
    quarantine: list[dict[str, Any]]
    """The commonest reasons for a row to be set aside, by file."""
    checks: dict[str, Any]
    n_failed_curves: int


def read_outcomes(connection: Connection) -> Outcomes:
    return Outcomes(in_usual_order(records(connection, _STATUSES)), records(connection, _UNPRICED))


def data_quality(connection: Connection) -> Quality:
    failed = records(connection, "SELECT curve_date FROM curve_fits WHERE status != 'ok'")
    return Quality(records(connection, _QUARANTINE), records(connection, _CHECKS)[0], len(failed))
