"""Tell the rows of data from blank lines, footnotes, totals and further headers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairpremia.sources.cells.dates import parse_dates
from fairpremia.sources.files import limits
from fairpremia.sources.files.grid import Block, Grid, Row, matches, rows_per_block
from fairpremia.sources.refusal import Refusal
from fairpremia.sources.tabular.fields import DateStyle, Schema, heading_key
from fairpremia.sources.tabular.header import Header, as_header
from fairpremia.sources.tabular.shape import misshapen

MAX_TABLES = 200
_MOST_ROWS_HELD_BACK = 20_000

is_figure = re.compile(r"(?!\W*000\W*$)[-+($€£ ]*\d[\d.,/ -]*[%)]?").fullmatch
_GROUP = r"(?:banks|institutions|firms|companies|groups?|peers?|sector|system|industry|holdings)"
TOTAL = (
    rf"(?:.*\W)?(?:sub|grand)?totals?\W*|totals?(?: ?[-:(,].*| (?:all|for|of|{_GROUP}|[\d/-]+)\b.*)"
    rf"|all (?:[\w.-]+ ){{0,4}}{_GROUP}\b.*|(?:{_GROUP} )*(?:average|mean|median|aggregate):?"
    r"|industry|banking (?:industry|sector|system)|overall|(?:ins)?gesamt|summe|totale"
)
"""The labels that no bank has. "Total Bank" and "All America Bank" are banks."""
NOT_DATA = "a title, note or total"
_REMARK = re.compile(
    rf"(?i)(?:{TOTAL})$|(sum|count|min|max):?$|#(?![a-z/]+[!?]?$)"
    r"|(sources?|notes?|total[a-z ]*|generated|exported|downloaded|printed) ?:|©|copyright "
).match
_LIKE_DATA = r"\d{5}|\d[-/.]\d+[-/.]\d|\d[-/ ]?[A-Za-z]{3}[-/ ]?\d"
_RECORD = re.compile(r"\S*\d\S*$|.*[,;|\t]\d.*[,;|\t]\d|\d[\d./-]{5}.*[,;|\t ][-\d]").match


@dataclass(frozen=True)
class Stretch:
    """Rows of data under one header, and a count of the other rows among them, by cause."""

    header: Header
    block: Block
    skipped: Counter[str]
    captions: Sequence[Row]
    """The titles, notes and totals among those."""

    @cached_property
    def misshapen(self) -> dict[int, str]:
        return misshapen(self.block, self.header)


def stretches(grid: Grid, header: Header, layouts: Sequence[Schema]) -> Iterator[Stretch]:
    """Every row below ``header``. A different header starts another table."""
    sorter = _Sorter(header, layouts)
    for block in _whole_runs(grid, header):
        while len(block):
            stretch, block = sorter.take(block)
            yield stretch


def _whole_runs(grid: Grid, header: Header) -> Iterator[Block]:
    """The blocks below the header, cut where they do not part rows that belong together."""
    together = [
        header.positions[n][0] for n in header.layout.keep_together if n in header.positions
    ]
    if header.layout.at_once:
        yield from _gathered(_below(grid, header))
        return
    held: Block | None = None
    for block in _below(grid, header):
        if not together:
            yield block
            continue
        if held is not None:
            cut = len(held) - _last_run(held[-_MOST_ROWS_HELD_BACK:], together)
            yield held[:cut]
            block = held[cut:] + block
        held = block
    if held is not None:
        yield held


def _gathered(blocks: Iterator[Block]) -> Iterator[Block]:
    held: Block | None = None
    for block in blocks:
        held = block if held is None else held + block
        if held.written.nbytes > limits.MAX_BYTES_AT_ONCE:
            yield held
            held = None
    if held is not None:
        yield held


def _below(grid: Grid, header: Header) -> Iterator[Block]:
    step = rows_per_block(len(header.cells))
    for block in grid.blocks():
        first = int(np.searchsorted(block.lines, header.line, side="right"))
        for start in range(first, len(block), step):
            yield block[start : start + step]


def _last_run(block: Block, positions: Sequence[int]) -> int:
    columns = [block.column(position).to_numpy(zero_copy_only=False) for position in positions]
    differs = np.flatnonzero(np.any([column != column[-1] for column in columns], axis=0))
    return len(block) - 1 - int(differs[-1]) if len(differs) else len(block)


def _content(header: Header) -> str:
    """A pattern that only a row with something in it contains."""
    return rf'[^\s"{re.escape((header.separator or ",").strip())}]'


class _Sorter:
    def __init__(self, header: Header, layouts: Sequence[Schema]) -> None:
        self._header = header
        self._layouts = layouts
        self._n_tables = 1
        self._has_begun = False
        self._n_empty = self._n_undated = self._n_dated = self._last_counted = 0

    def take(self, block: Block) -> tuple[Stretch, Block]:
        """The rows up to the next table's header, and those after it."""
        header, captions = self._header, []
        is_data = self._has_date(block)
        is_empty = ~is_data
        is_empty[is_empty] = ~matches(block.written.filter(is_empty), _content(header))
        self._check_counts(block, is_data, is_empty)
        first_dated = int(is_data.argmax()) if is_data.any() else len(block)
        end, skipped = len(block), Counter[str]()
        for index in np.flatnonzero(~is_data & ~is_empty).tolist():
            row = Row(int(block.lines[index]), block.row(index))
            why = self._why_skipped(row, is_caption=not self._has_begun and index < first_dated)
            if why is None:
                is_data[index] = True
                continue
            skipped[why] += 1
            if why == NOT_DATA:
                captions.append(row)
            if self._header is not header:
                end = index
                break
        skipped += Counter(empty=int(is_empty[:end].sum()))
        self._has_begun = self._header is header and (self._has_begun or bool(is_data.any()))
        return Stretch(header, block[:end].where(is_data[:end]), skipped, captions), block[
            end + 1 :
        ]

    def _check_counts(self, block: Block, is_dated: np.ndarray, is_empty: np.ndarray) -> None:
        """The rows after a further header come a second time, and are not counted again."""
        if block.lines[-1] <= self._last_counted:
            return
        self._last_counted = int(block.lines[-1])
        self._n_dated += int(is_dated.sum())
        self._n_empty += int(is_empty.sum())
        is_other = ~is_dated & ~is_empty
        if is_other.sum() > limits.MAX_UNDATED_ROWS / 2:
            # They may be another table's, with its dates in another column.
            is_other[is_other] = ~matches(block.written.filter(is_other), _LIKE_DATA)
        self._n_undated += int(is_other.sum())
        limits.check_idle_rows(self._n_empty, self._n_undated, self._n_dated, self._last_counted)

    def _has_date(self, block: Block) -> np.ndarray:
        anchor = self._header.layout.anchor
        cells = block.column(self._header.positions[anchor.name][0])
        if not isinstance(anchor.kind, DateStyle):
            texts = cells.to_pylist()
            return np.array([bool(t.strip()) and heading_key(t) not in anchor.keys for t in texts])
        parsed = parse_dates(cells, months=anchor.kind.months, missing=anchor.missing)
        return ~np.isnan(parsed.readings).all(axis=0)

    def _why_skipped(self, row: Row, *, is_caption: bool) -> str | None:
        """None for a row that may be damaged data, which must go to quarantine."""
        header, cells = self._header, [cell.strip() for cell in row.cells]
        filled = [cell for cell in cells if cell]
        if not filled:
            return "empty"
        used = [cells[position] for position in header.used if position < len(cells)]
        if _REMARK(filled[0][:200]):
            return NOT_DATA
        if any(map(is_figure, used)):
            return None
        if other := as_header(row, self._layouts):
            self._begin(other)
            return "a further header"
        if len(filled) == 1 and _RECORD(cells[0][:200]):
            return None
        is_ragged = len(cells) != len(header.cells) or 2 * len(filled) <= header.named_width
        return NOT_DATA if is_caption or is_ragged or not any(used) else None

    def _begin(self, other: Header) -> None:
        header = self._header
        keys, other_keys = (list(map(heading_key, each.cells)) for each in (header, other))
        if keys == other_keys:
            return
        self._n_tables += 1
        if self._n_tables > MAX_TABLES:
            raise Refusal(f"it holds over {MAX_TABLES} tables, the limit. Split it.")
        self._header = replace(other, separator=header.separator, above=header.above)
