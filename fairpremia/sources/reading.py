"""Read a file of any supported layout."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fairpremia.errors import InputError
from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.chunk import Chunk, Piece, Reading
from fairpremia.sources.files.grid import Grid, Row
from fairpremia.sources.files.parts import Part, find_parts
from fairpremia.sources.layouts.registry import LAYOUTS, REGROUPINGS
from fairpremia.sources.refusal import naming, shown
from fairpremia.sources.remarks import Remarks
from fairpremia.sources.tabular.chunks import read_chunks
from fairpremia.sources.tabular.header import Header, find_header, unknown_layout
from fairpremia.sources.tabular.rows import Context
from fairpremia.sources.tabular.sheets import cover_notes, is_faulty_table
from fairpremia.sources.tabular.stated_units import require_unit, stated_multiples

COMMON_VERSION = 2
"""Raise this when a change to the layer that all layouts share changes what a file yields."""
_MOST_PARTS_LISTED = 8


def reader_versions() -> dict[str, str]:
    """Each layout's reader, such as ``1.2``. A run reads again what another version has read."""
    return {layout.name: f"{COMMON_VERSION}.{layout.version}" for layout in LAYOUTS}


def read(path: Path, settings: InputSettings) -> Iterator[Reading]:
    """One `Reading` for each table-like part of the file: itself, a sheet or a member.

    A reading's ``notes`` and ``depends_on`` are complete once its chunks have been consumed.

    Raises
    ------
    InputError
        Here or from the chunks, if the file cannot be understood.
    """
    parts = find_parts(path, settings)
    for regroup in REGROUPINGS:
        parts = regroup(parts, settings)

    passed_over: list[Part] = []
    sheets: list[tuple[Part, Header]] = []
    waiting: tuple[Reading, Remarks] | None = None  # so that the last can tell of those passed over
    for part in parts:
        found = _recognise(part)
        if found is None:
            passed_over.append(part)
            continue
        if waiting:
            yield waiting[0]
        if part.is_sheet:
            sheets.append((replace(part, grids=()), found[1]))
        remarks = part.remarks or Remarks(settings)
        waiting = _reading(part, *found, remarks), remarks
    if waiting is None:
        raise _nothing_in(path, passed_over)
    for sheet, header in sheets:
        _check_unit_elsewhere(sheet, header, passed_over)
    if passed_over:
        waiting[1].note(f"not read, being hidden or no known table: {_listed(passed_over)}")
    yield waiting[0]


def pieces_of(path: Path, settings: InputSettings) -> Iterator[Piece]:
    for reading in read(path, settings):
        yield reading
        yield from reading.chunks


def _recognise(part: Part) -> tuple[Grid, Header] | None:
    """None for what was never meant as an input, such as a workbook's sheet of notes."""
    with naming(part.place):
        for grid in part.grids:
            if header := find_header(grid, LAYOUTS):
                return grid, header
        if not part.grids or (
            part.is_sheet and not is_faulty_table(part.inner[-1], part.grids, LAYOUTS)
        ):
            return None
        raise unknown_layout(part.grids, LAYOUTS)


def _reading(part: Part, grid: Grid, header: Header, remarks: Remarks) -> Reading:
    context = Context(remarks, part.file_names, (part.path, part.name))
    chunks = _naming_faults(read_chunks(grid, header, LAYOUTS, context), part)
    return Reading(
        header.layout.name, chunks, part.name, remarks.notes, remarks.depends_on, part.is_sheet
    )


def _check_unit_elsewhere(sheet: Part, header: Header, passed_over: list[Part]) -> None:
    """The sheet's name and the workbook's cover speak for a table that states no unit itself."""
    expected = header.layout.amounts_in
    if not expected or any(stated_multiples(",".join(row.cells)) for row in header.above):
        return
    with naming(sheet.place):
        require_unit([Row(0, sheet.inner[-1:])], expected, "the sheet's name")
        for cover in passed_over:
            if cover.is_sheet and cover.inner[:-1] == sheet.inner[:-1]:
                place = f"line {{line}} of sheet {shown(cover.inner[-1])}"
                require_unit(cover_notes(cover.grids), expected, place)


def _naming_faults(chunks: Iterator[Chunk], part: Part) -> Iterator[Chunk]:
    with naming(part.place):
        yield from chunks


def _nothing_in(path: Path, passed_over: list[Part]) -> InputError:
    for part in passed_over:
        if part.grids:
            return InputError(f"{part.place}: {unknown_layout(part.grids, LAYOUTS)}")
    only = f", only {_listed(passed_over)}" if passed_over else ""
    return InputError(f"{path}: it holds no table{only}. Download or save it again, or remove it.")


def _listed(parts: list[Part]) -> str:
    names = ", ".join(shown(part.name, 60) for part in parts[:_MOST_PARTS_LISTED])
    more = len(parts) - _MOST_PARTS_LISTED
    return f"{names} and {more} more" if more > 0 else names
