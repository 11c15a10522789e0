"""Every bank's fair premium at every date, with its parts and the papers' estimates."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from fairpremia.answers.selection import choose_date
from fairpremia.answers.standing import fair_premia_sql, latest_date, papers_notice
from fairpremia.answers.wording import amount
from fairpremia.charged import schedule_at
from fairpremia.estimators import Estimator, Family
from fairpremia.ranking import LARGE_ABOVE, SIZE_CLASSES, SMALL_BELOW, size_class_sql
from fairpremia.report.charts import estimator_style
from fairpremia.report.columns import Columns, encode, rounded
from fairpremia.report.wording import ALL_RISK
from fairpremia.settings.report import ReportSettings
from fairpremia.warehouse.failures import CERTIFICATES
from fairpremia.warehouse.reading import Connection, records

_PARTS = ("credit_bp", "rate_bp", "run_bp")

_DATES = """
    SELECT as_of, count(*) AS n_banks, count(rank) > 0 AS priced
    FROM {fair_premia} GROUP BY as_of ORDER BY as_of DESC
"""
_SHOWN = """
    CREATE OR REPLACE TEMP TABLE shown AS
    SELECT * EXCLUDE (reason, note) FROM {fair_premia} WHERE list_contains($1, as_of)
"""
_DIRECTORY = """
    CREATE OR REPLACE TEMP TABLE shown_banks AS
    SELECT row_number() OVER (ORDER BY bank_id) - 1 AS bank, bank_id AS id,
           coalesce(known.bank_name, own.name, bank_id) AS name, own.ticker, cert, state, closed,
           log_assets
    FROM (
        SELECT bank_id, arg_max(bank_name, as_of) AS name, arg_max(ticker, as_of) AS ticker,
               round(log(1 + arg_max(total_assets, as_of)), 1) AS log_assets
        FROM shown GROUP BY bank_id
    ) AS own
    LEFT JOIN (SELECT bank_id, bank_name, state FROM banks) AS known USING (bank_id)
    LEFT JOIN (
        SELECT bank_id, max(cert) AS cert, max(closing_date) AS closed
        FROM ({certificates}) LEFT JOIN bank_failures USING (cert) GROUP BY bank_id
    ) USING (bank_id)
"""
_ROWS = f"""
    SELECT bank_id, as_of, bank, estimator, status, rank, n_ranked, fair_premium_bp AS fair_bp,
           fair_premium_amount AS amount, total_assets AS assets, {size_class_sql()} AS size,
           liabilities, charged_bp, charged_basis, risk_charge_bp,
           {", ".join(f"if(estimator = '{ALL_RISK}', {part}, NULL) AS {part}" for part in _PARTS)},
           COLUMNS('[.]')
    FROM shown JOIN (SELECT id AS bank_id, bank FROM shown_banks) USING (bank_id)
    LEFT JOIN (SELECT bank_id, as_of, {", ".join(_PARTS)} FROM all_risk_parts)
        USING (bank_id, as_of)
    LEFT JOIN (
        SELECT bank_id, as_of, {{estimates}} FROM premia
        WHERE as_of >= (SELECT min(as_of) FROM shown) AND estimator != '{ALL_RISK}'
        GROUP BY bank_id, as_of
    ) USING (bank_id, as_of)
    ORDER BY as_of, estimator, rank NULLS LAST, bank
"""


@dataclass(frozen=True)
class History:
    """A row for each bank and date: by date, then by estimator and rank."""

    dates: list[date]
    opening_date: date
    keys: pd.DataFrame
    """Each row's ``bank_id`` and ``as_of``."""
    about: dict[str, Any]
    """All that ``static/banks.js`` needs besides the columns."""
    columns: Columns


