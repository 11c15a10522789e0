"""``versions``, ``diff`` and ``verify``."""

from dataclasses import astuple, fields
from pathlib import Path

import click

from fairpremia.cli.options import Format, format_option, home_option
from fairpremia.cli.output import print_query, print_rows, say
from fairpremia.errors import FairpremiaError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published, resolve_version

_MOST_TABLE_ROWS = 25
_VERSIONS = """
    SELECT version, created_at, last_file_id AS n_files, len(as_of_dates) AS n_dates,
           list_max(as_of_dates) AS latest_as_of, len(estimators) AS n_estimators, code_version,
           restored_from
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
