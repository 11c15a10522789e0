"""Which banks failed, and when. They are matched by number, since names repeat."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from fairpremia.errors import UsageError
from fairpremia.warehouse.reading import Connection, records

CERTIFICATES = """
    SELECT cert, bank_id FROM balance_sheets WHERE cert IS NOT NULL
    UNION SELECT cert, 'cert:' || cert FROM bank_failures
"""
"""The identifiers that each FDIC certificate goes by."""
FAILED_BANKS = f"""
    SELECT bank_id, cert, closing_date, cost FROM bank_failures JOIN ({CERTIFICATES}) USING (cert)
"""

# A company that lost one small bank did not fail. One fails with the closing that takes its failed
# banks past half of the assets of all those that it still had in the year before.
_FAILED_COMPANIES = """
    WITH owned AS (
        SELECT bank_id, unnest(list_distinct([parent_id, bank_id])) AS owner,
               last_report_date, total_assets
        FROM banks WHERE cert IS NOT NULL
    ), closings AS (
        SELECT owner, failed_banks.*, total_assets FROM failed_banks JOIN owned USING (bank_id)
    ), fatal AS (
        SELECT * FROM closings AS closing
        WHERE 2 * (SELECT sum(total_assets) FROM closings WHERE owner = closing.owner
                   AND closing_date BETWEEN closing.closing_date - 365 AND closing.closing_date)
            > (SELECT sum(total_assets) FROM owned WHERE owner = closing.owner
               AND last_report_date >= closing.closing_date - 365)
    )
    SELECT DISTINCT ON (company.bank_id) company.bank_id, fatal.cert, closing_date, cost
    FROM banks AS company JOIN fatal ON company.parent_id = owner
    WHERE company.cert IS NULL AND (
        company.bank_id = owner OR regexp_matches(company.bank_id, '^(gvkey|permno|ticker):')
        OR company.bank_id IN (SELECT bank_id FROM company_links))
    ORDER BY company.bank_id, closing_date, fatal.total_assets DESC
"""
FAILURES = f"""
    WITH failed_banks AS ({FAILED_BANKS})
    SELECT * FROM (FROM failed_banks UNION ALL ({_FAILED_COMPANIES}))
    WHERE NOT list_contains($ids::VARCHAR[], bank_id)
    UNION ALL
    SELECT unnest($ids::VARCHAR[]), unnest($certs::VARCHAR[]), unnest($dates::DATE[]), NULL
"""
"""Those, the listed companies that failed with their banks, and those that the user named. Its
parameters come from `parameters_of`."""

_NAMED_BANKS = """
    SELECT DISTINCT bank_id FROM premia_at($1) WHERE bank_id = $2 OR upper(ticker) = upper($2)
    ORDER BY bank_id
"""
_UNMATCHED = f"""
    WITH priced AS (
        SELECT bank_id, min(as_of) AS first_date, max(as_of) AS last_date
        FROM premia_at($version) GROUP BY bank_id
    )
    SELECT cert, bank_name, closing_date FROM bank_failures ANTI JOIN (
        SELECT cert FROM ({FAILURES}) JOIN priced USING (bank_id) WHERE first_date < closing_date
    ) USING (cert)
    WHERE closing_date > (SELECT min(first_date) FROM priced)
      AND closing_date <= (SELECT max(last_date) + INTERVAL 1 YEAR FROM priced)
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


def parameters_of(named: Iterable[NamedFailure]) -> dict[str, Any]:
    failures = list(dict.fromkeys(named))
    return {
        "ids": [failure.bank_id for failure in failures],
        "certs": [failure.cert for failure in failures],
        "dates": [failure.closing_date for failure in failures],
    }


def unmatched_failures(
    connection: Connection, version: int, named: Iterable[NamedFailure] = ()
) -> list[dict[str, Any]]:
    """Listed failures that match no bank, from the first date priced to a year after the last."""
    return records(connection, _UNMATCHED, {"version": version, **parameters_of(named)})


def _closing_date(connection: Connection, cert: str, pair: str) -> date:
    query = "SELECT closing_date FROM bank_failures WHERE cert = ? ORDER BY closing_date DESC"
    for row in records(connection, query, [cert]):
        return row["closing_date"]
    raise UsageError(
        f"--failed {pair}: certificate {cert} is not in bank_failures. Load the FDIC's failed-bank "
        "list with `fairpremia run`, or give the date of the failure, like 2023-03-10."
    )
