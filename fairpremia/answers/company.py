"""Which banks and listed companies belong together."""

from datetime import date
from typing import Any

from fairpremia.answers.standing import fair_premia_sql
from fairpremia.estimators import Family
from fairpremia.warehouse.reading import Connection, records

_MEMBERS = """
    WITH members AS (
        SELECT bank_id, fair.bank_name, fair.ticker, banks.state, fair.total_assets, estimator,
               status, fair_premium_bp, fair_premium_amount,
               list_contains($by_share_price, estimator) AS is_listed,
               coalesce(sheet.parent_id, banks.parent_id, bank_id) AS parent_id,
               if(sheet.parent_id IS NULL, banks.parent_name, sheet.parent_name) AS parent_name
        FROM {fair_premia} AS fair
        LEFT JOIN banks USING (bank_id)
        LEFT JOIN (
            SELECT bank_id, arg_max(parent_id, date) AS parent_id,
                   arg_max(parent_name, date) FILTER (parent_id IS NOT NULL) AS parent_name
            FROM balance_sheets WHERE date <= $as_of AND date > $as_of - INTERVAL 3 MONTH
            GROUP BY bank_id
        ) AS sheet USING (bank_id)
    ), grouped AS (
        -- A listed company may be linked to its bank's own number, and not to the top company's.
        SELECT own.* REPLACE (
            coalesce(linked.parent_id, own.parent_id) AS parent_id,
            coalesce(linked.parent_name, own.parent_name) AS parent_name
        )
        FROM members AS own LEFT JOIN members AS linked ON own.parent_id = linked.bank_id
    )
    SELECT * REPLACE (first(parent_name IGNORE NULLS) OVER company AS parent_name) FROM grouped
    WHERE $bank_id::VARCHAR IS NULL
       OR parent_id = (SELECT parent_id FROM grouped WHERE bank_id = $bank_id)
    WINDOW company AS (
        PARTITION BY parent_id ORDER BY is_listed, total_assets DESC, bank_id
        ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
    )
    QUALIFY count(*) OVER company > 1 OR parent_id != bank_id
    ORDER BY parent_id, is_listed, total_assets DESC, bank_id
"""


def company_members(
    connection: Connection, as_of: date, bank_id: str | None = None
) -> list[dict[str, Any]]:
    """The banks and listed companies that share a ``parent_id`` with this one, itself included.

    Each has its fair premium at the date. The parent is that of the date's report where it names
    one, and otherwise the last known. A bank that stands alone has no row.
    """
    query = _MEMBERS.format(fair_premia=fair_premia_sql(connection, "as_of = $as_of"))
    by_share_price = list(map(str, Family.MARKET.estimators))
    parameters = {"as_of": as_of, "bank_id": bank_id, "by_share_price": by_share_price}
    return records(connection, query, parameters)
