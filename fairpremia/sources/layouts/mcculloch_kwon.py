"""McCulloch and Kwon's zero yields, whose records are wrapped over several lines each."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.files.grid import Grid, HeldGrid, Row
from fairpremia.sources.files.parts import Part
from fairpremia.sources.layouts import curves
from fairpremia.sources.refusal import Refusal, naming
from fairpremia.sources.tabular.layout import DATE_OR_MONTH, NUMBER, RATE, Field, Layout, Tables
from fairpremia.sources.tabular.rows import Rows

_LABELS = ["YEAR", "MONTH", "NMATS", "NOBS", "SE", "TAX"]
_YIELDS = "the maturities"
_MISSING = -88.888
_YEAR = re.compile(r"19\d\d([.,]0*)?|1[,. ]9\d\d[.,]0+").fullmatch
_MATURITY = re.compile(r"\d\d?([.,]\d+)?").fullmatch
_MOST_LINES = 100_000
# The first file ends, and the second begins, with this month. The second drops callable bonds.
_JOIN = np.datetime64("1985-08-31")


def unwrap_records(parts: Iterator[Part], settings: InputSettings) -> Iterator[Part]:
    """Give each month one row, which takes the number of its first line."""
    for part in parts:
        with naming(part.place):
            grid = next((g for g in part.grids if any(map(_is_labels, g.head))), None)
            if grid is not None:
                part = replace(part, grids=[HeldGrid(list(_records(grid)), grid.separator)])
        yield part


def _is_labels(row: Row) -> bool:
    words = map(str.upper, filter(None, map(str.strip, row.cells[:20])))
    return next(words, None) == _LABELS[0] and list(words)[:5] == _LABELS[1:]


def _lines(grid: Grid) -> Iterator[Row]:
    for block in grid.blocks():
        if len(block) and block.lines[-1] > _MOST_LINES:
            raise Refusal("it is far longer than McCulloch and Kwon's files. Use their originals.")
        for line, cells in zip(block.lines.tolist(), block.cells.to_pylist(), strict=True):
            yield Row(line, [cell.strip() for cell in cells if cell.strip()])


def _records(grid: Grid) -> Iterator[Row]:
    lines = _lines(grid)
    line, cells = next(filter(_is_labels, lines))
    record, n_cells = Row(line, list(cells)), None
    for row in chain(lines, [None]):
        if row is not None and not (row.cells and _YEAR(row.cells[0])):
            is_remark = len(record.cells) == n_cells or not any(map(_MATURITY, row.cells))
            if not is_remark or (row.cells and row.cells[0].startswith("-8")):
                record = Row(record.line, [*record.cells, *row.cells])
            continue
        if n_cells is None:
            n_cells = len(record.cells)
            yield _header(record)
        else:
            yield _dated(record)
        record = row or record


def _header(record: Row) -> Row:
    maturities = record.cells[len(_LABELS) :]
    if not maturities or not all(map(_MATURITY, maturities)):
        raise Refusal(
            f"the maturities after line {record.line} are missing or damaged. Download it again."
        )
    months = (round(12 * float(years.replace(",", "."))) for years in maturities)
    return Row(record.line, ["curve month", *_LABELS[2:], *(f"months {n}" for n in months)])


def _dated(record: Row) -> Row:
    year, month, *rest = (*record.cells, "") if len(record.cells) < 2 else record.cells
    dated = f"{re.sub(r'[^0-9]', '', year)[:4]}-{re.sub(r'[.,]0*$', '', month)}"
    return Row(record.line, [dated, *rest])


def _convert(rows: Rows) -> Tables:
    days, percent = rows["curve_month"], np.where(rows[_YIELDS] == _MISSING, np.nan, rows[_YIELDS])
    years = np.array([int(re.sub(r"\D", "", name)) for name in rows.headings(_YIELDS)]) / 12
    is_short = rows.block.widths < len(rows.header.cells)
    rows.reject(is_short, "the month has too few numbers; a line may be lost")
    curves.skip_holidays(rows, percent)
    # The month of the join belongs to the second source where it comes without any before it.
    has_earlier = np.logical_or.accumulate(days < _JOIN) & ~np.logical_or.accumulate(days == _JOIN)
    follows_earlier = np.r_[False, has_earlier[:-1]]
    is_first = (days < _JOIN) | ((days == _JOIN) & follows_earlier)
    source = np.where(is_first, "mcculloch_kwon_1", "mcculloch_kwon_2")
    return {"zero_yields": curves.zero_yields(rows, days, years, percent, source)}


LAYOUT = Layout(
    "McCulloch-Kwon",
    (
        Field("curve_month", DATE_OR_MONTH),
        Field("nmats", NUMBER),
        Field(_YIELDS, RATE, pattern=r"months\d+"),
    ),
    _convert,
)
