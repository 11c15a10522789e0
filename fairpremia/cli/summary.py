"""What a run prints when it ends."""

import textwrap
from typing import Any

from fairpremia.cli.options import Format
from fairpremia.cli.output import print_listing, print_query, say
from fairpremia.estimators import Estimator
from fairpremia.ranking import rank_order
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.rankings import latest_date, model_banks, riskiest_banks
from fairpremia.warehouse.reading import Connection, open_published
from fairpremia.warehouse.simulated import has_simulated_inputs
from fairpremia.warehouse.summary import closing_lines

_N_BANKS = 6
_LATEST_PREMIA = f"""
    SELECT premia.*, fair_premium_bp, fair_premium_amount
    FROM (FROM premia WHERE list_contains($dates::DATE[], as_of)) AS premia
    SEMI JOIN (SELECT unnest($estimators::VARCHAR[]) AS estimator, unnest($dates::DATE[]) AS as_of)
        USING (estimator, as_of)
    LEFT JOIN (
        SELECT bank_id, as_of, estimator, fair_premium_bp, fair_premium_amount FROM fair_premia
    ) USING (bank_id, as_of, estimator)
    ORDER BY estimator, {rank_order()}, bank_id
"""


def print_summary(home: Home, version: int, published: bool, output_format: Format) -> None:
    """As CSV or JSON, the rows are each estimator's premia at its latest date.

    The row that ``fair_premia`` quotes for a bank also has that figure.
    """
    with open_published(home) as connection:
        simulated = has_simulated_inputs(connection)
        if output_format is Format.TABLE:
            for listing in [*riskiest_banks(connection, _N_BANKS)] or model_banks(connection):
                print(f"\n{listing.title}{' (simulated)' if simulated else ''}")
                print_listing(listing.columns, listing.rows)
                if listing.footnote:
                    print(textwrap.fill(listing.footnote, 100))
        else:
            print_query(connection, _LATEST_PREMIA, output_format, _latest_dates(connection))

        say()
        for line in closing_lines(connection, home, version, published):
            say(line)


def _latest_dates(connection: Connection) -> Any:
    """An estimator that priced no bank still gives its reasons."""
    last = connection.execute("SELECT estimator, max(as_of) FROM premia GROUP BY ALL").fetchall()
    return {
        "estimators": [name for name, _ in last],
        "dates": [latest_date(connection, [Estimator(name)]) or day for name, day in last],
    }
