"""Complete a table that holds only some of a report's items from the tables saved beside it.

The warehouse joins files column by column, but some columns need items from several: WRDS keeps a
bank's consolidated and domestic figures apart, and one holding is the sum of two buckets. Each
table borrows what its own columns need, so all give the same figures, in any order of loading.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from fairpremia.errors import InputError
from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.discovery import is_ignored
from fairpremia.sources.files.grid import Grid
from fairpremia.sources.files.parts import Part, find_parts
from fairpremia.sources.refusal import naming, shown
from fairpremia.sources.remarks import Remarks
from fairpremia.sources.tabular.chunks import read_chunks
from fairpremia.sources.tabular.header import Header, find_header
from fairpremia.sources.tabular.layout import Layout, Tables
from fairpremia.sources.tabular.rows import Context, Rows

_MOST_NAMED = 5


@dataclass(frozen=True)
class Split:
    """How a publisher's reports may be divided among tables."""

    bank: str
    date: str
    together: tuple[frozenset[str], ...]
    """Sets of items that make one figure."""
    is_partial: Callable[[frozenset[str]], bool]
    """Whether a table with these items is one of several."""

    def items_in(self, header: Header) -> frozenset[str]:
        return frozenset().union(*self.together).intersection(header.positions)

    def needed_with(self, items: frozenset[str]) -> frozenset[str]:
        needed = items.union(*(each for each in self.together if each & items))
        return items if needed == items else self.needed_with(needed)


@dataclass(frozen=True)
class Borrowed:
    items: dict[str, np.ndarray]
    """A value for each row."""
    fields: frozenset[str]
    """Every item that the other tables have."""


def borrow(rows: Rows, split: Split) -> Borrowed:
    """From the partial tables in the same file or folder that have none of this one's items."""
    own = split.items_in(rows.header)
    if not split.is_partial(own):
        return Borrowed({}, frozenset())
    decisions = rows.context.decisions
    if "companions" not in decisions:
        decisions["companions"] = dict.fromkeys(_companions(rows, split, own))
    needed, days = split.needed_with(own), rows[split.date]
    keys = pd.MultiIndex.from_arrays([rows[split.bank], days.astype("datetime64[s]")])
    items: dict[str, np.ndarray] = {}
    fields: set[str] = set()
    for other, frame in decisions["companions"].items():
        if not np.isin(_dates(other), days).any():
            continue
        fields |= other.items
        if frame is None and other.items & needed:
            frame = decisions["companions"][other] = other.read(other.items & needed)
        if frame is not None:
            for name, values in frame.reindex(keys).items():
                earlier = items.get(str(name), np.nan)
                items[str(name)] = np.where(values.isna(), earlier, values)
    if names := [other.name for other, read in decisions["companions"].items() if read is not None]:
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        listed = ", ".join(shown(name, 60) for name in names[:_MOST_NAMED])
        rows.context.remarks.revise("companions", f"joined on bank and date with {listed}{more}")
    return Borrowed(items, frozenset(fields))


@dataclass(frozen=True)
class _File:
    path: Path
    stamp: tuple[int, int]
    """Its size and time, so that what is remembered of it lasts only until it changes."""
    layout: Layout
    split: Split
    settings: InputSettings

    def tables(self) -> Iterator[tuple[Part, Grid, Header]]:
        for part in find_parts(self.path, self.settings):
            with naming(part.place):
                headers = ((grid, find_header(grid, [self.layout])) for grid in part.grids)
                grid, header = next(((g, h) for g, h in headers if h), (None, None))
            if grid and header:
                yield part, grid, header


@dataclass(frozen=True)
class _Table:
    file: _File
    part: str
    items: frozenset[str]

    @property
    def name(self) -> str:
        return f"{self.file.path.name} [{self.part}]" if self.part else self.file.path.name

    def read(self, items: frozenset[str]) -> pd.DataFrame:
        """These items, by bank and date."""
        split = self.file.split

        def convert(rows: Rows) -> Tables:
            bank, day = rows[split.bank], rows[split.date].astype("datetime64[s]")
            return {"items": rows.table(bank=bank, date=day, **{n: rows[n] for n in items})}

        frames = [pd.DataFrame(columns=["bank", "date", "line"])]
        for part, grid, header in self.file.tables():
            if part.name == self.part:
                layout = replace(self.file.layout, convert=convert)
                context = Context(Remarks(self.file.settings), part.file_names, (part.path, ""))
                with naming(part.place):
                    chunks = read_chunks(grid, replace(header, layout=layout), [layout], context)
                    frames = [c.tables["items"] for c in chunks if c.tables] or frames
        frame = pd.concat(frames).drop(columns="line").dropna(subset=["bank", "date"])
        return frame.drop_duplicates(["bank", "date"]).set_index(["bank", "date"])


def _companions(rows: Rows, split: Split, own: frozenset[str]) -> Iterator[_Table]:
    folder, settings = rows.context.place[0].parent, rows.context.remarks.settings
    layout = rows.header.layout
    assert isinstance(layout, Layout)
    for path in sorted(folder.iterdir()):
        if path.is_file() and not is_ignored(path.name):
            stamp = path.stat().st_size, path.stat().st_mtime_ns
            for table in _survey(_File(path.resolve(), stamp, layout, split, settings)):
                if split.is_partial(table.items) and not table.items & own:
                    yield table


@lru_cache(maxsize=4096)
def _survey(file: _File) -> Sequence[_Table]:
    """A file that cannot be opened is no companion; a run that is given it says what is wrong."""
    with suppress(InputError):
        return [_Table(file, p.name, file.split.items_in(h)) for p, _, h in file.tables()]
    return []


@lru_cache(maxsize=4096)
def _dates(table: _Table) -> np.ndarray:
    return np.unique(table.read(frozenset()).index.get_level_values("date").to_numpy("M8[D]"))
