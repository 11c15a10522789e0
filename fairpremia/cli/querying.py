"""``sql``."""

from pathlib import Path

import click
import duckdb

from fairpremia.cli.options import Format, format_option, home_option
from fairpremia.cli.output import print_query
from fairpremia.errors import FairpremiaError, UsageError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published

# A read-only connection stops writes to the warehouse, but not these, which write elsewhere.
_WRITES_ELSEWHERE = {"ATTACH", "COPY", "COPY_DATABASE", "EXPORT", "EXTENSION", "LOAD"}


@click.command(short_help="Run a read-only query.")
@click.argument("query")
@home_option
@format_option
def sql(query: str, home: Path | None, output_format: Format) -> None:
    """Run a read-only query on the warehouse, in DuckDB's dialect.

    `premia` is the current version and `premia_at(3)` is version 3. Try "SHOW TABLES".
    """
    with open_published(Home.at(home)) as connection:
        try:
            kinds = {statement.type.name for statement in connection.extract_statements(query)}
            if not kinds:
                raise UsageError('The query is empty. Try "SELECT * FROM premia LIMIT 5".')
            if kinds & _WRITES_ELSEWHERE:
                raise FairpremiaError(
                    "The query must be read-only. To write files, use --format csv or "
                    "`fairpremia export`."
                )
            print_query(connection, query, output_format)
        except duckdb.Error as error:
            raise FairpremiaError(f"The query failed. {error}") from None
