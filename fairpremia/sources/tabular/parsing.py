"""Parse each field of a block, under the conventions that the whole table shows."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairpremia.sources.cells import day_counts, words
from fairpremia.sources.cells.conventions import DATE_ORDER, DECIMAL_MARK, Conventions, Sample
from fairpremia.sources.cells.dates import parse_dates
from fairpremia.sources.cells.numbers import NumberStyle, parse_numbers
from fairpremia.sources.cells.parsed import Parsed
from fairpremia.sources.files.grid import MERGED, UNCALCULATED, Block, matches
from fairpremia.sources.refusal import Refusal, shown
from fairpremia.sources.remarks import Remarks
from fairpremia.sources.tabular.fields import DateStyle, Field
from fairpremia.sources.tabular.header import Header
from fairpremia.sources.tabular.sections import Stretch

_ROUNDED = "was an identifier until a spreadsheet changed it; import the column as text"
_WORD_FAULTS: dict[words.Cleaner, str] = {
    words.flag: "is neither true nor false",
    words.serial: "is not a whole number",
    words.identifier: _ROUNDED,
    words.vendor_identifier: _ROUNDED,
}


@dataclass(frozen=True)
class Column:
    """One field's cells. A family has a column of ``values`` for each of its members."""

    values: Any
    marked: np.ndarray
    faults: dict[int, str]


class Parser:
    """Parses the blocks of one grid in turn; ``again`` goes through them all afresh."""

    def __init__(
        self, header: Header, remarks: Remarks, again: Callable[[], Iterable[Stretch]]
    ) -> None:
        self._again = again
        self._remarks = remarks
        self._separator = header.separator
        # A semicolon is the mark of a spreadsheet that has rewritten the file the European way.
        self._is_american = header.layout.american and header.separator != ";"
        self._whole_numbers: set[str] = set()
        self._dates = Conventions(
            DATE_ORDER, remarks, partial(self._survey, DateStyle), self._usual_order
        )
        self._numbers = Conventions(
            DECIMAL_MARK, remarks, partial(self._survey, NumberStyle), self._usual_mark
        )

    def column(self, field: Field, stretch: Stretch) -> Column:
        column = self._parsed(field, stretch)
        if self._separator is None:
            column.faults.update(_uncalculated(field, stretch.header, stretch.block))
        return column

    def _parsed(self, field: Field, stretch: Stretch) -> Column:
        header, block = stretch.header, stretch.block
        if not isinstance(field.kind, DateStyle | NumberStyle):
            return _words(field, field.kind, header, block)
        sample, parsed = _sample(field, stretch)
        if isinstance(field.kind, NumberStyle) and field.kind.whole:
            self._whole_numbers.add(sample.column)
        is_date = isinstance(field.kind, DateStyle)
        conventions = self._dates if is_date else self._numbers
        values = conventions.settle(sample)
        if is_date and self._separator is None:
            _refuse_half_converted(sample)
        if is_date:
            values = self._with_day_counts(sample.cells, values)

        faults = _merged_amounts(field, sample, len(block)) if self._separator is None else {}
        for index in np.flatnonzero(np.isnan(values) & ~parsed.blank).tolist():
            member, row = divmod(index, len(block))
            what = "a date" if is_date else "a number"
            if np.isnan(parsed.readings[:, index]).sum() % len(parsed.readings):
                what += f" with {conventions.meaning(sample.column)}, as the others are"
            heading = header.heading(header.positions[field.name][member])
            faults.setdefault(
                row, f"{heading} '{shown(sample.cells[index].as_py())}' is not {what}"
            )
        if is_date:
            return Column(values.astype("datetime64[D]"), parsed.marked, faults)
        shape = (-1, len(block)) if field.pattern else (len(block),)
        return Column(values.reshape(shape).T, parsed.marked.reshape(shape).T, faults)

    def _with_day_counts(self, cells: pa.StringArray, days: np.ndarray) -> np.ndarray:
        counts = day_counts.day_counts(cells)
        if np.isnan(counts).all():
            return days
        return np.where(np.isnan(counts), days, day_counts.as_days(counts, self._origin))

    @cached_property
    def _origin(self) -> str | None:
        return day_counts.find_origin(self._survey(DateStyle), self._remarks)

    def _survey(self, style: type) -> Iterator[Sample]:
        for stretch in self._again():
            header = stretch.header
            for field in header.layout.fields if len(stretch.block) else ():
                if isinstance(field.kind, style) and field.name in header.positions:
                    yield _sample(field, stretch)[0]

    def _usual_order(self, sample: Sample) -> str | None:
        if sample.first_ambiguous.count(".") == 2:
            return "dmy"
        return "mdy" if self._is_american else None

    def _usual_mark(self, sample: Sample) -> str | None:
        has_comma = "," in sample.first_ambiguous
        if sample.column in self._whole_numbers:
            return "point" if has_comma else "comma"
        return "point" if self._is_american or (has_comma and self._separator == ",") else None


