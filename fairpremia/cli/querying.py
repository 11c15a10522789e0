"""``sql``."""

from typing import Annotated

import duckdb
import typer

from fairpremia.cli.options import Format, FormatOption, HomeOption
from fairpremia.cli.output import print_query
from fairpremia.errors import FairpremiaError, UsageError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published

# A read-only connection stops writes to the warehouse, but not these, which write elsewhere.
_WRITES_ELSEWHERE = {"ATTACH", "COPY", "COPY_DATABASE", "EXPORT", "EXTENSION", "LOAD"}


def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY", help="In DuckDB's dialect.")],
    home: HomeOption = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Run a read-only query on the warehouse.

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
