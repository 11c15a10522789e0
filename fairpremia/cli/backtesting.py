"""``backtest``."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import click

from fairpremia.cli.options import Format, format_option, home_option, version_option
from fairpremia.cli.output import print_listing, print_rows, say, say_wrapped
from fairpremia.errors import FairpremiaError, UsageError
from fairpremia.estimators import Estimator
from fairpremia.plain_text import for_terminal
from fairpremia.warehouse.backtest import COLUMNS, ranks_before_failure
from fairpremia.warehouse.failures import NamedFailure, name_failure, unmatched_failures
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published, resolve_version, scalar
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs

_MOST_NAMES = 5
_LEGEND = (
    "1 is the highest premium. Size classes are by assets: large is over 100 bn, and small under "
    "10 bn. --format csv adds the premia, and --scores sums up all the failures."
)

Rows = Sequence[dict[str, Any]]


@click.command(short_help="Test the estimators against the banks that failed.")
@click.option(
    "--scores",
    is_flag=True,
    help="One row for each estimator, beside book capital, the Texas ratio and the FDIC's formula.",
)
@click.option(
    "--years",
    is_flag=True,
    help="One row for each year: its premia, the fund's bad years, and what failures cost.",
)
@click.option("--from", "first", metavar="DATE", help="The first date priced to use, or its year.")
@click.option("--to", "last", metavar="DATE", help="The last date priced to use, or its year.")
@click.option(
    "--quarters",
    type=click.IntRange(1, 400),
    metavar="N",
    help="Count a failure up to N quarters after a report.  [default: 4 with --scores, else any]",
)
@click.option(
    "--same-banks",
    is_flag=True,
    help="With --scores, keep only the reports that every estimator of call reports ranked.",
)
@click.option(
    "--failed",
    multiple=True,
    metavar="BANK=CERT|DATE",
    help="Add a bank that neither a certificate number nor company_links ties to a failure, by its "
    "ticker or bank_id: SIVB=24735, or LEH=2008-09-15. Repeatable.",
)
@version_option
@home_option
@format_option
def backtest(
    *,
    scores: bool,
    years: bool,
    first: str | None,
    last: str | None,
    quarters: int | None,
    same_banks: bool,
    failed: Sequence[str],
    version: int | None,
    home: Path | None,
    output_format: Format,
) -> None:
    """Show where each bank that later failed had ranked, by each estimator, at each date before.

    Failures come from the FDIC's table or list of them, which `fairpremia run` loads like any other
    file. They are matched to banks by certificate number, and never by name. As a table, --scores
    also shows the years.
    """
    period = _period(first, last)
    if same_banks and not scores:
        raise UsageError("--same-banks goes with --scores.")
    if scores and years and output_format is not Format.TABLE:
        raise UsageError(f"--format {output_format} holds one table: give --scores or --years.")
    with open_published(Home.at(home)) as connection:
        version = resolve_version(connection, version)
        named = [name_failure(connection, version, pair) for pair in failed]
        if not named and not scalar(connection, "SELECT count(*) FROM bank_failures"):
            raise FairpremiaError(
                "The warehouse has no list of failures. Load the FDIC's failed-bank list with "
                "`fairpremia run FILE`, or name a failure, as in --failed SIVB=2023-03-10."
            )
        if scores or years:
            from fairpremia.cli.backtest_scores import print_scores, print_years

            if scores:
                horizon = {"quarters": quarters or 4, "same_banks": same_banks}
                print_scores(connection, version, named, output_format, **period, **horizon)
            if years or output_format is Format.TABLE:
                print_years(connection, version, output_format, asked=years, **period)
        else:
            rows = ranks_before_failure(connection, version, named, quarters=quarters, **period)
            _print_ranks(rows, version, named, output_format)
        if unmatched := unmatched_failures(connection, version, named):
            say_wrapped(_describe_unmatched(unmatched))
        if has_simulated_inputs(connection):
            say(SIMULATED_NOTICE)


def _period(first: str | None, last: str | None) -> dict[str, Any]:
    period = {}
    for key, option, text, day in (
        ("first", "from", first, "01-01"),
        ("last", "to", last, "12-31"),
    ):
        try:
            if text is not None:
                period[key] = date.fromisoformat(f"{text}-{day}" if len(text) == 4 else text)
        except ValueError:
            raise UsageError(
                f"--{option} {text} is neither a date like 2013-12-31 nor a year."
            ) from None
    if period.get("first", date.min) > period.get("last", date.max):
        raise UsageError(f"--from {first} is after --to {last}.")
    return period


def _print_ranks(
    rows: Rows, version: int, named: Sequence[NamedFailure], output_format: Format
) -> None:
    if output_format is not Format.TABLE:
        print_rows(COLUMNS, [list(row.values()) for row in rows], output_format)
    elif rows:
        for _, of_bank in groupby(rows, itemgetter("closing_date", "bank_id")):
            _print_bank(list(of_bank))
        say_wrapped(_LEGEND)
    if not rows:
        say_wrapped(f"Version {version} holds no failed bank at a date before its failure.")
    elif missing := {failure.bank_id for failure in named} - {row["bank_id"] for row in rows}:
        say_wrapped(f"Not priced at any date before the failure: {', '.join(sorted(missing))}.")


def _print_bank(rows: Rows) -> None:
    """A line for each date, and a column for each estimator."""
    last = rows[-1]
    name = " ".join(filter(None, [last["bank_name"], f"({last['bank_id']})"]))
    print(for_terminal(f"{name}, closed {last['closing_date']}: rank of all (rank in its size)"))
    estimators = [name for name in Estimator if any(row["estimator"] == name for row in rows)]
    lines = []
    for as_of, group in groupby(rows, itemgetter("as_of")):
        found = {row["estimator"]: row for row in group}
        size = next(iter(found.values()))["size_class"] or ""
        lines.append([str(as_of), size, *(_cell(found.get(name)) for name in estimators)])
    print_listing(["as_of", "size", *estimators], lines)
    print()


def _cell(row: dict[str, Any] | None) -> str:
    if row is None or row["rank"] is None:
        return row["status"] if row else ""
    ranks = "{rank:,}/{n_banks:,} ({size_rank:,}/{n_in_size:,})".format_map(row)
    return ranks if row["status"] == "ok" else f"{row['status']} {ranks}"


def _describe_unmatched(failures: Rows) -> str:
    names = [f"{row['bank_name']} (cert {row['cert']})" for row in failures[:_MOST_NAMES]]
    more = f", and {len(failures) - len(names):,} more" if len(failures) > len(names) else ""
    return (
        f"Failed in the period, but matched to no bank: {', '.join(names)}{more}. If one is here "
        "under a ticker, add --failed TICKER=CERT."
    )
