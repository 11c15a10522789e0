"""What a run prints when it ends."""

from fairpremia.cli.options import Format
from fairpremia.cli.output import print_listing, print_query, say
from fairpremia.ranking import rank_order
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.rankings import model_banks, riskiest_banks
from fairpremia.warehouse.reading import open_published
from fairpremia.warehouse.simulated import has_simulated_inputs
from fairpremia.warehouse.summary import closing_lines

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
        for line in closing_lines(connection, home, version, published):
            say(line)
