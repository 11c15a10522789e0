"""What banks hold, as the version priced it."""

from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

from fairpremia.answers.selection import for_bank
from fairpremia.warehouse.reading import Connection, data_frame, scalar

if TYPE_CHECKING:
    import pandas as pd

    from fairpremia.settings.portfolios import HoldingsSettings

BANDS = {
    "3 months or less": 0.25,
    "3 to 12 months": 1,
    "1 to 3 years": 3,
    "3 to 5 years": 5,
    "5 to 15 years": 15,
    "Over 15 years": 100,
}
"""The call report's bands of maturity or repricing, and the years at which each ends."""

_SHEETS = """
    SELECT bank_id, balance_sheet_date AS date, total_assets FROM bank_risk
    WHERE as_of = $as_of AND holdings_share IS NOT NULL AND {bank}
"""
# The dates are named again as constants, so that the view reads no other date's rows.
_HOLDINGS = """
    SELECT bank_id, kind, maturity_years, amount, amount / total_assets AS share,
           coalesce(securities_amount, 0) AS securities_amount,
           coalesce(from_call_report, false) AS from_call_report
    FROM (FROM holdings WHERE date BETWEEN $first AND $last AND {bank})
    JOIN ({sheets}) USING (bank_id, date) WHERE amount > 0 AND total_assets > 0
"""
_BAND = "CASE {} END".format(
    " ".join(f"WHEN maturity_years <= {end} + 1e-9 THEN '{name}'" for name, end in BANDS.items())
)
_BY_MATURITY = f"""
    SELECT bank_id, {_BAND} AS band,
           coalesce(sum(amount) FILTER (kind != 'term_deposit'), 0) AS amount,
           coalesce(sum(share) FILTER (kind != 'term_deposit'), 0) AS share,
           coalesce(sum(amount) FILTER (kind = 'term_deposit'), 0) AS term_deposits
    FROM ({{holdings}}) GROUP BY ALL ORDER BY bank_id, min(maturity_years)
"""


def holdings_by_maturity(
    connection: Connection, as_of: date, bank_id: str | None = None
) -> "pd.DataFrame":
    """``bank_id, band, amount, share, term_deposits``, for the bands that are not empty.

    A bank whose holdings are disputed or in quarantine has no rows.
    """
    query, parameters = _holdings(connection, as_of, bank_id)
    return data_frame(connection, _BY_MATURITY.format(holdings=query), parameters)


def priced_holdings(
    connection: Connection, as_of: date, settings: "HoldingsSettings", bank_id: str | None = None
) -> "pd.DataFrame":
    """``bank_id, kind, maturity_years, amount, share``, with buckets placed by ``settings``."""
    from fairpremia.warehouse.marking import as_priced

    query, parameters = _holdings(connection, as_of, bank_id)
    held = data_frame(connection, f"{query} ORDER BY bank_id, kind, maturity_years", parameters)
    return as_priced(held, settings)


def _holdings(
    connection: Connection, as_of: date, bank_id: str | None
) -> tuple[str, Mapping[str, Any]]:
    bank, parameters = for_bank(bank_id, as_of=as_of)
    sheets = _SHEETS.format(bank=bank)
    first, last = scalar(connection, f"SELECT (min(date), max(date)) FROM ({sheets})", parameters)
    return _HOLDINGS.format(bank=bank, sheets=sheets), {**parameters, "first": first, "last": last}
