"""The banks that matter most. The run's summary and its Prefect artifact show the same lists."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from fairpremia.estimators import Estimator, Family
from fairpremia.ranking import rank_order
from fairpremia.warehouse.health import headline_date
from fairpremia.warehouse.reading import Connection, records

_ORDER = rank_order("insolvent", "max(shortfall_ratio)", "median(premium_bp)")
_RISKIEST = f"""
    SELECT as_of, coalesce(max(bank_name), bank_id) AS bank, max(total_assets) AS total_assets,
           list(struct_pack(estimator, status, premium_bp)) AS results,
           bool_or(status = 'insolvent') AS insolvent,
           count(*) OVER () AS n_banks, count(*) FILTER (insolvent) OVER () AS n_insolvent,
           row_number() OVER (ORDER BY {_ORDER}, bank_id) AS place
    FROM premia WHERE list_contains($family, estimator) AND as_of = $as_of
    GROUP BY as_of, bank_id HAVING bool_or(status IN ('ok', 'insolvent'))
    QUALIFY place <= $n_banks // 3 OR NOT insolvent
    ORDER BY place LIMIT $n_banks
"""
_QUOTED = """
    SELECT fair.*, credit_bp, rate_bp, run_bp, results,
           count(*) FILTER (status = 'insolvent') OVER () AS n_insolvent,
           row_number() OVER (ORDER BY {rank}, bank_id) AS place, status = 'insolvent' AS insolvent
    FROM (FROM fair_premia WHERE as_of = $as_of AND estimator = $estimator AND rank > 0) AS fair
    LEFT JOIN (FROM all_risk_parts WHERE as_of = $as_of) USING (bank_id)
    LEFT JOIN (
        SELECT bank_id, list(struct_pack(estimator, status, premium_bp)) AS results FROM premia
        WHERE as_of = $as_of AND list_contains($others, estimator) GROUP BY bank_id
    ) USING (bank_id)
    QUALIFY place <= $n_banks // 3 OR NOT insolvent
    ORDER BY place LIMIT $n_banks
"""
_PARTS = {"credit": "credit_bp", "rates": "rate_bp", "runs": "run_bp", "risk": "risk_charge_bp"}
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
    footnote: str = ""


def riskiest_banks(connection: Connection, n_banks: int) -> Iterator[Listing]:
    """Each family's banks at its latest date, led by the figure to quote wherever it gives one.

    The insolvent come first, but fill at most a third of the rows, so that they cannot hide every
    premium.
    """
    for family in sorted(Family, key=lambda each: each is not Estimator.ALL_RISK.family):
        if not (as_of := latest_date(connection, family.estimators)):
            continue
        quoted = [
            listing
            for estimator in family.estimators
            for listing in _fair_premia(connection, estimator, as_of, n_banks)
        ]
        yield from quoted or _estimates(connection, family, as_of, n_banks)


def latest_date(connection: Connection, estimators: Iterable[Estimator]) -> date | None:
    """The latest at which these estimators ranked a fair share of their banks."""
    names = ", ".join(f"'{estimator}'" for estimator in estimators)
    ranked = f"estimator IN ({names}) AND status IN ('ok', 'insolvent')"
    return headline_date(connection, f"SELECT as_of FROM premia WHERE {ranked}")


def _fair_premia(
    connection: Connection, estimator: Estimator, as_of: date, n_banks: int
) -> Iterator[Listing]:
    """``all_risk`` lists the banks by amount and then by rate; another estimator by rate alone."""
    has_parts = estimator is Estimator.ALL_RISK
    others = [str(each) for each in estimator.family.estimators if each is not estimator]
    orders = {"largest": "amount_rank", "highest": "rank"} if has_parts else {"highest": "rank"}
    for word, rank in orders.items():
        parameters = {"as_of": as_of, "estimator": str(estimator), "others": others}
        rows = records(connection, _QUOTED.format(rank=rank), parameters | {"n_banks": n_banks})
        if not rows:
            return
        beside = _estimators_of(rows)
        parts = _PARTS if has_parts else {}
        lines = [
            [
                row["bank_name"] or row["bank_id"],
                _amount(row["total_assets"]),
                _amount(row["fair_premium_amount"]),
                _basis_points(row["fair_premium_bp"]) or row["status"],
                *(_basis_points(row[name]) for name in parts.values()),
                "" if row["charged_bp"] is None else f"{row['charged_bp']:g}",
                *_cells(row, beside),
            ]
            for row in rows
        ]
        what = f"The {word} fair premia of {_banks(rows[0]['n_ranked'])} by {estimator}"
        yield Listing(
            _title(what, as_of),
            ["bank", "assets", "a year", "fair bp", *parts, "charged", *beside],
            _with_hidden_insolvent(lines, rows),
            _fund(connection, as_of) if has_parts and rank == "rank" else "",
        )


def _fund(connection: Connection, as_of: date) -> str:
    (fund,) = records(connection, "FROM fund_risk WHERE as_of = ?", [as_of])
    expected, charge = fund["expected_loss"], fund["risk_charge"]
    return (
        f"Together they should pay {_amount(expected + charge)} a year: {_amount(expected)} of "
        f"expected loss from credit, rates and runs, and a risk charge of {_amount(charge)}, of "
        "which each bank's share depends on the others. The fund's loss stays within "
        f"{_amount(fund['loss_95'])} in 19 years of 20, and {_amount(fund['loss_99'])} in 99 "
        "of 100."
    )


def _estimates(
    connection: Connection, family: Family, as_of: date, n_banks: int
) -> Iterator[Listing]:
    """A family that gives no figure to quote, in order of its estimators' median."""
    parameters = {"family": list(map(str, family.estimators)), "as_of": as_of, "n_banks": n_banks}
    rows = records(connection, _RISKIEST, parameters)
    estimators = _estimators_of(rows)
    lines = [[r["bank"], _amount(r["total_assets"]), *_cells(r, estimators)] for r in rows]
    title = _title(f"The riskiest of {_banks(rows[0]['n_banks'])} {family.title.lower()}", as_of)
    footnote = f"These are not the figures to quote. {family.scope}"
    columns = ["bank", "assets", *estimators]
    yield Listing(title, columns, _with_hidden_insolvent(lines, rows), footnote)


def _with_hidden_insolvent(
    lines: list[list[str]], rows: Sequence[dict[str, Any]]
) -> list[list[str]]:
    n_shown = sum(row["insolvent"] for row in rows)
    if n_more := rows[0]["n_insolvent"] - n_shown:
        lines.insert(n_shown, [f"({n_more:,} more are insolvent)", *[""] * (len(lines[0]) - 1)])
    return lines


def _banks(n: int) -> str:
    return f"{n:,} bank{'' if n == 1 else 's'}"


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
    present = {result["estimator"] for row in rows for result in row["results"] or ()}
    return [estimator.value for estimator in Estimator if estimator in present]


def _cells(row: dict[str, Any], estimators: Sequence[str]) -> list[str]:
    shown = {
        result["estimator"]: _basis_points(result["premium_bp"])
        if result["status"] == "ok"
        else result["status"]
        for result in row["results"] or ()
    }
    return [shown.get(estimator, "") for estimator in estimators]


def _basis_points(value: float | None) -> str:
    if value is None:
        return ""
    return "<0.01" if value < 0.005 else f"{value:,.2f}"


def _amount(value: float | None) -> str:
    if value is None:
        return ""
    if value < 1e6:
        return f"{value:,.0f}"
    return f"{value / 1e9:,.1f} bn" if value >= 1e9 else f"{value / 1e6:,.1f} m"
