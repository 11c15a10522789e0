"""Run a layout over a grid, block by block."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from fairpremia.sources.chunk import Chunk
from fairpremia.sources.files.grid import Grid, Row, matches
from fairpremia.sources.refusal import shown
from fairpremia.sources.tabular.fields import heading_key
from fairpremia.sources.tabular.header import Header
from fairpremia.sources.tabular.layout import Layout
from fairpremia.sources.tabular.parsing import Parser
from fairpremia.sources.tabular.rows import Context, Rows
from fairpremia.sources.tabular.sections import Stretch, stretches
from fairpremia.sources.tabular.stated_units import require_unit
from fairpremia.sources.tabular.totals import skip_totals

_UNIT_COLUMNS = {"unit", "units", "scale", "multiplier", "currency", "denomination", "amountsin"}
_LIKE_A_CAPTION = re.compile(r"(?i)\W|(all )?(amounts|figures|in|units?|usd|eur)\b").match


def read_chunks(
    grid: Grid, header: Header, layouts: Sequence[Layout], context: Context
) -> Iterator[Chunk]:
    all_stretches = partial(stretches, grid, header, layouts)
    parser = Parser(header, context.remarks, all_stretches)
    has_data = False
    _check_unit(header, header.above)
    for stretch in all_stretches():
        if stretch.header is not header:
            header = stretch.header
            context.remarks.note(f"line {header.line} starts another table: {header.layout.name}")
            context.decisions.clear()
        _check_unit(header, stretch.captions)
        for why, n_rows in stretch.skipped.items():
            context.remarks.count_skipped(n_rows, why)
        has_data |= bool(len(stretch.block))
        layout = next(layout for layout in layouts if layout is header.layout)
        yield _chunk(stretch, layout, parser, context)
    if not has_data:
        context.remarks.note("there are no rows of data under the header")


def _chunk(stretch: Stretch, layout: Layout, parser: Parser, context: Context) -> Chunk:
    header, block = stretch.header, stretch.block
    n_rows = len(block) + stretch.skipped.total()
    if not len(block):
        return Chunk({}, pd.DataFrame(columns=["line", "reason"]), n_rows, block.as_written)

    columns = {
        field.name: parser.column(field, stretch)
        for field in layout.fields
        if field.name in header.positions
    }
    rows = Rows(header, block, columns, stretch.misshapen, context)
    with np.errstate(all="ignore"):  # Absurd cells give infinities, which the row rules catch.
        if layout.amounts_in:
            _check_unit(header, _unread_columns(rows))
            skip_totals(rows)
        converted = layout.convert(rows)
    _note_if_cut(rows)

    kept, bad, tables, lost = rows.kept, sorted(rows.reasons), {}, {}
    for name, table in converted.items():
        if not (is_kept := kept[table.index]).all():
            lost[name] = _finished(table[table.index.isin(bad)], block.lines)
            table = table[is_kept]
        tables[name] = _finished(table, block.lines)
    reasons = pd.array([rows.reasons[row] for row in bad], dtype="str")
    rejected = pd.DataFrame({"line": block.lines[bad], "reason": reasons})
    return Chunk(tables, rejected, n_rows, block.as_written, lost)


def _check_unit(header: Header, rows: Iterable[Row]) -> None:
    if expected := header.layout.amounts_in:
        require_unit(rows, expected)


def _unread_columns(rows: Rows) -> Iterator[Row]:
    """A unit may stand beside the headings, or in a column of its own."""
    header = rows.header
    for position, heading in enumerate(header.cells):
        if position in header.used or not heading.strip():
            continue
        if heading_key(heading) in _UNIT_COLUMNS:
            cells = rows.block.column(position)
            for cell in cells.unique().to_pylist()[:20]:
                line = rows.block.lines[cells.index(cell).as_py()]
                yield Row(int(line), [f"in {cell}" if len(cell) < 9 else cell])
        elif _LIKE_A_CAPTION(heading) and not matches(rows.block.column(position), ".").any():
            yield Row(header.line, [heading])


def _note_if_cut(rows: Rows) -> None:
    """A download that stopped short leaves no sign but a last line without its end."""
    line, last = rows.context.remarks.unended_line, rows.block.widths[-1] - 1
    if line == rows.block.lines[-1] and last in rows.header.used and rows.kept[-1]:
        cell = rows.block.row(len(rows) - 1)[-1]
        is_date = last in rows.header.positions[rows.header.layout.anchor.name]
        if cell[-1:] in tuple("0123456789.,") and not is_date:
            rows.note(
                f"the last line, {line}, has no line end and may be cut short: check that "
                f"{rows.header.heading(last)} is {shown(cell)}"
            )


def _finished(table: pd.DataFrame, lines: np.ndarray) -> pd.DataFrame:
    return table.assign(line=lines[table.index]).reset_index(drop=True)
