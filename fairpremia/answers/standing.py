"""Where each bank stands at one date: its fair premium, the figures behind it, and its peers."""

from datetime import date
from functools import lru_cache
from typing import Any

from fairpremia.answers.selection import for_bank
from fairpremia.charged import FDIC_SCHEDULES
from fairpremia.estimators import Estimator
from fairpremia.ranking import rank_order, size_class_sql
from fairpremia.warehouse.health import headline_date
from fairpremia.warehouse.reading import Connection, records, scalar

_OLDER_VERSION = (
    "This version was written by an earlier release, so its figures are the papers' estimates. "
    "`fairpremia run` adds the all-risk premium, its parts, states and holding companies."
)
_NO_HEADLINE = (
    "None of headline.estimators priced a bank in this version, so its figures are those of the "
    "estimators that did."
)
_PRICED = "status IN ('ok', 'insolvent')"
_SCHEDULE = "CASE {} END::DOUBLE".format(
    " ".join(
        f"WHEN as_of >= '{each.first_date}' THEN {each.lowest_bp}" for each in FDIC_SCHEDULES[::-1]
    )
)

_FROM_PAPERS = f"""(
    SELECT bank_id, bank_name, ticker, as_of, estimator, status, reason,
           premium_bp AS fair_premium_bp, premium_bp * liabilities / 1e4 AS fair_premium_amount,
           premium_bp AS expected_loss_bp, NULL::DOUBLE AS risk_charge_bp,
           coalesce(rate_bp, {_SCHEDULE}) AS charged_bp,
           coalesce(basis, if(charged_bp IS NULL, NULL, 'fdic_schedule')) AS charged_basis,
           if(ranked, count(*) OVER (alike ORDER BY {rank_order()}), NULL) AS rank,
           if(ranked, count(*) OVER (
               alike ORDER BY {rank_order(premium="premium_bp * liabilities")}
           ), NULL) AS amount_rank,
           if(ranked, count(*) OVER alike, NULL) AS n_ranked, total_assets, liabilities, note
    FROM (
        SELECT *, {_PRICED} AS ranked FROM premia WHERE {{rows}}
        QUALIFY row_number() OVER (PARTITION BY bank_id, as_of ORDER BY ranked DESC, estimator IN (
            '{Estimator.MCCULLOCH_1985}', '{Estimator.DUAN_SIMONATO_2002}'
        ) DESC, estimator) = 1
    ) LEFT JOIN (
        SELECT bank_id, as_of, charged_bp AS rate_bp, charged_basis AS basis FROM fair_premia
    ) USING (bank_id, as_of)
    WINDOW alike AS (PARTITION BY as_of, estimator, ranked)
)"""

