"""One bank's call report as the FFIEC's site saves it (SDF), with one item on each line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.files.grid import Grid, HeldGrid, Row
from fairpremia.sources.files.parts import Part
from fairpremia.sources.layouts.ffiec import HEADINGS
from fairpremia.sources.refusal import Refusal, naming
from fairpremia.sources.remarks import Remarks
from fairpremia.sources.schedules import SCHEDULES
from fairpremia.sources.tabular.layout import heading_key

_COLUMNS = ("calldate", "bankrssdidentifier", "mdrm", "value")
_SCHEDULE = "callschedule"
_CERT = "FDIC Certificate Number"
_CERT_IN_NAME = re.compile(r"(?i)cert_?(\d+)").search
_TITLE_ROWS = 20


@dataclass
class _Report:
    line: int
    """That of its first item."""
    items: dict[str, str] = field(default_factory=dict)
    sources: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each item, the rank of its schedule and its line."""

    def add(self, name: str, value: str, rank: int, line: int) -> None:
        """An item may be in two schedules, and differ there by rounding."""
        earlier_rank, earlier_line = self.sources.get(name, (rank + 1, 0))
        if rank < earlier_rank:
            self.items[name], self.sources[name] = value, (rank, line)
        elif rank == earlier_rank and value != self.items[name]:
            raise Refusal(
                f"lines {earlier_line} and {line} give {name} different values. Keep one."
            )


def gather_items(parts: Iterator[Part], settings: InputSettings) -> Iterator[Part]:
    """Make a row of each report's items."""
    for part in parts:
        with naming(part.place):
            found = _header(part)
            table = found and _table(*found, part, part.remarks or Remarks(settings))
        yield replace(part, grids=[table]) if table else part


def _header(part: Part) -> tuple[Grid, Row] | None:
    first_rows = (row for grid in part.grids[:1] for row in grid.head[:_TITLE_ROWS])
    if not any("mdrm" in "".join(row.cells).lower() for row in first_rows):
        return None
    rows = ((grid, row) for grid in part.grids for row in grid.head[:_TITLE_ROWS])
    return next(((g, r) for g, r in rows if set(_COLUMNS) <= set(map(heading_key, r.cells))), None)


def _table(grid: Grid, header: Row, part: Part, remarks: Remarks) -> HeldGrid:
    reports = _reports(grid, header)
    if not reports:
        raise Refusal("it lists none of a call report's items. Download it again.")
    if len({bank for _, bank in reports}) == 1 and (cert := _CERT_IN_NAME(part.file_names[0])):
        remarks.depends_on["file_name"] = part.path.name
        remarks.note(f"certificate {cert[1]} taken from the file's name")
        for report in reports.values():
            report.items.setdefault(_CERT, cert[1])
    remarks.note("each report's items, listed one a line, count as one row")
    names = list(dict.fromkeys(name for report in reports.values() for name in report.items))
    rows = [
        Row(report.line, [*key, *(report.items.get(name, "") for name in names)])
        for key, report in reports.items()
    ]
    above = [row for row in grid.head if row.line < header.line]
    return HeldGrid([*above, Row(header.line, ["date", "IDRSSD", *names]), *rows], grid.separator)


def _reports(grid: Grid, header: Row) -> dict[tuple[str, str], _Report]:
    keys = [heading_key(cell) for cell in header.cells]
    positions = [keys.index(key) for key in _COLUMNS]
    reports: dict[tuple[str, str], _Report] = {}
    for block in grid.blocks():
        for line, cells in zip(block.lines.tolist(), block.cells.to_pylist(), strict=True):
            padded = [*cells, *[""] * len(keys)]
            day, bank, code, value = (padded[position].strip() for position in positions)
            name = HEADINGS.get(heading_key(code))
            if line <= header.line or name in (None, "date", "IDRSSD"):
                continue
            if len(cells) <= positions[-1] + 1 < len(keys) and grid.separator:
                raise Refusal(f"line {line} is cut short. Download the report again.")
            # A caption may hold the separator, so the columns after it are counted from the end.
            extra = max(len(cells) - len(keys), 0)
            schedule = padded[keys.index(_SCHEDULE) + extra].strip() if _SCHEDULE in keys else ""
            rank = SCHEDULES.index(schedule) if schedule in SCHEDULES else len(SCHEDULES) + line
            report = reports.setdefault((day, bank), _Report(line))
            if value:
                report.add(name, value, rank, line)
    return reports
