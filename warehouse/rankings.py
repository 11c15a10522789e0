"""The riskiest banks. The run's summary and its Prefect artifact show the same lists."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from fairpremia.estimators import Estimator, Family
from fairpremia.ranking import rank_order
from fairpremia.warehouse.reading import Connection, records

_ORDER = rank_order("insolvent", "max(shortfall_ratio)", "median(premium_bp)")
_RISKIEST = f"""
    SELECT as_of, coalesce(max(bank_name), bank_id) AS bank, max(total_assets) AS total_assets,
           list(struct_pack(estimator, status, premium_bp)) AS results,
           bool_or(status = 'insolvent') AS insolvent,
           count(*) OVER () AS n_banks, count(*) FILTER (insolvent) OVER () AS n_insolvent,
           row_number() OVER (ORDER BY {_ORDER}, bank_id) AS place
    FROM premia WHERE list_contains($family, estimator)
      AND as_of = (SELECT max(as_of) FROM premia
                   WHERE list_contains($family, estimator) AND status IN ('ok', 'insolvent'))
    GROUP BY as_of, bank_id HAVING bool_or(status IN ('ok', 'insolvent'))
    QUALIFY place <= $n_banks // 3 OR NOT insolvent
    ORDER BY place LIMIT $n_banks
"""
_MODEL_BANKS = """
    SELECT as_of, maturity_years,
           list(struct_pack(estimator, status, premium_bp)) AS results
    FROM premium_grid
    WHERE as_of = (SELECT max(as_of) FROM premium_grid WHERE status = 'ok')
      AND asset = 'discount' AND abs(capital_ratio - 0.07) < 1e-9
      AND maturity_years IN (1, 2, 5, 10)
    GROUP BY ALL ORDER BY maturity_years
"""


@dataclass(frozen=True)
class Listing:
    """A titled table of text, ready to show."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


def riskiest_banks(connection: Connection, n_banks: int) -> Iterator[Listing]:
    """At each family's latest date: the insolvent by shortfall, then by the median premium.

    The insolvent fill at most a third of the rows, so that they cannot hide every premium.
    """
    for family in Family:
        names, basis = list(map(str, family.estimators)), family.title.lower()
        rows = records(connection, _RISKIEST, {"family": names, "n_banks": n_banks})
        if not rows:
            continue
        estimators = _estimators_of(rows)
        lines = [[r["bank"], _amount(r["total_assets"]), *_cells(r, estimators)] for r in rows]
        n_shown = sum(row["insolvent"] for row in rows)
        if n_more := rows[0]["n_insolvent"] - n_shown:
            lines.insert(
                n_shown, [f"({n_more:,} more are insolvent)", *[""] * (1 + len(estimators))]
            )
        title = _title(f"The riskiest of {rows[0]['n_banks']:,} banks {basis}", rows[0]["as_of"])
        yield Listing(title, ["bank", "assets", *estimators], lines)


def model_banks(connection: Connection) -> Iterator[Listing]:
    """A few cells of the premium grid, for a warehouse that holds rates but no banks."""
    if rows := records(connection, _MODEL_BANKS):
        estimators = _estimators_of(rows)
        yield Listing(
            _title("A bank with 7% capital that holds one zero-coupon bond", rows[0]["as_of"]),
            ["maturity", *estimators],
            [[f"{row['maturity_years']:g}-year", *_cells(row, estimators)] for row in rows],
        )


def _title(what: str, as_of: date) -> str:
    return f"{what}, {as_of}, in bp of liabilities a year"


def _estimators_of(rows: Sequence[dict[str, Any]]) -> list[str]:
    present = {result["estimator"] for row in rows for result in row["results"]}
    return [estimator.value for estimator in Estimator if estimator in present]


def _cells(row: dict[str, Any], estimators: Sequence[str]) -> list[str]:
    shown = {
        result["estimator"]: _basis_points(result["premium_bp"])
        if result["status"] == "ok"
        else result["status"]
        for result in row["results"]
    }
    return [shown.get(estimator, "") for estimator in estimators]


def _basis_points(value: float) -> str:
    return "<0.01" if value < 0.005 else f"{value:,.2f}"


def _amount(value: float | None) -> str:
    if value is None:
        return ""
    if value < 1e6:
        return f"{value:,.0f}"
    return f"{value / 1e9:,.1f} bn" if value >= 1e9 else f"{value / 1e6:,.1f} m"