def read_history(
    connection: Connection, settings: ReportSettings, as_of: date | None, currency: str
) -> History | None:
    """None if the version has no bank. The page opens at ``as_of``, or at the latest date."""
    fair_premia = fair_premia_sql(connection)
    latest_first = records(connection, _DATES.format(fair_premia=fair_premia))
    if not latest_first:
        return None
    n_rows = {row["as_of"]: row["n_banks"] for row in latest_first if row["priced"]} or {
        row["as_of"]: row["n_banks"] for row in latest_first
    }
    opening = choose_date(list(n_rows), as_of or latest_date(connection), "No bank was priced")
    dates = _dates_that_fit(n_rows, opening, settings.max_rows)

    connection.execute(_SHOWN.format(fair_premia=fair_premia), [dates])
    certificates = CERTIFICATES if papers_notice(connection) else "FROM banks"
    connection.execute(_DIRECTORY.format(certificates=certificates))
    rows = _read_rows(connection)
    if settings.charged_bp is not None:  # it may have been set for this page alone
        rows = rows.assign(charged_bp=settings.charged_bp, charged_basis="setting")
    directory = connection.sql("SELECT * EXCLUDE (bank) FROM shown_banks ORDER BY bank")
    about = {
        "dates": dates,
        "openingDate": opening,
        "nDatesLeftOut": len(n_rows) - len(dates),
        "starts": [0, *rows.groupby("as_of").size().cumsum().tolist()],
        "groups": _groups(rows),
        "topRates": {str(day): _top_rate(day, settings) for day in dates},
        "sizes": _size_labels(currency),
        "estimators": [_described(estimator) for estimator in Estimator],
        "papers": [_described(estimator) for estimator in Estimator if estimator != ALL_RISK],
        "directory": directory.to_arrow_table().to_pydict(),
    }
    return History(dates, opening, rows[["bank_id", "as_of"]], about, encode(_as_shown(rows)))


def _dates_that_fit(n_rows: dict[date, int], opening: date, max_rows: int) -> list[date]:
    """The opening date, and as many others as fit, the nearest to it first."""
    nearest = sorted(n_rows, key=lambda day: (abs(day - opening), day))
    totals = pd.Series([n_rows[day] for day in nearest]).cumsum()
    return sorted(nearest[: max(1, int((totals <= max_rows).sum()))])


def _read_rows(connection: Connection) -> pd.DataFrame:
    estimates = ", ".join(
        f"any_value({value}) FILTER (estimator = '{estimator}') AS \"{estimator}.{name}\""
        for estimator in Estimator
        if estimator != ALL_RISK
        for name, value in (("bp", "premium_bp"), ("status", "status"))
    )
    table = connection.sql(_ROWS.format(estimates=estimates)).to_arrow_table()
    rows: pd.DataFrame = table.to_pandas(date_as_object=False)
    return rows


def _as_shown(rows: pd.DataFrame) -> pd.DataFrame:
    excess = (rows["fair_bp"] - rows["charged_bp"].astype(float)) * rows["liabilities"] / 1e4
    shown = rows.drop(columns=["bank_id", "as_of", "liabilities"])
    shown["underpriced"] = excess.where(excess > 0)
    for name in shown:
        if name in ("amount", "assets", "underpriced"):
            shown[name] = rounded(shown[name], digits=3)
        elif name.endswith(("_bp", ".bp")):
            shown[name] = rounded(shown[name], 3 if name.endswith(".bp") else 9, decimals=2)
    return shown


def _groups(rows: pd.DataFrame) -> dict[str, list[str]]:
    """The estimators that gave each date's fair premia; first, the one that leads the page."""
    counts = rows.groupby(["as_of", "estimator"])["rank"].count()
    groups: dict[str, list[str]] = {}
    for (day, estimator), _ in sorted(
        counts.items(),
        key=lambda item: (
            item[1] == 0,
            item[0][1] != ALL_RISK,
            item[0][1] in Family.MARKET.estimators,
            -item[1],
        ),
    ):
        groups.setdefault(f"{day:%Y-%m-%d}", []).append(estimator)
    return groups


def _top_rate(day: date, settings: ReportSettings) -> float | None:
    schedule = schedule_at(day)
    return settings.top_rate_bp or (schedule.highest_bp if schedule else None)


def _size_labels(currency: str) -> dict[str, str]:
    low, high = (amount(limit, currency).replace(".0", "") for limit in (SMALL_BELOW, LARGE_ABOVE))
    return dict(
        zip(SIZE_CLASSES, (f"Under {low}", f"{low} to {high}", f"Over {high}"), strict=True)
    )


def _described(estimator: Estimator) -> dict[str, Any]:
    return {
        "key": estimator,
        "label": estimator.label,
        "scope": estimator.family.scope,
        "style": estimator_style(estimator),
    }
