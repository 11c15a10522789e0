"""What a run says when it ends, on the terminal and in its Prefect log."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from datetime import date

from fairpremia.warehouse.health import InputAge, input_ages, stale_warning, surprises
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs


def closing_lines(
    connection: Connection, home: Home, version: int, published: bool
) -> Iterator[str]:
    for message in scalar(connection, "SELECT messages FROM versions ORDER BY version DESC"):
        yield textwrap.fill(f"Note: {message}", 100, subsequent_indent="  ")
    ages = input_ages(connection, date.today())
    for warning in warnings_of(connection, version, ages):
        yield textwrap.fill(f"Warning: {warning}", 100, subsequent_indent="  ")
    if ages and not has_simulated_inputs(connection):
        yield textwrap.fill(f"Inputs: {'; '.join(map(str, ages))}.", 100, subsequent_indent="  ")
    if published:
        yield f"Published version {version}: {'; '.join(_contents(connection))}."
    else:
        yield f"Nothing has changed, so version {version} is still current."
    if has_simulated_inputs(connection):
        yield SIMULATED_NOTICE
    yield f"Warehouse: {home.warehouse}"
    if home.report.is_file() and home.report.stat().st_mtime >= home.warehouse.stat().st_mtime:
        yield f"Report:    {home.report}"
    else:
        yield "There is no report of this version. `fairpremia report` writes it."


def warnings_of(connection: Connection, version: int, ages: list[InputAge]) -> list[str]:
    """What the audit found surprising, and which inputs are stale."""
    stale = stale_warning(connection, ages)
    return [*surprises(connection, version), *filter(None, [stale])]


def _contents(connection: Connection) -> Iterator[str]:
    curves = "SELECT count(DISTINCT curve_date) FROM zero_curves"
    yield f"curves on {_counted(scalar(connection, curves), 'date')}"
    if n_cells := scalar(connection, "SELECT count(premium_bp) FROM premium_grid"):
        yield f"{n_cells:,} premia of model banks"
    sizes = "SELECT histogram(status), count(DISTINCT bank_id), count(DISTINCT as_of) FROM premia"
    ((statuses, n_banks, n_dates),) = connection.execute(sizes).fetchall()
    if statuses:
        counts = [f"{n:,} {status}" for status, n in Counter(statuses).most_common()]
        yield f"{_counted(n_banks, 'bank')} at {_counted(n_dates, 'date')} ({', '.join(counts)})"
    yield f"{_counted(scalar(connection, 'SELECT count(*) FROM quarantine'), 'row')} in quarantine"


def _counted(n: int, thing: str) -> str:
    return f"{n:,} {thing}{'' if n == 1 else 's'}"
