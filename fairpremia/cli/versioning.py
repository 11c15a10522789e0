"""``versions``, ``diff``, ``verify`` and ``prune``."""

import sys
from dataclasses import astuple, fields
from pathlib import Path

import click

from fairpremia.cli.options import Format, format_option, home_option
from fairpremia.cli.output import print_query, print_rows, say
from fairpremia.errors import FairpremiaError, UsageError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published, resolve_version

_MOST_TABLE_ROWS = 25
_VERSIONS = """
    SELECT version, created_at, last_file_id AS n_files, len(as_of_dates) AS n_dates,
           list_max(as_of_dates) AS latest_as_of, len(estimators) AS n_estimators, code_version,
           restored_from, pruned_at
    FROM versions ORDER BY version
"""


@click.command(short_help="List the published versions.")
@home_option
@format_option
def versions(home: Path | None, output_format: Format) -> None:
    """List the published versions. The last is current; times are in UTC."""
    with open_published(Home.at(home)) as connection:
        print_query(connection, _VERSIONS, output_format)


@click.command(short_help="Show what moved between two versions, and why.")
@click.argument("old", type=int, metavar="A")
@click.argument("new", type=int, metavar="B")
@home_option
@format_option
def diff(old: int, new: int, home: Path | None, output_format: Format) -> None:
    """Show the premia that moved from version A to B, and whether inputs, settings or code differ.

    A table shows the largest moves; CSV and JSON hold them all.
    """
    from fairpremia.warehouse import comparison

    with open_published(Home.at(home)) as connection:
        pair = (resolve_version(connection, old), resolve_version(connection, new))
        tables = [str(t) for t in comparison.compare_tables(connection, *pair) if t.differs]
        # In a table the causes are part of the answer; beside CSV or JSON they are messages.
        tell = say if output_format is not Format.TABLE else lambda line: say(line, as_result=True)
        for line in comparison.describe_causes(connection, *pair):
            tell(line)
        tell("\n  ".join(["Rows that differ:", *tables]) if tables else "No result differs.")
        tell(comparison.describe_moves(connection, *pair))
        if output_format is not Format.TABLE:
            print_query(connection, comparison.MOVED_PREMIA, output_format, pair)
            return
        result = connection.execute(f"{comparison.MOVED_PREMIA} LIMIT {_MOST_TABLE_ROWS + 1}", pair)
        if rows := result.fetchall():
            print()
            print_rows([c[0] for c in result.description], rows[:_MOST_TABLE_ROWS], output_format)
        if len(rows) > _MOST_TABLE_ROWS:
            say(f"These are the first {_MOST_TABLE_ROWS}; --format csv prints them all.")


@click.command(short_help="Compute a version again, and compare.")
@click.argument("version", type=int, required=False, metavar="[N]")
@home_option
@format_option
def verify(version: int | None, home: Path | None, output_format: Format) -> None:
    """Compute version N again from its stored inputs, and compare every figure exactly.

    The default is the current version.
    """
    from fairpremia.tasks.code_version import code_version
    from fairpremia.tasks.verification import verify_version

    found = verify_version(Home.at(home), version)
    columns = [field.name for field in fields(found.tables[0])]
    print_rows(columns, map(astuple, found.tables), output_format)
    if differing := [table.table for table in found.tables if table.differs]:
        cause = (
            f"It was computed by {found.published_by} and this is {code_version()}; verify it "
            "with that release."
            if found.published_by != code_version()
            else "The code is the same, so the file was edited, or this processor rounds otherwise."
        )
        raise FairpremiaError(
            f"Version {found.version} does not match in {', '.join(differing)}. {cause}"
        )
    n_rows = sum(table.n_rows for table in found.tables)
    say(f"Version {found.version} is verified: all {n_rows:,} rows were computed again and match.")


@click.command(short_help="Drop the results of old versions, to save room.")
@click.option(
    "--keep", type=click.IntRange(min=1), required=True, metavar="N", help="Versions to keep whole."
)
@click.option("--yes", is_flag=True, help="Do not ask first.")
@home_option
def prune(keep: int, yes: bool, home: Path | None) -> None:
    """Drop the results of all but the last N versions. This cannot be undone.

    Every version's inputs stay, and so does its row of `versions`.
    """
    from fairpremia.warehouse.draft import open_draft
    from fairpremia.warehouse.pruning import drop_results, versions_to_prune

    place = Home.at(home)
    with open_published(place) as connection:
        old = versions_to_prune(connection, keep)
    if not old:
        say(f"There is nothing to prune: no version before the last {keep} has results.")
        return
    named = f"versions {old[0]} to {old[-1]}" if len(old) > 1 else f"version {old[0]}"
    if not yes and not _agrees(f"Drop the results of {named} for good?"):
        raise UsageError(f"Nothing was pruned. To drop the results of {named}, give --yes.")
    before = place.warehouse.stat().st_size
    with open_draft(place) as draft:
        drop_results(draft, old[-1])
        draft.publish()
    after = place.warehouse.stat().st_size
    say(
        f"Dropped the results of {named}. The warehouse was {before / 1e6:,.1f} MB, and is now "
        f"{after / 1e6:,.1f} MB."
    )


def _agrees(question: str) -> bool:
    """A script, which has nobody to answer, does not."""
    try:
        return click.confirm(question, err=True)
    except click.Abort:
        print(file=sys.stderr)
        return False
