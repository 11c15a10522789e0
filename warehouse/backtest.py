"""Where each bank that later failed had ranked, by each estimator, at each date before."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from fairpremia.errors import UsageError
from fairpremia.vocabulary import Estimator
from fairpremia.warehouse.reading import Connection, records

CERTIFICATES = """
    SELECT cert, bank_id FROM balance_sheets WHERE cert IS NOT NULL
    UNION SELECT cert, 'cert:' || cert FROM bank_failures
"""
"""The identifiers that each FDIC certificate goes by. Names are never matched: they repeat."""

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

# A rank counts the banks at least as dear, so a tie never flatters an estimator.
_RANKS = f"""
    WITH failures AS (
        SELECT bank_id, closing_date FROM bank_failures JOIN ({CERTIFICATES}) USING (cert)
        WHERE NOT list_contains($ids::VARCHAR[], bank_id)
        UNION SELECT unnest($ids::VARCHAR[]), unnest($dates::DATE[])
    ), results AS (
        SELECT *, status IN ('ok', 'insolvent') AS ranked,
               CASE WHEN total_assets > 1e11 THEN 'large' WHEN total_assets >= 1e10 THEN 'medium'
                    WHEN total_assets < 1e10 THEN 'small' END AS size_class
        FROM premia_at($version)
    ), ranks AS (
        SELECT bank_id, as_of, estimator,
               count(*) OVER (PARTITION BY as_of, estimator {{order}}) AS rank,
               count(*) OVER (PARTITION BY as_of, estimator) AS n_banks,
               count(*) OVER (PARTITION BY as_of, estimator, size_class {{order}}) AS size_rank,
               count(*) OVER (PARTITION BY as_of, estimator, size_class) AS n_in_size
        FROM results WHERE ranked
    )
    SELECT {", ".join(COLUMNS)}
    FROM (
        SELECT *, closing_date - as_of AS days_before
        FROM failures JOIN results USING (bank_id) LEFT JOIN ranks USING (bank_id, as_of, estimator)
    )
    WHERE as_of < closing_date
    ORDER BY closing_date, bank_id, as_of, list_position($estimators, estimator)
""".format(order="ORDER BY status != 'insolvent', shortfall_ratio DESC, premium_bp DESC")

_NAMED_BANKS = """
    SELECT DISTINCT bank_id FROM premia_at($1) WHERE bank_id = $2 OR upper(ticker) = upper($2)
    ORDER BY bank_id
"""
_UNMATCHED = f"""
    SELECT cert, bank_name, closing_date FROM bank_failures AS failure
    WHERE closing_date > (SELECT min(as_of) FROM premia_at($1))
      AND closing_date <= (SELECT max(as_of) + INTERVAL 1 YEAR FROM premia_at($1))
      AND NOT EXISTS (
          SELECT 1 FROM ({CERTIFICATES}) AS known JOIN premia_at($1) USING (bank_id)
          WHERE known.cert = failure.cert AND as_of < failure.closing_date
      )
    ORDER BY closing_date, cert
"""


@dataclass(frozen=True)
class NamedFailure:
    """A failure that the user tied to a bank, since no certificate number does."""

    bank_id: str
    closing_date: date
    cert: str | None = None


def name_failure(connection: Connection, version: int, pair: str) -> NamedFailure:
    """Read ``BANK=CERT`` or ``BANK=DATE``, where BANK is a ticker or a ``bank_id``."""
    bank, _, event = (part.strip() for part in pair.rpartition("="))
    if not bank or not event:
        raise UsageError(
            f"--failed {pair}: write BANK=CERT or BANK=DATE, as in SIVB=24735 or LEH=2008-09-15."
        )
    ids = [row["bank_id"] for row in records(connection, _NAMED_BANKS, [version, bank])]
    if not ids:
        raise UsageError(
            f"--failed {pair}: no bank in version {version} has the ticker or bank_id {bank}."
        )
    if len(ids) > 1 and bank not in ids:
        raise UsageError(
            f"--failed {pair}: {' and '.join(ids)} share that ticker. Give the bank_id instead."
        )
    bank_id = bank if bank in ids else ids[0]
    if event.isdigit():
        cert = event.lstrip("0")
        return NamedFailure(bank_id, _closing_date(connection, cert, pair), cert)
    try:
        return NamedFailure(bank_id, date.fromisoformat(event))
    except ValueError:
        raise UsageError(
            f"--failed {pair}: {event} is neither a certificate number nor a date like 2008-09-15."
        ) from None


def ranks_before_failure(
    connection: Connection, version: int, named: Iterable[NamedFailure] = ()
) -> list[dict[str, Any]]:
    """The premia are those of ``version``; the list of failures is always the current one."""
    failures = list(named)
    parameters = {
        "version": version,
        "ids": [failure.bank_id for failure in failures],
        "dates": [failure.closing_date for failure in failures],
        "estimators": list(map(str, Estimator)),
    }
    rows = connection.execute(_RANKS, parameters).fetchall()
    return [dict(zip(COLUMNS, row, strict=True)) for row in rows]


def unmatched_failures(
    connection: Connection, version: int, named: Iterable[NamedFailure] = ()
) -> list[dict[str, Any]]:
    """Listed failures that match no bank, from the first date priced to a year after the last."""
    paired = {failure.cert for failure in named}
    return [row for row in records(connection, _UNMATCHED, [version]) if row["cert"] not in paired]


def _closing_date(connection: Connection, cert: str, pair: str) -> date:
    query = "SELECT closing_date FROM bank_failures WHERE cert = ? ORDER BY closing_date DESC"
    for row in records(connection, query, [cert]):
        return row["closing_date"]
    raise UsageError(
        f"--failed {pair}: certificate {cert} is not in bank_failures. Load the FDIC's failed-bank "
        "list with `fairpremia run`, or give the date of the failure, like 2023-03-10."
    )
