"""Sort a file's rows into accepted and rejected, in temporary tables.

A run and ``inspect`` both come through here, so they cannot disagree about a file.
"""

import logging
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from fairpremia.errors import InputError
from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.chunk import Chunk, Reading
from fairpremia.sources.reading import read
from fairpremia.tables import INPUT_TABLES
from fairpremia.tables.declarations import Table, day, text
from fairpremia.tables.records import LINE
from fairpremia.warehouse.appending import append_frame
from fairpremia.warehouse.reading import Connection, records, scalar
from fairpremia.warehouse.rules import Checker, Rule, check_rows
from fairpremia.warehouse.schema import column_definitions, column_list

logger = logging.getLogger(__name__)

MEMORY_LIMIT = "1GB"
"""Beyond this, staged rows spill to disk."""
_PROGRESS_EVERY_ROWS = 1_000_000
_LINES_COUNTED_AT_ONCE = 2_000_000
_REJECT_COLUMNS = (
    LINE,
    text("reason", "What is wrong."),
    text("row_text", "The row as written."),
    text("bank_id", "For a holding: whose it was."),
    day("date", "For a holding: the date of its balance sheet."),
)
QUARANTINED_LINES = """
    SELECT line, string_agg(DISTINCT reason, '; ' ORDER BY reason) AS reason,
           max(row_text) AS row_text
    FROM rejects GROUP BY line ORDER BY line
"""


@dataclass
class Staged:
    """One part of a file. Its rows are in ``staged_<table>`` and its bad rows in ``rejects``."""

    source_file: str
    reading: Reading
    tables: list[Table] = field(default_factory=list)
    n_rows: int = 0
    n_read: int = 0
    n_quarantined: int = 0
    n_repeats: int = 0
    checked: Counter[tuple[str, Rule]] = field(default_factory=Counter)
    failed: Counter[tuple[str, Rule]] = field(default_factory=Counter)

    @property
    def n_skipped(self) -> int:
        return self.n_rows - self.n_read - self.n_quarantined

    @property
    def notes(self) -> list[str]:
        repeats = f"{_rows(self.n_repeats)} skipped: a repeat of an earlier row"
        return [*self.reading.notes, *([repeats] if self.n_repeats else [])]

    def summary(self) -> str:
        return (
            f"{self.reading.layout}, {_rows(self.n_rows)}: {self.n_read:,} read, "
            f"{self.n_skipped:,} skipped, {self.n_quarantined:,} quarantined"
        )


def stage_file(
    connection: Connection, path: Path, settings: InputSettings, checker: Checker
) -> Iterator[Staged]:
    """Stage each part of ``path`` in turn; its temporary tables last until the next one."""
    connection.execute(f"SET memory_limit = '{MEMORY_LIMIT}'")
    for reading in read(path, settings):
        staged = Staged(f"{path} [{reading.part}]" if reading.part else str(path), reading)
        connection.execute(f"CREATE TEMP TABLE rejects ({column_definitions(_REJECT_COLUMNS)})")
        for chunk in reading.chunks:
            _stage_chunk(connection, staged, chunk, checker)
        for table in staged.tables:
            _settle_repeated_keys(connection, staged, table)
        _recover_row_text(connection, path, settings, reading.part)
        _count_lines(connection, staged)
        yield staged
        for name in ("rejects", *(f"staged_{table.name}" for table in staged.tables)):
            connection.execute(f"DROP TABLE {name}")
    connection.execute("RESET memory_limit")


def refuse_if_too_bad(connection: Connection, staged: Staged, settings: InputSettings) -> None:
    if staged.n_quarantined <= settings.max_bad_share * staged.n_rows:
        return
    examples = "".join(
        f"\n  line {row['line']}: {row['reason']}"
        for row in records(connection, QUARANTINED_LINES + " LIMIT 3")
    )
    raise InputError(
        f"{staged.source_file}: {staged.n_quarantined:,} of {staged.n_rows:,} rows are bad "
        f"({staged.n_quarantined / staged.n_rows:.1%}), over the limit of "
        f"{100 * settings.max_bad_share:g}%. Correct them, or raise input.max_bad_share; "
        f"`fairpremia inspect` lists them all.{examples}"
    )


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def _stage_chunk(connection: Connection, staged: Staged, chunk: Chunk, checker: Checker) -> None:
    rejects = [chunk.rejected]
    for name, frame in chunk.tables.items():
        table = INPUT_TABLES[name]
        columns = (*table.columns, LINE)
        if table not in staged.tables:
            staged.tables.append(table)
            connection.execute(f"CREATE TEMP TABLE staged_{name} ({column_definitions(columns)})")
        if frame.empty:
            continue
        good = np.ones(len(frame), dtype=bool)
        for rule, positions in check_rows(table, frame, checker).items():
            staged.checked[name, rule] += len(frame)
            staged.failed[name, rule] += len(positions)
            if len(positions):
                good[positions] = False
                rejects.append(_rejects(table, rule, frame.iloc[positions]))
        append_frame(connection, f"staged_{name}", columns, frame if good.all() else frame[good])
    for rejected in rejects:
        if len(rejected):
            row_text = chunk.as_written(rejected["line"].tolist())
            append_frame(connection, "rejects", _REJECT_COLUMNS, rejected.assign(row_text=row_text))

    before, staged.n_rows = staged.n_rows, staged.n_rows + chunk.n_rows
    if staged.n_rows // _PROGRESS_EVERY_ROWS > before // _PROGRESS_EVERY_ROWS:
        logger.info("  %s rows so far", f"{staged.n_rows:,}")


