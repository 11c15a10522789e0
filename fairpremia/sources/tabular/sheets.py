"""What a workbook's sheets are for, where they have no known header."""

import re
from collections.abc import Sequence

from fairpremia.sources.cells.numbers import NumberStyle
from fairpremia.sources.files.grid import Grid, Row
from fairpremia.sources.tabular.fields import Schema
from fairpremia.sources.tabular.header import nearest_miss
from fairpremia.sources.tabular.sections import is_figure

_ABOUT_THE_DATA = re.compile(
    r"(?i)summar|overview|pivot|total|chart|dashboard|cover|contents|read.?me|\bnotes\b|comment"
    r"|check|reconcil|legend|dictionary|instruction"
).search


def is_faulty_table(name: str, grids: Sequence[Grid], layouts: Sequence[Schema]) -> bool:
    """Whether a sheet is an input with a column missing or misspelt, which must not be lost."""
    near = nearest_miss(grids, layouts)
    if near is None or _ABOUT_THE_DATA(name):
        return False
    fields = near.layout.fields
    if any(isinstance(f.kind, NumberStyle) and f.name in near.positions for f in fields):
        return True
    below = [row for grid in grids[:1] for row in grid.head if row.line > near.line]
    unknown = (c for row in below for p, c in enumerate(row.cells) if p not in near.used)
    return any(map(is_figure, unknown))


def cover_notes(grids: Sequence[Grid]) -> list[Row]:
    """A sheet's lines of text, unless they are about a table of its own."""
    rows = [row for grid in grids[:1] for row in grid.head]
    with_figures = [row for row in rows if any(map(is_figure, row.cells[1:]))]
    if len(with_figures) > 1 and any(sum(map(bool, row.cells)) > 2 for row in with_figures):
        return []
    return [row for row in rows if row not in with_figures]
