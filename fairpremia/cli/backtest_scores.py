"""What ``backtest --scores`` and ``backtest --years`` print."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from fairpremia.cli.options import Format
from fairpremia.cli.output import print_listing, print_rows, say_wrapped
from fairpremia.warehouse.failures import NamedFailure
from fairpremia.warehouse.fund_years import fund_years
from fairpremia.warehouse.reading import Connection
from fairpremia.warehouse.scores import TOPS, ranked_cases, score_table

_FEW_FAILURES = 20
_YEARLY_AMOUNTS = {
    "expected_loss": "expected",
    "risk_charge": "risk charge",
    "fair_premia": "fair premia",
    "loss_95": "1 in 20",
    "loss_99": "1 in 100",
    "cost": "cost",
}
_ADD_UP = ["expected_loss", "risk_charge", "fair_premia", "cost", "expected_failures", "n_failures"]


def print_scores(
    connection: Connection,
    version: int,
    named: Sequence[NamedFailure],
    output_format: Format,
    **choices: Any,
) -> None:
    """``choices`` are the keywords of `ranked_cases`."""
    cases = ranked_cases(connection, version, named, **choices)
    table, quarters = score_table(cases), choices["quarters"]
    horizon = f"{quarters} quarter{'' if quarters == 1 else 's'}"
    if output_format is not Format.TABLE:
        _print_frame(table, output_format)
    if table.empty:
        say_wrapped(f"No report that was ranked in the period has a failure within {horizon}.")
        return
    if output_format is Format.TABLE:
        first, last = cases["as_of"].agg(["min", "max"])
        print(f"Reports of {first:%Y-%m} to {last:%Y-%m} that a failure followed within {horizon}")
        lines = [
            [
                row["score"],
                f"{row['n_cases']:,}",
                f"{row['n_failed']:,}",
                _with_interval(row, "auc"),
            ]
            + [_with_interval(row, top, "{:.0f}", 100) for top in TOPS]
            for row in table.to_dict("records")
        ]
        tops = [f"in top {top:.0%}, %" for top in TOPS.values()]
        print_listing(["score", "cases", "banks", "auc", *tops], lines)
        say_wrapped(
            "AUC is the mean share of a date's survivors that a case outranks: 0.5 is chance. "
            "Brackets are 95% intervals, from resampling the failed banks. fdic_formula lacks the "
            "examiners' rating, and was fitted to failures up to 2014."
        )
    if table["n_cases"].nunique() > 1 and not choices["same_banks"]:
        say_wrapped(
            "Scores with other cases do not compare; --same-banks evens out those that can."
        )
    if table["n_failed"].max() < _FEW_FAILURES:
        say_wrapped("So few failures can neither prove a score right nor tell two apart.")


def print_years(
    connection: Connection,
    version: int,
    output_format: Format,
    *,
    asked: bool,
    first: date | None = None,
    last: date | None = None,
) -> None:
    years = fund_years(connection, version, first=first, last=last)
    if output_format is not Format.TABLE:
        _print_frame(years, output_format)
    if years.empty:
        if asked:
            say_wrapped("all_risk priced no bank at a December in the period, so it has no years.")
        return
    if output_format is Format.TABLE:
        _print_years(years, gap=not asked)
    if n_unknown := years["n_without_cost"].sum():
        say_wrapped(
            f"No cost is known for {n_unknown:,} of the failures, so the totals leave it out. The "
            "FDIC's table of failures has costs, and its failed-bank list does not."
        )


def _print_years(years: pd.DataFrame, gap: bool) -> None:
    largest = years["loss_99"].max()
    unit, scale = ("billions", 1e9) if largest >= 1e10 else ("millions", 1e6)
    rows = years.to_dict("records")
    if len(known := years.dropna(subset="cost")) > 1:
        rows.append({"year": f"{len(known)} with costs", **known[_ADD_UP].sum()})
    lines = [
        [str(row["year"])]
        + [_figure(row.get(name), "{:,.2f}", 1 / scale) for name in _YEARLY_AMOUNTS]
        + [_figure(row.get("cost_percentile"), "{:.4g}", 100)]
        + [_figure(row[name], "{:,.0f}") for name in ("expected_failures", "n_failures")]
        for row in rows
    ]
    print("\n" * gap + f"Each year as priced in the December before, and its cost, in {unit}")
    columns = ["year", *_YEARLY_AMOUNTS.values(), "percentile", "to fail", "failed"]
    print_listing(columns, lines)
    say_wrapped(
        "The percentile places the cost among the fund's simulated years. A year after the last "
        "failure on the list has no cost yet, and the year of that failure may be incomplete."
    )


def _print_frame(frame: pd.DataFrame, output_format: Format) -> None:
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    print_rows(list(frame.columns), rows, output_format)


def _with_interval(row: dict[str, Any], name: str, style: str = "{:.3f}", scale: float = 1) -> str:
    value, *ends = (_figure(row[name + end], style, scale) for end in ("", "_lower", "_upper"))
    return f"{value} ({'-'.join(ends)})" if all(ends) else value


def _figure(value: Any, style: str, scale: float = 1) -> str:
    return "" if pd.isna(value) else style.format(value * scale)
