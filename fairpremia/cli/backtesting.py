"""``backtest``."""

import textwrap
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import click

from fairpremia.cli.options import Format, format_option, home_option, version_option
from fairpremia.cli.output import print_listing, print_rows, say
from fairpremia.errors import FairpremiaError
from fairpremia.plain_text import for_terminal
from fairpremia.vocabulary import Estimator
from fairpremia.warehouse.backtest import (
    COLUMNS,
    name_failure,
    ranks_before_failure,
    unmatched_failures,
)
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published, resolve_version, scalar
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs

_MOST_NAMES = 5
_LEGEND = (
    "1 is the dearest. Size classes are by assets: large is over 100 bn, and small under 10 bn. "
    "A few failures cannot prove an estimator right; --format csv adds the premia."
)

Rows = Sequence[dict[str, Any]]


@click.command(short_help="Show where failed banks had ranked.")
@click.option(
    "--failed",
    multiple=True,
    metavar="BANK=CERT|DATE",
    help="Add a bank that has no certificate number, by its ticker or bank_id: "
    "SIVB=24735, or LEH=2008-09-15. Repeatable.",
)
@version_option
@home_option
@format_option
def backtest(
    failed: Sequence[str], version: int | None, home: Path | None, output_format: Format
) -> None:
    """Show where each bank that later failed had ranked, by each estimator, at each date before.

    Failures come from the FDIC's failed-bank list, which `fairpremia run` loads like any other
    file. They are matched to banks by certificate number, and never by name.
    """
    with open_published(Home.at(home)) as connection:
        version = resolve_version(connection, version)
        named = [name_failure(connection, version, pair) for pair in failed]
        if not named and not scalar(connection, "SELECT count(*) FROM bank_failures"):
            raise FairpremiaError(
                "The warehouse has no list of failures. Load the FDIC's failed-bank list with "
                "`fairpremia run FILE`, or name a failure, as in --failed SIVB=2023-03-10."
            )
        rows = ranks_before_failure(connection, version, named)
        unmatched = unmatched_failures(connection, version, named)
        simulated = has_simulated_inputs(connection)

    if output_format is not Format.TABLE:
        print_rows(COLUMNS, [list(row.values()) for row in rows], output_format)
    elif rows:
        for _, of_bank in groupby(rows, itemgetter("closing_date", "bank_id")):
            _print_bank(list(of_bank))
        _note(_LEGEND)
    if not rows:
        _note(f"Version {version} holds no failed bank at a date before its failure.")
    elif missing := {failure.bank_id for failure in named} - {row["bank_id"] for row in rows}:
        _note(f"Not priced at any date before the failure: {', '.join(sorted(missing))}.")
    if unmatched:
        _note(_describe_unmatched(unmatched))
    if simulated:
        say(SIMULATED_NOTICE)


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


def _note(message: str) -> None:
    say(textwrap.fill(message, 100, break_on_hyphens=False))
