"""Find a table's header, and the layout that it belongs to."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from fairpremia.sources.cells.dates import possible_dates
from fairpremia.sources.files.grid import Grid, Row
from fairpremia.sources.refusal import Refusal, shown
from fairpremia.sources.tabular.fields import Field, Schema, heading_key

_MOST_COLUMNS_LISTED = 25
_LIKELY_HEADER_ROWS = 20


@dataclass(frozen=True)
class Header:
    """One row's cells, taken as the headings of one layout."""

    layout: Schema
    line: int
    """In a file without a header, the line before its first row."""
    cells: Sequence[str]
    positions: Mapping[str, Sequence[int]]
    """The columns of each field that was found. A heading may repeat."""
    separator: str | None = None
    above: Sequence[Row] = ()
    below: Sequence[Row] = ()

    @cached_property
    def missing(self) -> list[str]:
        wanted = (field for field in self.layout.fields if field.required)
        found = self.positions.keys()
        return [f.name for f in wanted if found.isdisjoint((f.name, *f.unless.split("|")))]

    @cached_property
    def used(self) -> frozenset[int]:
        return frozenset(position for found in self.positions.values() for position in found)

    @cached_property
    def named_width(self) -> int:
        """The number of columns, up to the last that has a heading or a use."""
        named = (position for position, cell in enumerate(self.cells) if cell.strip())
        return 1 + max(*self.used, *named)

    @cached_property
    def n_named(self) -> int:
        """How many of the headings the layout knows."""
        return sum(bool(heading_key(self.cells[position])) for position in self.used)

    def heading(self, position: int) -> str:
        return shown(self.cells[position]) or f"column {position + 1}"


def find_header(grid: Grid, layouts: Sequence[Schema]) -> Header | None:
    """The first row of the grid's head that is a whole header."""
    head = grid.head
    for index, row in enumerate(head):
        if header := as_header(row, layouts) or _supplied(row, head[:index], layouts):
            above = [other for other in head[:index] if other.line <= header.line]
            below = head[index + 1 : index + 4]
            return replace(header, separator=grid.separator, above=above, below=below)
    return None


def as_header(row: Row, layouts: Sequence[Schema]) -> Header | None:
    """Of the layouts whose required columns are all here, the one that knows the most of them.

    A row is not taken for a small layout if it is more like a larger one with a column missing.
    """
    keys = set(map(heading_key, row.cells))
    dated = [layout for layout in layouts if not keys.isdisjoint(layout.anchor.keys)]
    whole = [match for match in _matches(row, dated) if not match.missing]
    best = max(whole, key=lambda match: match.n_named, default=None)
    if best is None or any(m.missing and m.used > best.used for m in _matches(row, layouts)):
        return None
    return best


def nearest_miss(grids: Iterable[Grid], layouts: Sequence[Schema]) -> Header | None:
    """The row and layout that come closest, if more columns are there than are missing."""
    matches = (m for grid in grids for row in grid.head for m in _matches(row, layouts))
    near = (m for m in matches if m.missing and m.n_named >= max(len(m.missing), 2))
    return max(near, key=lambda m: (m.n_named - len(m.missing), m.n_named), default=None)


def unknown_layout(grids: Sequence[Grid], layouts: Sequence[Schema]) -> Refusal:
    filled = [row for grid in grids[:1] for row in grid.head if _n_filled(row)]
    if not filled:
        return Refusal("it is empty. Download or save it again, or remove it.")
    near = nearest_miss(grids, layouts)
    row = Row(near.line, near.cells) if near else max(filled[:_LIKELY_HEADER_ROWS], key=_n_words)
    if near is None:
        near = max(_matches(row, layouts), key=lambda m: (m.n_named, -len(m.missing)), default=None)
    columns = [shown(cell) for cell in row.cells if cell.strip()]
    more = len(columns) - _MOST_COLUMNS_LISTED
    listed = ", ".join(columns[:_MOST_COLUMNS_LISTED]) + (f" and {more} more" if more > 0 else "")
    advice = "No layout has any of them. Give the table a header in one of the plain layouts"
    if near and near.n_named:
        advice = (
            f"The nearest layout is {near.layout.name}, which also needs "
            f"{', '.join(near.missing)}. Add or rename columns to match"
        )
    return Refusal(
        f"its layout is unknown. Line {row.line} has the columns {listed}. {advice}, or move the "
        "file away if it is not an input. docs/your-data.md lists the layouts."
    )


def _n_words(row: Row) -> int:
    return sum(cell.strip()[:1].isalpha() for cell in row.cells)


def _supplied(row: Row, above: Sequence[Row], layouts: Sequence[Schema]) -> Header | None:
    """Full rows above are damaged data, not titles; or a header, which must not be overruled."""
    for layout in layouts:
        if layout.supply_header and (headings := layout.supply_header(row.cells)):
            full = [other for other in above if 2 * _n_filled(other) > _n_filled(row)]
            if any(_n_words(other) == _n_filled(other) for other in full):
                return None
            first = (*full, row)[0]
            return _matches(Row(first.line - 1, headings), [layout])[0]
    return None


def _n_filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row.cells)


def _matches(row: Row, layouts: Sequence[Schema]) -> list[Header]:
    columns: dict[str, list[int]] = defaultdict(list)
    for position, cell in enumerate(row.cells):
        if not _is_label(cell, "".join(row.cells[position + 1 : position + 2])):
            columns[heading_key(cell)].append(position)
    return [
        Header(layout, row.line, row.cells, positions)
        for layout in layouts
        if (positions := {f.name: found for f in layout.fields if (found := _find(f, columns))})
    ]


def _is_label(cell: str, next_cell: str) -> bool:
    """Whether a cell names a date beside it, which is the whole table's, and heads no column."""
    return "date" in heading_key(cell) and ("->" in cell or bool(possible_dates(next_cell)))


def _find(field: Field, columns: Mapping[str, list[int]]) -> list[int]:
    if field.pattern:
        fits = re.compile(field.pattern).fullmatch
        found = sorted(position for key in columns if fits(key) for position in columns[key])
        return found if len(found) >= field.at_least else []
    for key in field.keys:
        if key and key in columns:
            return columns[key]
    if "" in field.keys and "" in columns:
        # A column without a heading: the one just before the headings start, or else the first.
        first_named = min((found[0] for key, found in columns.items() if key), default=0)
        return [first_named - 1] if first_named else columns[""][:1]
    return []
