"""``run --scenario``, and the warning that makes a narrower run think of it."""

import shutil
import textwrap
from typing import Any

from fairpremia.answers.selection import show_version
from fairpremia.answers.standing import fair_premia_sql
from fairpremia.answers.wording import amount, basis_points, counted, currency_of, signed
from fairpremia.cli.options import Format
from fairpremia.cli.output import print_listing, print_query, say
from fairpremia.errors import WarehouseError
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import Connection, open_published, records, require_warehouse
from fairpremia.whole_files import replacing

_MOST_MOVERS = 10
_PAIRED = """
    CREATE TEMP TABLE paired AS
    SELECT bank_id, coalesce(new.bank_name, bank_id) AS bank, as_of, new.estimator,
           old.fair_premium_bp AS old_bp, new.fair_premium_bp AS new_bp,
           old.status AS old_status, new.status AS new_status,
           coalesce(old.fair_premium_amount, 0) AS old_amount,
           coalesce(new.fair_premium_amount, 0) AS new_amount,
           old_bp IS DISTINCT FROM new_bp OR old_status != new_status AS moved
    FROM before AS old JOIN after AS new USING (bank_id, as_of)
"""
_TOTALS = """
    SELECT as_of, estimator, min(bank_id) AS bank_id, count(*) FILTER (moved) AS n_moved,
           sum(old_amount) AS old_amount, sum(new_amount) AS new_amount
    FROM paired GROUP BY as_of, estimator HAVING n_moved > 0
    QUALIFY row_number() OVER (ORDER BY as_of DESC, estimator) <= 8 ORDER BY as_of, estimator
"""
_MOVERS = f"""
    FROM paired WHERE moved AND as_of = (SELECT max(as_of) FROM paired WHERE moved)
    ORDER BY abs(new_amount - old_amount) DESC, bank_id LIMIT {_MOST_MOVERS}
"""


def open_scenario(home: Home, name: str) -> Home:
    """The scenario's home. A new one gets a copy of the warehouse and of the settings."""
    scenario = home.scenario(name)
    if scenario.warehouse.exists():
        say(f"Continuing the scenario in {scenario.root}")
        return scenario
    require_warehouse(home)
    say(f"Starting the scenario as a copy, in {scenario.root}")
    with scenario.locked():
        try:
            if home.settings_file.exists() and not scenario.settings_file.exists():
                shutil.copy(home.settings_file, scenario.settings_file)
            if not scenario.warehouse.exists():  # another run may have held the lock
                with replacing(scenario.warehouse) as unfinished:
                    shutil.copy(home.warehouse, unfinished)
        except OSError as error:
            raise WarehouseError(f"Cannot copy the home to {scenario.root}: {error}.") from None
    return scenario


def print_difference(home: Home, scenario: Home, output_format: Format) -> None:
    """From the version that was copied. CSV and JSON hold the rows of ``diff``."""
    from fairpremia.warehouse import comparison

    official, own = (_versions(place) for place in (home, scenario))
    start, new = max((number for number, _ in official & own), default=None), len(own)
    if start is None:
        say(f"The scenario has no version in common with {home.root}, so they are not compared.")
        return
    as_result = output_format is Format.TABLE
    with open_published(scenario) as connection:
        say(f"\nThe scenario, against version {start} of the home", as_result=as_result)
        for line in comparison.describe_causes(connection, start, new):
            if not line.endswith("the same"):
                say(_wrapped(line), as_result=as_result)
        say(comparison.describe_moves(connection, start, new), as_result=as_result)
        if as_result:
            _print_moves(connection, start)
        else:
            print_query(connection, comparison.MOVED_PREMIA, output_format, (start, new))
    say()
    if len(official) > start:
        say(
            f"The home has since published version {len(official)}. To start again from that, "
            f"delete {scenario.root}."
        )
    say(f"The home's results are unchanged. Any command reads these with --home {scenario.root}")


def warn_of_drops(home: Home, version: int) -> None:
    from fairpremia.warehouse.comparison import describe_drops
    from fairpremia.warehouse.versions import recipe_of

    if version == 1:
        return
    with open_published(home) as connection:
        recipe = recipe_of(connection, version)
        dropped = describe_drops(connection, version - 1, recipe.as_of_dates, recipe.estimators)
    if dropped:
        cure = (
            f"They are still in premia_at({version - 1}), and `fairpremia rollback {version - 1}` "
            "makes them current again. To explore and leave the results alone, add --scenario NAME."
        )
        say(_wrapped(f"Warning: {dropped} {cure}"))


def _versions(home: Home) -> set[tuple[Any, ...]]:
    with open_published(home) as connection:
        query = "SELECT version, (created_at, flow_run_id, settings) FROM versions"
        return set(connection.execute(query).fetchall())


def _print_moves(connection: Connection, start: int) -> None:
    connection.execute(f"CREATE TEMP TABLE after AS FROM {fair_premia_sql(connection)}")
    show_version(connection, start)
    connection.execute(f"CREATE TEMP TABLE before AS FROM {fair_premia_sql(connection)}")
    connection.execute(_PAIRED)
    totals, movers = records(connection, _TOTALS), records(connection, _MOVERS)
    if not movers:
        print("No fair premium moved at a date that both have.")
        return
    print("\nFair premia a year, at the latest dates that moved")
    print_listing(
        ["date", "estimator", "moved", "home", "scenario", "change"],
        [
            [str(row["as_of"]), row["estimator"], counted(row["n_moved"], "bank"), *_amounts(row)]
            for row in totals
        ],
    )
    print(f"\nThe largest moves at {movers[0]['as_of']}")
    print_listing(
        ["bank", "home, bp", "scenario, bp", "home", "scenario", "change"],
        [[row["bank"], _figure(row, "old"), _figure(row, "new"), *_amounts(row)] for row in movers],
    )


def _figure(row: dict[str, Any], side: str) -> str:
    return basis_points(row[f"{side}_bp"]) or row[f"{side}_status"]


def _amounts(row: dict[str, Any]) -> list[str]:
    old, new, currency = row["old_amount"], row["new_amount"], currency_of(row["bank_id"])
    return [amount(old, currency), amount(new, currency), signed(amount(new - old, currency))]


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100, subsequent_indent="  ", break_on_hyphens=False)
