"""Give one heading to each column of a table that has a figure and a ticker for each.

pandas writes those as two rows in either order, or joins them into one, as ``Close_JPM`` or
``('Close', 'JPM')``. In a workbook a heading that repeats is merged across its columns.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.files.grid import Block, Grid, Row
from fairpremia.sources.files.parts import Part
from fairpremia.sources.layouts.share_prices import FOR_TICKER
from fairpremia.sources.refusal import naming
from fairpremia.sources.tabular.fields import heading_key

_FIGURE = r"adj.?close|close|open|high|low|volume|dividends|stock.?splits|capital.?gains"
_TICKER = r"(?-i:[A-Z^][A-Z0-9.=-]{0,11}|\d+\.[A-Z]+)"
_JOINED = tuple(
    re.compile(rf"\W*{first}(?:['\"], ['\"]|[_ .]){second}\W*", re.IGNORECASE).fullmatch
    for first, second in (
        (f"(?P<figure>{_FIGURE})", f"(?P<ticker>{_TICKER})"),
        (f"(?P<ticker>(?!adj.close){_TICKER})", f"(?P<figure>{_FIGURE})"),
    )
)
_is_figure = re.compile(_FIGURE, re.IGNORECASE).fullmatch
_is_ticker = re.compile(r"[A-Za-z^][\w.=-]{0,11}|\d+\.[A-Za-z]+").fullmatch
_ROWS_LOOKED_AT = 20


def name_columns(parts: Iterator[Part], settings: InputSettings) -> Iterator[Part]:
    for part in parts:
        with naming(part.place):
            renamed = next(filter(None, map(_renamed, part.grids[:2])), None)
        yield replace(part, grids=[renamed]) if renamed else part


@dataclass(frozen=True)
class _Renamed:
    head: Sequence[Row]
    grid: Grid

    @property
    def separator(self) -> str | None:
        return self.grid.separator

    def blocks(self) -> Iterator[Block]:
        return self.grid.blocks()


def _renamed(grid: Grid) -> _Renamed | None:
    head = grid.head[:_ROWS_LOOKED_AT]
    rows = [Row(row.line, [cell.strip() for cell in row.cells]) for row in head if any(row.cells)]
    for index, row in enumerate(rows):
        if "close" not in "".join(row.cells).lower():
            continue
        others = [*rows[index + 1 : index + 2], *rows[max(index - 1, 0) : index]]
        header = next(filter(None, (_from_two(row, other) for other in others)), _from_one(row))
        if header:
            above = [other for other in head if other.line < row.line - 1]
            below = [other for other in grid.head if other.line > header.line]
            return _Renamed([*above, header, *below], grid)
    return None


def _from_two(figures: Row, tickers: Row) -> Row | None:
    first = next((p for p, cell in enumerate(figures.cells) if _is_figure(cell)), 0)
    names = [*tickers.cells, *[""] * len(figures.cells)][first : len(figures.cells)]
    if not first or not names[0] or not all(_is_ticker(name) for name in names if name):
        return None
    if any(map(_is_figure, names)) or any(c[:1].isdigit() for c in tickers.cells[:first]):
        return None
    if "ticker" in map(heading_key, figures.cells):
        return None
    pairs = zip(_carried(figures.cells[first:]), _carried(names), strict=True)
    headings = [f"{figure}{FOR_TICKER}{ticker}" for figure, ticker in pairs]
    # An empty column at the end is no repeat of the one before it.
    for position in reversed(range(len(headings))):
        if figures.cells[first + position] or names[position]:
            break
        headings[position] = ""
    return Row(max(figures.line, tickers.line), [*[""] * (first - 1), "Date", *headings])


def _from_one(row: Row) -> Row | None:
    found = [next(filter(None, (fits(cell) for fits in _JOINED)), None) for cell in row.cells]
    closes = [match for match in found if match and match["figure"].lower() == "close"]
    if not closes or any(heading_key(cell) in ("close", "closelast") for cell in row.cells):
        return None
    # A lone "Close USD" is more likely a currency.
    if sum(map(bool, found)) == 1 and " " in closes[0][0] and "," not in closes[0][0]:
        return None
    cells = [
        f"{match['figure']}{FOR_TICKER}{match['ticker']}" if match else cell
        for match, cell in zip(found, row.cells, strict=True)
    ]
    return Row(row.line, cells)


def _carried(cells: Sequence[str]) -> Iterator[str]:
    return accumulate(cells, lambda before, cell: cell or before)
