"""What a run prints when it ends."""

import textwrap
from collections.abc import Iterator

from fairpremia.cli.options import Format
from fairpremia.cli.output import print_listing, print_query, say
from fairpremia.ranking import rank_order
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.rankings import model_banks, riskiest_banks
from fairpremia.warehouse.reading import Connection, open_published, records, scalar
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs

_N_BANKS = 9
_LATEST_PREMIA = f"""
    SELECT * FROM premia QUALIFY as_of = max(as_of) OVER (PARTITION BY estimator)
    ORDER BY estimator, {rank_order()}, bank_id
"""


def print_summary(home: Home, version: int, published: bool, output_format: Format) -> None:
    """As CSV or JSON, the rows are each estimator's premia at its latest date."""
    with open_published(home) as connection:
        simulated = has_simulated_inputs(connection)
        if output_format is Format.TABLE:
            for listing in [*riskiest_banks(connection, _N_BANKS)] or model_banks(connection):
                print(f"\n{listing.title}{' (simulated)' if simulated else ''}")
                print_listing(listing.columns, listing.rows)
        else:
            print_query(connection, _LATEST_PREMIA, output_format)

        say()
        for message in scalar(connection, "SELECT messages FROM versions ORDER BY version DESC"):
            say(textwrap.fill(f"Note: {message}", 100, subsequent_indent="  "))
        if published:
            say(f"Published version {version}: {'; '.join(_contents(connection))}.")
        else:
            say(f"Nothing has changed, so version {version} is still current.")
        if simulated:
            say(SIMULATED_NOTICE)
    say(f"Warehouse: {home.warehouse}")
    if home.report.exists():
        say(f"Report:    {home.report}")


def _contents(connection: Connection) -> Iterator[str]:
    curves = "SELECT count(DISTINCT curve_date) FROM zero_curves"
    yield f"curves on {_counted(scalar(connection, curves), 'date')}"
    if n_cells := scalar(connection, "SELECT count(premium_bp) FROM premium_grid"):
        yield f"{n_cells:,} premia of model banks"
    statuses = "SELECT status, count(*) AS n FROM premia GROUP BY ALL ORDER BY n DESC, status"
    if counts := [f"{row['n']:,} {row['status']}" for row in records(connection, statuses)]:
        sizes = "SELECT count(DISTINCT bank_id), count(DISTINCT as_of) FROM premia"
        n_banks, n_dates = connection.execute(sizes).fetchall()[0]
        yield f"{_counted(n_banks, 'bank')} at {_counted(n_dates, 'date')} ({', '.join(counts)})"
    yield f"{_counted(scalar(connection, 'SELECT count(*) FROM quarantine'), 'row')} in quarantine"


def _counted(n: int, thing: str) -> str:
    return f"{n:,} {thing}{'' if n == 1 else 's'}"
