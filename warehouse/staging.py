"""Sort files' rows into accepted and rejected, in temporary tables.

A run and ``inspect`` both come through here, so they cannot disagree about a file. Many small files
are checked and stored together, so that each costs little more than its rows.
"""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from fairpremia.errors import InputError
from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.chunk import Chunk, Piece, Reading
from fairpremia.sources.reading import read
from fairpremia.tables import INPUT_TABLES
from fairpremia.tables.declarations import Column, Table
from fairpremia.tables.records import FILE_ID, LINE, QUARANTINE
from fairpremia.warehouse.appending import append_frame
from fairpremia.warehouse.reading import Connection, records, scalar
from fairpremia.warehouse.repeats import settle_repeated_keys
from fairpremia.warehouse.rules import Checker, Rule, check_rows
from fairpremia.warehouse.schema import column_definitions
from fairpremia.warehouse.weighing import Assets

logger = logging.getLogger(__name__)

MEMORY_LIMIT = "1GB"
"""Beyond this, staged rows spill to disk."""
ROWS_CHECKED_AT_ONCE = 1_000_000
_PROGRESS_EVERY_ROWS = 1_000_000
_LINES_COUNTED_AT_ONCE = 2_000_000
_MOST_OF_ONE_ROW = 0.5
"""One bad row is no sign that a file was misread, and its bank is withheld with the reason."""
_PLACE = (FILE_ID, LINE)
_REJECT_COLUMNS = (*_PLACE, QUARANTINE.column("reason"), QUARANTINE.column("row_text"))
REJECTED_LINES = """
    SELECT file_id, line, string_agg(DISTINCT reason, '; ' ORDER BY reason) AS reason,
           max(row_text) AS row_text
    FROM rejects GROUP BY file_id, line
"""


@dataclass
class Staged:
    """One part of a file: itself, a sheet or a member."""

    number: int
    """Its ``file_id`` in the temporary tables."""
    path: Path
    reading: Reading
    settings: InputSettings
    columns: dict[str, set[str]] = field(default_factory=dict)
    """The tables that it yields, and the columns that it has of each."""
    n_rows: int = 0
    n_read: int = 0
    n_quarantined: int = 0
    n_repeats: int = 0
    checked: Counter[tuple[str, Rule]] = field(default_factory=Counter)
    failed: Counter[tuple[str, Rule]] = field(default_factory=Counter)
    assets: Assets = field(default_factory=Assets)

    @property
    def source_file(self) -> str:
        return f"{self.path} [{self.reading.part}]" if self.reading.part else str(self.path)

    @property
    def n_skipped(self) -> int:
        return self.n_rows - self.n_read - self.n_quarantined

    @property
    def notes(self) -> list[str]:
        repeats = f"{_rows(self.n_repeats)} skipped: a repeat of an earlier row"
        return [*self.reading.notes, *([repeats] if self.n_repeats else [])]

    @property
    def rejected_lines(self) -> str:
        """A query for the line, reason and text of each row that was set aside."""
        own = f"({REJECTED_LINES}) WHERE file_id = {self.number}"
        return f"SELECT line, reason, row_text FROM {own} ORDER BY line"

    def summary(self) -> str:
        return (
            f"{self.reading.layout}, {_rows(self.n_rows)}: {self.n_read:,} read, "
            f"{self.n_skipped:,} skipped, {self.n_quarantined:,} quarantined"
        )


_Waiting = tuple[Staged, Chunk, pd.DataFrame]


