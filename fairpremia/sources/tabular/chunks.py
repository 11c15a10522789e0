"""Run a layout over a grid, block by block."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from fairpremia.sources.chunk import Chunk
from fairpremia.sources.files.grid import Grid
from fairpremia.sources.tabular.header import Header
from fairpremia.sources.tabular.layout import Layout
from fairpremia.sources.tabular.parsing import Parser
from fairpremia.sources.tabular.rows import Context, Rows
from fairpremia.sources.tabular.sections import Stretch, stretches


def read_chunks(
    grid: Grid, header: Header, layouts: Sequence[Layout], context: Context
) -> Iterator[Chunk]:
    all_stretches = partial(stretches, grid, header, layouts)
    parser = Parser(header, context.remarks, all_stretches)
    has_data = False
    for stretch in all_stretches():
        if stretch.header is not header:
            header = stretch.header
            context.remarks.note(f"line {header.line} starts another table: {header.layout.name}")
            context.decisions.clear()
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
        converted = layout.convert(rows)

    kept, bad, tables, lost = rows.kept, sorted(rows.reasons), {}, {}
    for name, table in converted.items():
        if not (is_kept := kept[table.index]).all():
            lost[name] = _finished(table[table.index.isin(bad)], block.lines)
            table = table[is_kept]
        tables[name] = _finished(table, block.lines)
    rejected = rows.table(**{name: rows[name] for name in layout.owner}).take(bad)
    rejected["reason"] = pd.array([rows.reasons[row] for row in bad], dtype="str")
    return Chunk(tables, _finished(rejected, block.lines), n_rows, block.as_written, lost)


def _finished(table: pd.DataFrame, lines: np.ndarray) -> pd.DataFrame:
    return table.assign(line=lines[table.index]).reset_index(drop=True)
