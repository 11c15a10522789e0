"""Excel workbooks as grids, one a sheet."""

import datetime
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import IO, Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fairpremia.sources.files.grid import MERGED, HeldGrid, Row
from fairpremia.sources.files.xlsx import SheetMarkup
from fairpremia.sources.refusal import Refusal, damaged

_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}").fullmatch


def read_sheets(
    stream: IO[bytes], markup: dict[str, SheetMarkup]
) -> Iterator[tuple[str, HeldGrid | None]]:
    """Each worksheet's name and cells; None for a hidden sheet."""
    with _refusing_damage():
        stream.seek(0)
        workbook = CalamineWorkbook.from_filelike(stream)
    for sheet in workbook.sheets_metadata:
        if sheet.typ != SheetTypeEnum.WorkSheet:
            continue
        if sheet.visible != SheetVisibleEnum.Visible:
            yield sheet.name, None
            continue
        marked = markup.get(sheet.name, SheetMarkup())
        marked.check_size(sheet.name)
        with _refusing_damage():
            stored = workbook.get_sheet_by_name(sheet.name)
            values, merged = stored.to_python(skip_empty_area=False), stored.merged_cell_ranges
        cells = [
            [value if type(value) is str else _as_text(value) for value in row] for row in values
        ]
        if marked.with_marks:
            shown: dict[Any, str] = marked.with_marks
            cells = [
                [shown.get(value, text) for value, text in zip(*pair, strict=True)]
                for pair in zip(values, cells, strict=True)
            ]
        for row, column in marked.percentages:
            if _exists(cells, row, column) and type(values[row][column]) in (int, float):
                cells[row][column] = f"{Decimal(cells[row][column]).scaleb(2):f}%"
        for (row, column), error in marked.errors.items():
            if 0 <= row < len(cells):
                cells[row] += [""] * (column + 1 - len(cells[row]))
                cells[row][column] = error
        _fill_down(cells, merged or ())
        yield sheet.name, HeldGrid([Row(line, row) for line, row in enumerate(cells, start=1)])


def _fill_down(cells: list[list[str]], merged: Sequence[tuple[tuple[int, int], ...]]) -> None:
    """A cell that is merged over several rows belongs to each of them that has anything else."""
    is_used = [any(row) for row in cells] if merged else []
    for (top, column), (bottom, _) in merged:
        if _exists(cells, top, column) and cells[top][column]:
            for row in range(top + 1, min(bottom + 1, len(cells))):
                if is_used[row] and _exists(cells, row, column):
                    cells[row][column] = cells[top][column] + MERGED


def _exists(cells: list[list[str]], row: int, column: int) -> bool:
    return 0 <= row < len(cells) and column < len(cells[row])


def _as_text(value: object) -> str:
    """As `numbers_as_text` writes numbers, and dates in ISO form."""
    if isinstance(value, float):
        text = repr(value)
        return text + "0" if _LIKE_THOUSANDS(text) else text.removesuffix(".0")
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is not an Exception.
        if "password" in str(error).lower():
            raise Refusal("the workbook has a password. Save a copy without one.") from None
        raise damaged(error) from None