class Staging:
    """``add`` some files, then ``finish``; ``clear`` before the next ones.

    The accepted rows are then in ``staged_<table>``, the bad lines in ``rejects``, and the keys
    that those would have had in ``lost_<table>``.
    """

    def __init__(self, connection: Connection, checker: Checker) -> None:
        self.connection = connection
        self.parts: list[Staged] = []
        self.tables: list[Table] = []
        self.today = date.today()
        self.n_rows = 0
        """Of the tables, not of the files."""
        self._checker = checker
        self._waiting: dict[tuple[str, ...], list[_Waiting]] = defaultdict(list)
        self._n_waiting = self._n_numbered = 0
        self._create("rejects", _REJECT_COLUMNS)

    def add(self, path: Path, pieces: Iterable[Piece], settings: InputSettings) -> list[Staged]:
        """Raises InputError, and keeps nothing of the file, if it cannot be understood."""
        parts: list[Staged] = []
        try:
            for piece in pieces:
                if isinstance(piece, Reading):
                    self._n_numbered += 1
                    parts.append(Staged(self._n_numbered, path, piece, settings))
                else:
                    self._add_chunk(parts[-1], piece)
        except InputError:
            self.drop(parts)
            raise
        self.parts += parts
        return parts

    def finish(self) -> None:
        self._check_waiting()
        for table in self.tables:
            having = [part for part in self.parts if table.name in part.columns]
            n_repeats = settle_repeated_keys(
                self.connection,
                table,
                {part.number: part.columns[table.name] for part in having},
                {p.number: (str(p.path), p.reading.part) for p in having if p.reading.is_sheet},
            )
            for part in having:
                part.n_repeats = max(part.n_repeats, n_repeats.get(part.number, 0))
        self._recover_row_text()
        n_quarantined = self._n_lines("FROM rejects")
        accepted = " UNION ALL ".join(
            f"SELECT file_id, line FROM staged_{t.name}" for t in self.tables
        )
        whole = f"FROM ({accepted}) ANTI JOIN rejects USING (file_id, line)"
        n_read = self._n_lines(whole) if self.tables else Counter[int]()
        for part in self.parts:
            part.n_quarantined, part.n_read = n_quarantined[part.number], n_read[part.number]

    def refuse_if_too_bad(self, part: Staged) -> None:
        """The limit holds for its rows, and for the assets of the banks on them."""
        if not part.n_quarantined:
            return
        limit, weight = part.settings.max_bad_share, f"{part.n_quarantined / part.n_rows:.1%}"
        shown = f"{part.rejected_lines} LIMIT 3"
        if part.n_quarantined <= limit * part.n_rows:
            lines = self.connection.execute(f"SELECT line FROM ({part.rejected_lines})")
            share, largest = part.assets.weigh(lines.fetchnumpy()["line"])
            if share <= max(limit, _MOST_OF_ONE_ROW if len(largest) == 1 else 0):
                return
            weight += f", with {share:.1%} of the assets"
            shown = f"FROM ({part.rejected_lines}) WHERE line IN {largest[:3]} ORDER BY line"
        examples = "".join(
            f"\n  line {row['line']}: {row['reason']}" for row in records(self.connection, shown)
        )
        raise InputError(
            f"{part.source_file}: {part.n_quarantined:,} of {part.n_rows:,} rows are bad "
            f"({weight}), over the limit of {100 * limit:g}%. Correct them, or raise "
            f"input.max_bad_share; `fairpremia inspect` lists them all.{examples}"
        )

    def drop(self, parts: Iterable[Staged]) -> None:
        if not (numbers := [part.number for part in parts]):
            return
        self.parts = [part for part in self.parts if part.number not in numbers]
        for pieces in self._waiting.values():
            pieces[:] = [piece for piece in pieces if piece[0].number not in numbers]
        for name in self._temporary_tables():
            self.connection.execute(f"DELETE FROM {name} WHERE file_id IN {numbers}")

    def clear(self) -> None:
        self.connection.execute("".join(f"DROP TABLE {n};" for n in self._temporary_tables()))
        self._create("rejects", _REJECT_COLUMNS)
        self.parts, self.tables, self.n_rows = [], [], 0

    def _temporary_tables(self) -> list[str]:
        return [
            "rejects",
            *(f"{kind}_{t.name}" for t in self.tables for kind in ("staged", "lost")),
        ]

    def _create(self, name: str, columns: Iterable[Column]) -> None:
        self.connection.execute(
            f"CREATE OR REPLACE TEMP TABLE {name} ({column_definitions(columns)})"
        )

    def _add_chunk(self, part: Staged, chunk: Chunk) -> None:
        part.assets.add(chunk)
        for name, frame in chunk.tables.items():
            table = INPUT_TABLES[name]
            if table not in self.tables:
                self.tables.append(table)
                self._create(f"staged_{name}", (*table.columns, *_PLACE))
                self._create(f"lost_{name}", (*map(table.column, table.key), *_PLACE))
            part.columns.setdefault(name, set()).update(frame.columns.drop("line"))
            if len(frame):
                shape = (name, *frame.columns, *map(str, frame.dtypes))
                self._waiting[shape].append((part, chunk, frame))
                self._n_waiting += len(frame)
                self.n_rows += len(frame)
        self._reject(part, chunk, chunk.rejected)
        for name, frame in chunk.lost.items():
            self._lose(INPUT_TABLES[name], frame.assign(file_id=part.number))
        if self._n_waiting >= ROWS_CHECKED_AT_ONCE:
            self._check_waiting()

        before, part.n_rows = part.n_rows, part.n_rows + chunk.n_rows
        if part.n_rows // _PROGRESS_EVERY_ROWS > before // _PROGRESS_EVERY_ROWS:
            logger.info("  %s rows so far", f"{part.n_rows:,}")

    def _check_waiting(self) -> None:
        for (name, *_), pieces in self._waiting.items():
            if pieces:
                self._check(INPUT_TABLES[name], pieces)
        self._waiting.clear()
        self._n_waiting = 0

    def _check(self, table: Table, pieces: Sequence[_Waiting]) -> None:
        frame = pd.concat([rows for _, _, rows in pieces], ignore_index=True)
        piece_of = np.repeat(np.arange(len(pieces)), [len(rows) for _, _, rows in pieces])
        failures = check_rows(table, frame, self._checker, self.today)
        frame["file_id"] = np.array([part.number for part, _, _ in pieces])[piece_of]
        good = np.ones(len(frame), dtype=bool)
        for rule, positions in failures.items():
            good[positions] = False
            for part, _, rows in pieces:
                part.checked[table.name, rule] += len(rows)
            for piece in np.unique(piece_of[positions]):
                part, chunk, _ = pieces[piece]
                bad = frame.iloc[positions[piece_of[positions] == piece]]
                part.failed[table.name, rule] += len(bad)
                shown = bad.assign(today=self.today).to_dict("records")
                reasons = [rule.reason(row) for row in shown]
                self._reject(part, chunk, bad[["line"]].assign(reason=reasons))
        if not good.all():
            self._lose(table, frame[~good])
            frame = frame[good]
        append_frame(self.connection, f"staged_{table.name}", (*table.columns, *_PLACE), frame)

    def _reject(self, part: Staged, chunk: Chunk, lines: pd.DataFrame) -> None:
        if len(lines):
            row_text = chunk.as_written(lines["line"].tolist())
            rows = lines.assign(file_id=part.number, row_text=row_text)
            append_frame(self.connection, "rejects", _REJECT_COLUMNS, rows)

    def _lose(self, table: Table, rows: pd.DataFrame) -> None:
        keys = rows.filter([*table.key, "file_id", "line"])
        append_frame(self.connection, f"lost_{table.name}", (*table.columns, *_PLACE), keys)

    def _recover_row_text(self) -> None:
        """Rows that disagree are found only at the end, so their text takes a second pass."""
        untold = "SELECT file_id, list(line) FROM rejects WHERE row_text IS NULL GROUP BY 1"
        for number, wanted in self.connection.execute(untold).fetchall():
            part = next(part for part in self.parts if part.number == number)
            again = (r for r in read(part.path, part.settings) if r.part == part.reading.part)
            for chunk in next(again).chunks:
                lines = [frame["line"].to_numpy() for frame in chunk.tables.values()]
                found = np.intersect1d(np.concatenate([np.empty(0, int), *lines]), wanted)
                self._reject(part, chunk, pd.DataFrame({"line": found}))

    def _n_lines(self, rows: str) -> Counter[int]:
        """Counted a range at a time, since DuckDB cannot hold a large file's distinct lines."""
        last = scalar(self.connection, f"SELECT coalesce(max(line), 0) FROM ({rows})")
        count = f"""
            SELECT file_id, count(DISTINCT line) FROM ({rows})
            WHERE line >= ? AND line < ? GROUP BY file_id
        """
        counts: Counter[int] = Counter()
        for first in range(0, last + 1, _LINES_COUNTED_AT_ONCE):
            found = self.connection.execute(count, [first, first + _LINES_COUNTED_AT_ONCE])
            counts.update(dict(found.fetchall()))
        return counts


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"
