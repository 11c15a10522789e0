"""What a layout's ``convert`` function works with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from fairpremia.sources.cells.numbers import NumberStyle
from fairpremia.sources.files.grid import Block
from fairpremia.sources.remarks import Remarks
from fairpremia.sources.tabular.fields import DateStyle
from fairpremia.sources.tabular.header import Header
from fairpremia.sources.tabular.parsing import Column

Mask: TypeAlias = "np.ndarray | pd.Series"


@dataclass
class Context:
    """What lasts from one block of a file to the next."""

    remarks: Remarks
    file_names: Sequence[str]
    """The names that may hold a date or a ticker, the innermost first."""
    place: tuple[Path, str]
    """The file, and the sheet or member of it."""
    decisions: dict[str, Any] = field(default_factory=dict)


class Rows:
    """One block's typed columns, and the verdict on each of its rows.

    ``rows[name]`` is a float array for numbers, a ``datetime64[D]`` array for dates and a Series
    for words; an optional column that the file lacks is all blank. A row with an unreadable cell
    is already rejected, unless it is then skipped. Neither kind reaches the tables.
    """

    def __init__(
        self,
        header: Header,
        block: Block,
        columns: Mapping[str, Column],
        misshapen: Mapping[int, str],
        context: Context,
    ) -> None:
        self.header = header
        self.block = block
        self.context = context
        self.reasons: dict[int, str] = {}
        self._columns = columns
        self._skipped = np.zeros(len(block), dtype=bool)
        self._unsound = np.zeros(len(block), dtype=bool)
        self._unsound[list(misshapen)] = True
        for faults in (misshapen, *(column.faults for column in columns.values())):
            self.reasons = {**faults, **self.reasons}

    def __len__(self) -> int:
        return len(self.block)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> Any:
        if name in self._columns:
            return self._columns[name].values
        kind = next(field.kind for field in self.header.layout.fields if field.name == name)
        if isinstance(kind, NumberStyle):
            return np.full(len(self), np.nan)
        if isinstance(kind, DateStyle):
            return np.full(len(self), "NaT", dtype="datetime64[D]")
        return pd.Series(index=range(len(self)), dtype="str")

    def cells(self, name: str) -> pa.StringArray:
        """A field's cells as the file has them."""
        return self.block.column(self.header.positions[name][0])

    def marked(self, name: str) -> np.ndarray:
        """Which numbers have a percent sign or are in 32nds; which dates have a two-digit year."""
        return self._columns[name].marked if name in self else np.zeros(len(self), dtype=bool)

    def headings(self, name: str) -> list[str]:
        """A field's headings as the file has them; a family has several."""
        return [self.header.heading(position) for position in self.header.positions[name]]

    def dates_near(self, name: str, reference: np.ndarray, years_ahead: int) -> np.ndarray:
        """Dates, with two-digit years put in the century ending ``years_ahead`` after a day."""
        days = self[name].copy()
        short = self.marked(name) & ~np.isnat(days) & ~np.isnat(reference)
        months = days[short].astype("datetime64[M]")
        latest = reference[short].astype("datetime64[M]") + 12 * years_ahead
        moved = months + (latest - months).astype(int) // 1200 * 1200
        days[short] = moved + (days[short] - months)
        return days

    @property
    def kept(self) -> np.ndarray:
        kept = ~self._skipped
        kept[list(self.reasons)] = False
        return kept

    def skip(self, chosen: Mask, why: str) -> None:
        """Pass over rows that are of no use, whatever else they hold."""
        new = np.asarray(chosen, dtype=bool) & ~self._skipped & ~self._unsound
        self._skipped |= new
        self.reasons = {row: reason for row, reason in self.reasons.items() if not new[row]}
        self.context.remarks.count_skipped(int(new.sum()), why)

    def skip_blank(self, chosen: Mask, why: str) -> None:
        """Pass over rows without a value, but not those whose value could not be read."""
        self.skip(np.asarray(chosen, dtype=bool) & self.kept, why)

    def reject(self, chosen: Mask, reason: str | Callable[[int], str]) -> None:
        for row in np.flatnonzero(np.asarray(chosen, dtype=bool) & self.kept).tolist():
            self.reasons[row] = reason if isinstance(reason, str) else reason(row)

    def note(self, text: str) -> None:
        self.context.remarks.note(text)

    def if_present(self, values: Any, *fields: str) -> Any:
        """``values`` if the file has any of the fields that they come from, and else None."""
        return values if any(name in self for name in fields) else None

    def table(self, **columns: Any) -> pd.DataFrame:
        """A table with one row for each of these. A column that is None is left out."""
        columns = {name: values for name, values in columns.items() if values is not None}
        return pd.DataFrame(columns, index=pd.RangeIndex(len(self)), copy=False)

    def long_table(
        self,
        each_row: Mapping[str, Any],
        each_column: Mapping[str, Any],
        each_cell: Mapping[str, np.ndarray],
    ) -> pd.DataFrame:
        """A table with a row for each cell of some (rows, columns) arrays.

        There is none where the first of those arrays is NaN.
        """
        row, column = np.nonzero(~np.isnan(next(iter(each_cell.values()))))
        across = pd.DataFrame(each_column).take(column).set_axis(row)
        cells = {name: values[row, column] for name, values in each_cell.items()}
        return (
            self.table(**each_row).take(row).assign(**{n: across[n].array for n in across}, **cells)
        )