def _sample(field: Field, stretch: Stretch) -> tuple[Sample, Parsed]:
    header, block = stretch.header, stretch.block
    cells = _cells(field, header, block)
    if isinstance(field.kind, DateStyle):
        parsed = parse_dates(cells, months=field.kind.months, missing=field.missing)
    else:
        assert isinstance(field.kind, NumberStyle)
        parsed = parse_numbers(cells, field.kind, field.missing)
        # Cells that may have slipped from another column are no evidence for this one.
        parsed.readings.reshape(2, -1, len(block))[:, :, list(stretch.misshapen)] = np.nan
    first, *others = header.positions[field.name]
    name = header.heading(first)
    if field.pattern and others:
        name += f" to {header.heading(others[-1])}"
    lines = np.tile(block.lines, len(cells) // len(block))
    return Sample(name, lines, cells, parsed.readings), parsed


def _refuse_half_converted(sample: Sample) -> None:
    """A spreadsheet set to the other date order swaps 01/02/2020, and leaves 01/13/2020 as text."""
    as_text = np.isnan(sample.readings[0]) != np.isnan(sample.readings[1])
    if not as_text.any() or sample.is_ambiguous.any():
        return
    converted = sample.cells.filter(matches(sample.cells, r"^\d{4}-\d\d-\d\d$")).to_pylist()
    if all(day[8:] <= "12" for day in converted) and any(day[5:7] != day[8:] for day in converted):
        raise Refusal(
            f"in column {sample.column}, days up to the 12th are stored as dates, but "
            f"{sample.quote(as_text.argmax())} is text: the spreadsheet has probably swapped day "
            "and month in the others. Use the original file, or import its dates as text."
        )


def _uncalculated(field: Field, header: Header, block: Block) -> dict[int, str]:
    return {
        row: f"the workbook has formulas without values, as in {header.heading(position)}; open it "
        "in Excel or LibreOffice, recalculate it and save it"
        for position in header.positions[field.name]
        for row in pc.indices_nonzero(pc.equal(block.column(position), UNCALCULATED)).to_pylist()
    }


def _merged_amounts(field: Field, sample: Sample, n_rows: int) -> dict[int, str]:
    """A name or a date holds for each row that it spans, but an amount would count twice."""
    if not (isinstance(field.kind, NumberStyle) and field.kind.reaches_thousands):
        return {}
    merged = np.flatnonzero(pc.ends_with(sample.cells, MERGED).to_numpy(zero_copy_only=False))
    reason = f"{sample.column} is merged with the cell above; give each row its own amount"
    return dict.fromkeys((merged % n_rows).tolist(), reason)


def _words(field: Field, cleaner: words.Cleaner, header: Header, block: Block) -> Column:
    cells = _cells(field, header, block)
    cleaned, bad = words.clean_words(cells, cleaner)
    heading = header.heading(header.positions[field.name][0])
    faults = {
        row: f"{heading} '{shown(cells[row].as_py())}' {_WORD_FAULTS[cleaner]}"
        for row in np.flatnonzero(bad).tolist()
    }
    if cleaner is words.flag:
        return Column(pd.Series(cleaned.cast(pa.bool_()), dtype="boolean"), bad, faults)
    return Column(pd.Series(cleaned, dtype="str"), bad, faults)


def _cells(field: Field, header: Header, block: Block) -> pa.StringArray:
    positions = header.positions[field.name]
    first, *others = map(block.column, positions)
    if field.pattern:
        return pa.concat_arrays([first, *others])
    if not all(first.equals(other) for other in others):
        raise Refusal(
            f"line {header.line} has the heading {header.heading(positions[0])} more than once, "
            "over different values. Rename or remove all but one."
        )
    return first
