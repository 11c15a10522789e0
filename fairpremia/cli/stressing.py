"""``stress``."""

import re
import sys
from datetime import date
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Any

import click

from fairpremia.answers.selection import read_month
from fairpremia.answers.wording import amount, counted, currency_of, doubt_of, percent, table_lines
from fairpremia.cli.options import Format, format_option, home_option
from fairpremia.cli.output import print_rows, say
from fairpremia.cli.pricing.terms import parse_number, parse_ratio
from fairpremia.ranking import SIZE_CLASSES
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs

if TYPE_CHECKING:
    import pandas as pd

_SHOCK = re.compile(r"(?P<number>.*?)\s*(?P<unit>%|bps?)?", re.IGNORECASE | re.DOTALL)
_ROWS_ON_A_SCREEN = 15
_NAME_WIDTH = 40


def parse_shock(text: str) -> float:
    """Basis points, from ``200``, ``200bp`` or ``2%``."""
    parts = _SHOCK.fullmatch(text.strip())
    assert parts
    try:
        value = parse_number(parts["number"])
    except click.BadParameter:
        raise click.BadParameter(f"{text!r} is not a shock, such as 200, -100 or 2%.") from None
    if parts["unit"] is None and (doubt := doubt_of(value)):
        raise click.BadParameter(f"{doubt} If not, write {value:g}bp.")
    return round(100 * value, 10) if parts["unit"] == "%" else value


@click.command(short_help="Move yields, let depositors run, and see which banks fail.")
@click.option(
    "--shock",
    "shock_bp",
    required=True,
    metavar="BP",
    type=parse_shock,
    help="A parallel move in yields: 200, -100 or 2%.",
)
@click.option(
    "--run",
    "run_share",
    default="0",
    metavar="SHARE",
    type=parse_ratio,
    help="The share of uninsured deposits that leaves: 50% or 0.5.  [default: 0]",
)
@click.option("--as-of", metavar="DATE", help="The reports of this date.  [default: the latest]")
@home_option
@format_option
def stress(
    shock_bp: float, run_share: float, as_of: str | None, home: Path | None, output_format: Format
) -> None:
    """Revalue every insured bank after a move in yields, and say which a run would break.

    A row for each bank goes to standard output, the largest loss first, and totals by size and
    state to standard error. Nothing is random, and failures on credit are left out.

    \b
      fairpremia stress --shock 200 --run 50% --as-of 2022-12-31
    """
    from fairpremia.answers.standing import papers_notice
    from fairpremia.answers.stress import COLUMNS, StressTest, check_stress

    check_stress(shock_bp, run_share)
    with open_published(Home.at(home)) as connection:
        test = StressTest.at(connection, read_month(as_of))
        notices = [notice] if (notice := papers_notice(connection)) else []
        notices += [SIMULATED_NOTICE] if has_simulated_inputs(connection) else []
    result = test.run(shock_bp, run_share)
    currency = "$" if all(map(currency_of, result["bank_id"])) else ""

    rows = result[list(COLUMNS)].astype(object).where(result.notna(), None).to_numpy().tolist()
    if output_format is Format.TABLE:
        _print_banks(rows, currency)
    else:
        print_rows(COLUMNS, rows, output_format)
    if (applied_bp := test.applied_bp(shock_bp)) > shock_bp + 1e-6:
        notices.append(f"The fall stops at {applied_bp:.0f} bp, where the ten-year yield is zero.")
    _say_totals(result, _title(test.as_of, applied_bp, run_share), currency)
    for notice in notices:
        say(notice)


def _print_banks(rows: list[list[Any]], currency: str) -> None:
    shown = rows[:_ROWS_ON_A_SCREEN] if sys.stdout.isatty() else rows
    verdicts = {True: "yes", False: "no", None: ""}
    cells = [
        [
            bank_id,
            shorten(name or "", _NAME_WIDTH, placeholder="..."),
            percent(marked),
            percent(going),
            verdicts[fails],
            amount(loss, currency),
            "" if fails is not None else note or "",
        ]
        for bank_id, name, marked, going, fails, loss, note in shown
    ]
    header = ["bank_id", "bank", "marked capital", "going concern", "fails", "loss", "note"]
    say("\n".join(table_lines(header, cells, "<<>>>><")), as_result=True)
    if n_more := len(rows) - len(shown):
        say(
            f"... and {counted(n_more, 'more bank')}. Send the output to a file or a pager for all."
        )


def _title(as_of: date, shock_bp: float, run_share: float) -> str:
    move = f"{'rise' if shock_bp > 0 else 'fall'} {abs(shock_bp):,.4g} bp" if shock_bp else "stay"
    run = f"{100 * run_share:g}% of uninsured deposits leave" if run_share else "nobody runs"
    return f"At {as_of}, if yields {move} and {run}"


def _say_totals(result: "pd.DataFrame", title: str, currency: str) -> None:
    from fairpremia.answers.stress import totals

    def lines(name: str, groups: "pd.DataFrame") -> str:
        cells = [
            [
                row.group,
                f"{row.n_banks:,}",
                amount(row.total_assets, currency),
                f"{row.n_without_capital:,}",
                f"{row.n_fail:,}" if row.n_tested else "",
                amount(row.loss, currency) if row.n_tested else "",
            ]
            for row in groups.itertuples()
        ]
        header = [name, "banks", "assets", "no marked capital", "fail", "loss to the fund"]
        return "\n".join(["", *table_lines(header, cells, "<>>>>>")])

    if result.empty:
        say("No insured bank reported at that date.")
        return
    if result["state"].notna().any():
        say(lines("state", totals(result, "state")))
    by_size = totals(result, "size_class")
    order = [*SIZE_CLASSES[::-1], "unknown"]
    say(lines("size", by_size.sort_values("group", key=lambda sizes: sizes.map(order.index))))

    (whole,) = totals(result).itertuples()
    say(f"\n{title}:")
    n_marked = int(result["marked_capital_ratio"].count())
    say(f"  {whole.n_without_capital:,} of {n_marked:,} banks have no capital at market value.")
    if whole.n_tested:
        say(
            f"  {whole.n_fail:,} of {whole.n_tested:,} fail even with their deposit franchise, "
            f"and cost the fund {amount(whole.loss, currency)}."
        )
    if n_alone := n_marked - whole.n_tested:
        say(f"  {n_alone:,} are marked from holdings alone, which do not say whether they fail.")
    if n_unknown := whole.n_banks - n_marked:
        say(f"  {n_unknown:,} could not be valued. Their rows say why.")
