"""What a run shows in the Prefect UI. Markdown artifacts render HTML, so all text is escaped."""

import base64
import io
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from prefect.artifacts import create_markdown_artifact

from fairpremia.plain_text import for_markdown
from fairpremia.warehouse.comparison import MOVED_PREMIA, describe_causes, describe_moves
from fairpremia.warehouse.health import input_ages
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.rankings import model_banks, riskiest_banks
from fairpremia.warehouse.reading import Connection, open_published, resolve_version, scalar
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs
from fairpremia.warehouse.summary import warnings_of

_N_ROWS = 15
_CHECKS = """
    SELECT stage, table_name, count(*) AS checks, count(*) FILTER (NOT success) AS failed,
           coalesce(sum(n_failed) FILTER (coalesce(severity, 'critical') = 'critical'), 0)
               AS rows_set_aside
    FROM validations WHERE version = $1 GROUP BY ALL ORDER BY ALL
"""
_FILES = """
    SELECT parse_filename(source_file) AS file, layout, n_read, n_skipped, n_quarantined
    FROM input_files WHERE version = $1 ORDER BY n_quarantined DESC, file_id
"""
_MOVES = f"""
    SELECT coalesce(bank_name, bank_id) AS bank, as_of, estimator,
           coalesce(format('{{:,.2f}}', old_bp), old_status) AS old_bp,
           coalesce(format('{{:,.2f}}', new_bp), new_status) AS new_bp
    FROM ({MOVED_PREMIA})
"""
_QUARANTINE = """
    SELECT parse_filename(source_file) AS file, line, reason FROM quarantine_at($1) ORDER BY ALL
"""


def attach_results(home: Home) -> None:
    with open_published(home) as connection:
        version = resolve_version(connection, None)
        notice = [f"**{SIMULATED_NOTICE}**"] if has_simulated_inputs(connection) else []
        pages = {
            "dearest-banks": ("Fair premia", _riskiest(connection, version)),
            "yield-curve": ("The latest curve", _curve(connection)),
            "changes": ("What changed", _changes(connection, version)),
            "validation": ("Validation results", _validation(connection, version)),
        }
    for key, (title, blocks) in pages.items():
        heading = f"{title}, version {version}"
        _attach(key, heading, [f"## {heading}", *notice, *blocks])


def attach_failure(error: Exception) -> None:
    lines = map(for_markdown, str(error).splitlines())
    _attach("failure", "Why the run failed", ["## Why the run failed", *lines])


def _attach(key: str, description: str, blocks: Iterable[str]) -> None:
    create_markdown_artifact("\n\n".join(blocks), key=key, description=description)


def _riskiest(connection: Connection, version: int) -> list[str]:
    ages = input_ages(connection, date.today())
    warnings = [f"**Warning:** {for_markdown(w)}" for w in warnings_of(connection, version, ages)]
    blocks = []
    for listing in (*riskiest_banks(connection, _N_ROWS), *model_banks(connection)):
        blocks += [f"### {for_markdown(listing.title)}", _table(listing.columns, listing.rows)]
        blocks += [for_markdown(listing.footnote)] if listing.footnote else []
    messages = scalar(connection, "SELECT messages FROM versions WHERE version = ?", [version])
    notes = [*messages, *([f"Inputs: {'; '.join(map(str, ages))}."] if ages else [])]
    return [*warnings, *(blocks or ["Nothing was priced."]), *map(for_markdown, notes)]


def _curve(connection: Connection) -> list[str]:
    from fairpremia.report.curve_picture import latest_curve_picture

    figure = latest_curve_picture(connection)
    if figure is None:
        return ["There is no curve yet."]
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    encoded = base64.b64encode(picture.getvalue()).decode()
    return [f"![Zero and forward rates by maturity](data:image/png;base64,{encoded})"]


def _changes(connection: Connection, version: int) -> list[str]:
    if version == 1:
        return ["This is the first version."]
    pair = (version - 1, version)
    lines = [*describe_causes(connection, *pair), describe_moves(connection, *pair)]
    return [
        "\n".join(f"- {for_markdown(line)}" for line in lines),
        _query_table(connection, _MOVES, pair, limit=_N_ROWS),
    ]


def _validation(connection: Connection, version: int) -> list[str]:
    return [
        "### Files loaded",
        _query_table(connection, _FILES, [version], limit=_N_ROWS),
        "### Expectations",
        _query_table(connection, _CHECKS, [version], limit=100),
        "### Quarantine",
        _query_table(connection, _QUARANTINE, [version], limit=_N_ROWS),
    ]


def _query_table(connection: Connection, sql: str, parameters: Sequence[Any], limit: int) -> str:
    result = connection.execute(f"{sql} LIMIT {limit + 1}", parameters)
    rows = result.fetchall()
    if not rows:
        return "None."
    table = _table([column[0] for column in result.description], rows[:limit])
    return f"{table}\n\nThe first {limit} rows." if len(rows) > limit else table


def _table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [map(_cell, columns), ["---"] * len(columns), *(map(_cell, row) for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"
    return "" if value is None else for_markdown(str(value))
