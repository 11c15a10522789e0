"""The fund's year after each date, beside what failures then cost."""

from datetime import date
from typing import Any

import pandas as pd

from fairpremia.answers.wording import amount
from fairpremia.report.charts import Axis, Chart, Series
from fairpremia.report.wording import ALL_RISK, unit_for
from fairpremia.settings.report import ReportSettings
from fairpremia.warehouse.fund_years import fund_years
from fairpremia.warehouse.reading import Connection, records

_DATES = f"""
    SELECT *, expected_loss + risk_charge AS fair_premia FROM fund_risk LEFT JOIN (
        SELECT as_of, if(count(rate) = count(*), sum(rate * liabilities) / 1e4, NULL) AS charged
        FROM (SELECT *, coalesce($1::DOUBLE, charged_bp) AS rate FROM fair_premia)
        WHERE estimator = '{ALL_RISK}' AND status = 'ok' GROUP BY as_of
    ) USING (as_of) ORDER BY as_of
"""
_LINES = (
    ("Bad year, 1 in 100", "loss_99", "bad-year"),
    ("Charged", "charged", "charged"),
    ("Expected loss", "expected_loss", "expected"),
    ("Fair premia", "fair_premia", "fair"),
)


def read_fund(
    connection: Connection, settings: ReportSettings, currency: str
) -> dict[str, Any] | None:
    """What ``static/fund.js`` shows; None if ``all_risk`` priced no bank."""
    rows = records(connection, _DATES, [settings.charged_bp])
    if not rows:
        return None
    for row in rows:  # a parallel sum's last digits vary, and the page's bytes must not
        row["charged"] = row["charged"] and float(f"{row['charged']:.6g}")
    years = fund_years(connection).dropna(subset="cost")
    return {
        "dates": {str(row["as_of"]): row for row in rows},
        "chart": _chart(rows, years, currency),
        "record": _record(years, currency),
    }


def _chart(rows: list[dict[str, Any]], years: pd.DataFrame, currency: str) -> Chart:
    size, unit = unit_for(max(row["loss_99"] + row["fair_premia"] for row in rows))
    dates = [row["as_of"] for row in rows]
    year_ends = [date(year, 12, 31) for year in years["year"]]
    costs = Series("Cost of failures", year_ends, list(years["cost"] / size), "cost", "year_bars")
    lines = [
        Series(
            *(label, dates, [row[column] and row[column] / size for row in rows], style),
            "line" if len(rows) > 24 else "line_and_dots",
        )
        for label, column, style in _LINES
    ]
    axis = Axis(f"{currency} {unit} a year".strip(), floor=0)
    title = "What each coming year was expected to cost, and what failures did cost"
    return Chart(title, Axis("Date", "date"), axis, [costs, *lines])


def _record(years: pd.DataFrame, currency: str) -> str:
    """How the premia of the years with a known cost compare with it."""
    if years.empty:
        return "No year's realised cost is shown: that takes a list of failures with their costs."
    first, last = years["year"].min(), years["year"].max()
    premia, cost = (amount(years[name].sum(), currency) for name in ("fair_premia", "cost"))
    beyond = years.loc[years["cost"] > years["loss_99"], "year"].astype(str)
    return (
        f"{f'In {first}' if first == last else f'From {first} to {last}'} the fair premia came to "
        f"{premia}, and failures cost {cost}."
    ) + (f" The 1-in-100 loss was exceeded in {', '.join(beyond)}." if len(beyond) else "")
