"""``sql``."""

from pathlib import Path

import click

from fairpremia.cli.options import Format, format_option, home_option
from fairpremia.cli.output import print_rows, stream_rows
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published
from fairpremia.warehouse.user_queries import user_query


@click.command(short_help="Run a read-only query.")
@click.argument("query")
@home_option
@format_option
def sql(query: str, home: Path | None, output_format: Format) -> None:
    """Run a read-only query on the warehouse, in DuckDB's dialect.

    `premia` is the current version and `premia_at(3)` is version 3. Try "SHOW TABLES".
    """
    with open_published(Home.at(home)) as connection, user_query(connection, query) as result:
        print_rows(*stream_rows(result), output_format)
