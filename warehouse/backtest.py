"""Where each bank that later failed had ranked, by each estimator, at each date before."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from fairpremia.estimators import Estimator
from fairpremia.ranking import rank_order, size_class_sql
from fairpremia.warehouse.failures import CERTIFICATES as CERTIFICATES
from fairpremia.warehouse.failures import FAILURES, NamedFailure, parameters_of
from fairpremia.warehouse.reading import Connection, records

COLUMNS = (
    "bank_id",
    "bank_name",
    "closing_date",
    "as_of",
    "days_before",
    "estimator",
    "status",
    "premium_bp",
    "rank",
    "n_banks",
    "size_class",
    "size_rank",
    "n_in_size",
)

# A rank counts the banks at least as high, so a tie never flatters an estimator.
_RANKS = f"""
    WITH results AS (
        SELECT *, status IN ('ok', 'insolvent') AS ranked, {size_class_sql()} AS size_class
        FROM premia_at($version) WHERE as_of BETWEEN $first AND $last
    ), ranks AS (
        SELECT bank_id, as_of, estimator,
               count(*) OVER (everyone ORDER BY {rank_order()}) AS rank,
               count(*) OVER everyone AS n_banks,
               count(*) OVER (of_size ORDER BY {rank_order()}) AS size_rank,
               count(*) OVER of_size AS n_in_size
        FROM results WHERE ranked
        WINDOW everyone AS (PARTITION BY as_of, estimator),
               of_size AS (PARTITION BY as_of, estimator, size_class)
    )
    SELECT {", ".join(COLUMNS)}
    FROM (
        SELECT *, closing_date - as_of AS days_before
        FROM ({FAILURES}) JOIN results USING (bank_id)
        LEFT JOIN ranks USING (bank_id, as_of, estimator)
    )
    WHERE as_of < closing_date AND closing_date <= last_day(as_of + to_months(3 * $quarters))
    ORDER BY closing_date, bank_id, as_of, list_position($estimators, estimator)
"""
_ANY_HORIZON = 4000


def ranks_before_failure(
    connection: Connection,
    version: int,
    named: Iterable[NamedFailure] = (),
    *,
    first: date | None = None,
    last: date | None = None,
    quarters: int | None = None,
) -> list[dict[str, Any]]:
    """The premia are those of ``version``; the list of failures is always the current one."""
    parameters = {
        "version": version,
        "estimators": list(map(str, Estimator)),
        "first": first or date.min,
        "last": last or date.max,
        "quarters": quarters or _ANY_HORIZON,
    }
    return records(connection, _RANKS, parameters | parameters_of(named))