def _rejects(table: Table, rule: Rule, rows: pd.DataFrame) -> pd.DataFrame:
    reasons = [rule.reason(row) for row in rows.to_dict("records")]
    return rows[["line", *_owner(table)]].assign(reason=reasons)


def _owner(table: Table) -> list[str]:
    """A bank must not be priced as if a rejected holding had never been reported."""
    return ["bank_id", "date"] if table.name == "holdings" else []


def _settle_repeated_keys(connection: Connection, staged: Staged, table: Table) -> None:
    """Keep the first of identical rows. Of rows that disagree, none can be trusted."""
    rows, key = f"staged_{table.name}", column_list(table.key)
    cure = "keep one, or add them up" if table.name == "holdings" else "keep one"
    connection.execute(f"""
        CREATE TEMP TABLE repeats AS
        SELECT {rows}.rowid AS position, {column_list(["line", *_owner(table)])},
               min({rows}.rowid) OVER same_key AS first_position,
               min(line) OVER same_key AS first_line, max(line) OVER same_key AS last_line,
               count(DISTINCT hash({column_list(table.names)})) OVER same_key > 1 AS disagrees
        FROM {rows} SEMI JOIN (SELECT {key} FROM {rows} GROUP BY ALL HAVING count(*) > 1)
            USING ({key})
        WINDOW same_key AS (PARTITION BY {key});

        INSERT INTO rejects BY NAME
        SELECT {column_list(["line", *_owner(table)])},
               'lines ' || first_line || ' and ' || last_line || ' have the same '
               || '{", ".join(table.key)} but different values; {cure}' AS reason
        FROM repeats WHERE disagrees;

        DELETE FROM {rows} WHERE rowid IN (
            SELECT position FROM repeats WHERE disagrees OR position > first_position
        );
    """)
    skipped = "SELECT count(DISTINCT line) FROM repeats WHERE NOT disagrees AND line > first_line"
    staged.n_repeats = max(staged.n_repeats, scalar(connection, skipped))
    connection.execute("DROP TABLE repeats")


def _recover_row_text(
    connection: Connection, path: Path, settings: InputSettings, part: str
) -> None:
    """Rows that disagree are found only at the end, so their text takes a second pass."""
    wanted = connection.execute("SELECT line FROM rejects WHERE row_text IS NULL").df()["line"]
    if wanted.empty:
        return
    for chunk in next(again for again in read(path, settings) if again.part == part).chunks:
        lines = [frame["line"].to_numpy() for frame in chunk.tables.values()]
        found = np.intersect1d(np.concatenate(lines), wanted).tolist() if lines else []
        if found:
            texts = pd.DataFrame({"line": found, "row_text": chunk.as_written(found)})
            append_frame(connection, "rejects", _REJECT_COLUMNS, texts)


def _count_lines(connection: Connection, staged: Staged) -> None:
    staged.n_quarantined = _n_lines(connection, "SELECT line FROM rejects")
    if staged.tables:
        accepted = " UNION ALL ".join(f"SELECT line FROM staged_{t.name}" for t in staged.tables)
        staged.n_read = _n_lines(connection, f"FROM ({accepted}) ANTI JOIN rejects USING (line)")


def _n_lines(connection: Connection, rows: str) -> int:
    """Counted a range at a time, since DuckDB cannot hold a large file's distinct lines."""
    last = scalar(connection, f"SELECT coalesce(max(line), 0) FROM ({rows})")
    count = f"SELECT count(DISTINCT line) FROM ({rows}) WHERE line >= ? AND line < ?"
    return sum(
        scalar(connection, count, [first, first + _LINES_COUNTED_AT_ONCE])
        for first in range(0, last + 1, _LINES_COUNTED_AT_ONCE)
    )