_PEER_GROUPS = {"all": "true", "size": "size_class", "state": "state"}
_AMONG_PEERS = """
    if({known}, count(*) OVER ({peers}), NULL) AS n_{name},
    if(n_{name} > 1, 100 * percent_rank() OVER ({peers} ORDER BY rank DESC), NULL)
        AS percentile_{name},
    if({known}, median(fair_premium_bp) OVER ({peers}), NULL) AS median_{name}_bp
"""
_PEER_COLUMNS = ", ".join(
    _AMONG_PEERS.format(
        name=name,
        known=f"rank IS NOT NULL AND {group} IS NOT NULL",
        peers=f"PARTITION BY estimator, rank IS NULL, {group}",
    )
    for name, group in _PEER_GROUPS.items()
)
_STANDING = f"""
    WITH among_peers AS (
        SELECT *, {_PEER_COLUMNS}
        FROM (SELECT *, {size_class_sql()} AS size_class FROM {{fair_premia}})
        LEFT JOIN (SELECT bank_id, state FROM banks) USING (bank_id)
    )
    SELECT own.*, sheet.cert,
           credit_bp, rate_bp, run_bp, hazard, loss_rate, parts.failure_rate, uninsured_ratio,
           uninsured_ratio * own.total_assets / nullif(sheet.deposits, 0) AS uninsured_share,
           breaking_share,
           coalesce(risk.book_capital_ratio, 1 - sheet.total_liabilities / nullif(
               sheet.total_assets, 0
           )) AS book_capital_ratio,
           securities_loss_ratio, loan_loss_ratio, marked_capital_ratio, going_concern_ratio,
           parts.capital_basis AS marked_capital_basis,
           risk.capital_ratio AS papers_capital_ratio, risk.capital_basis AS papers_capital_basis,
           asset_duration_years, duration_gap_years, holdings_share,
           sheet.date AS balance_sheet_date, sheet.source_file, sheet.line
    FROM (FROM among_peers WHERE {{bank}}) AS own
    LEFT JOIN (FROM all_risk_parts WHERE as_of = $as_of AND {{bank}}) AS parts USING (bank_id)
    LEFT JOIN (FROM bank_risk WHERE as_of = $as_of AND {{bank}}) AS risk USING (bank_id)
    LEFT JOIN (
        FROM balance_sheets WHERE date <= $as_of AND date > $as_of - INTERVAL 9 MONTH AND {{bank}}
    ) AS sheet USING (bank_id)
    QUALIFY row_number() OVER (
        PARTITION BY bank_id ORDER BY
            sheet.date = coalesce(parts.balance_sheet_date, risk.balance_sheet_date) DESC,
            sheet.total_assets = own.total_assets DESC, sheet.date DESC
    ) = 1
    ORDER BY bank_id
"""


def papers_notice(connection: Connection) -> str | None:
    """Why the papers' estimates stand in for ``fair_premia`` in this version, if they do."""
    return _notice(connection, scalar(connection, "SELECT max(version) FROM versions"))


@lru_cache(4)
def _notice(connection: Connection, version: int) -> str | None:
    """Most queries ask, and a published version never changes."""
    if scalar(connection, f"SELECT EXISTS (FROM fair_premia WHERE {_PRICED})"):
        return None
    if not scalar(connection, "SELECT EXISTS (FROM fair_premia)"):
        return _OLDER_VERSION if scalar(connection, "SELECT EXISTS (FROM premia)") else None
    others = f"""SELECT EXISTS (
        FROM premia ANTI JOIN fair_premia USING (bank_id, as_of, estimator) WHERE {_PRICED}
    )"""
    return _NO_HEADLINE if scalar(connection, others) else None


def fair_premia_sql(connection: Connection, rows: str = "true") -> str:
    """A subquery with the columns of ``fair_premia``, which a version of any age can answer.

    ``rows`` is a condition on ``as_of`` or ``bank_id``. Ranks hold only if it keeps whole dates.
    """
    if papers_notice(connection):
        return _FROM_PAPERS.format(rows=rows)
    return f"(FROM fair_premia WHERE {rows})"


def latest_date(connection: Connection) -> date | None:
    """The latest date at which a fair share of the banks were priced."""
    ranked = f"SELECT as_of FROM {fair_premia_sql(connection)} WHERE {_PRICED}"
    return headline_date(connection, ranked)


def standing(
    connection: Connection, as_of: date, bank_id: str | None = None
) -> list[dict[str, Any]]:
    """One row a bank: ``fair_premia``, with its parts, capital, source and place among peers.

    Peers are the banks ranked by the same estimator: ``all`` of them, those of its ``size`` class,
    and those of its ``state``. Each group gives ``n_*``, ``median_*_bp`` and ``percentile_*``, the
    percentage of the others whose premium is lower.
    """
    return records(connection, *standing_query(connection, as_of, bank_id))


def standing_query(
    connection: Connection, as_of: date, bank_id: str | None = None
) -> tuple[str, dict[str, Any]]:
    """The SQL behind `standing`, and its parameters."""
    bank, parameters = for_bank(bank_id, as_of=as_of)
    fair_premia = fair_premia_sql(connection, "as_of = $as_of")
    return _STANDING.format(fair_premia=fair_premia, bank=bank), parameters
