"""The FFIEC's bulk download, zipped or not: a quarter's schedules, joined into one table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.files.grid import Block, Row
from fairpremia.sources.files.parts import Part, find_parts
from fairpremia.sources.layouts.ffiec import HEADINGS
from fairpremia.sources.refusal import Refusal, naming
from fairpremia.sources.schedules import SCHEDULES, Schedule, quarter_files, schedule_of
from fairpremia.sources.tabular.layout import heading_key

_NEEDED = ("RC", "RCB", "RCCI")


def join_schedules(parts: Iterator[Part], settings: InputSettings) -> Iterator[Part]:
    """Make one table of each quarter's schedules, with the line numbers of schedule RC."""
    quarters: dict[str, dict[str, list[Part]]] = defaultdict(lambda: defaultdict(list))
    for part in _with_loose_schedules(parts, settings):
        if found := _schedule_in(part):
            quarters[found.day][found.name].append(part)
        else:
            yield part
    for day, schedules in sorted(quarters.items()):
        first = next(iter(schedules.values()))[0]
        if missing := [name for name in _NEEDED if name not in schedules]:
            with naming(str(first.path)):
                raise Refusal(
                    f"schedule {missing[0]} for {day} is missing, and a bank's figures are spread "
                    "over several. Give the zip as downloaded, or all its files in one folder."
                )
        needed = [part for name in SCHEDULES for part in schedules.get(name, ())]
        yield replace(needed[0], grids=[_joined(needed, day)])


def _schedule_in(part: Part) -> Schedule | None:
    return next(filter(None, map(schedule_of, part.file_names)), None)


def _with_loose_schedules(parts: Iterator[Part], settings: InputSettings) -> Iterator[Part]:
    for part in parts:
        if not schedule_of(part.path.name):
            yield part
            continue
        for path in quarter_files(part.path) or [part.path]:
            yield from find_parts(path, settings)
        return


@dataclass(frozen=True)
class _Joined:
    head: Sequence[Row]
    block: Block
    separator: str | None = None

    def blocks(self) -> Iterator[Block]:
        yield self.block


def _joined(parts: Sequence[Part], day: str) -> _Joined:
    with naming(parts[0].place):
        lines, columns = _schedule(parts[0])
    banks = columns["IDRSSD"]
    for part in parts[1:]:
        with naming(part.place):
            _, others = _schedule(part)
            positions = pc.index_in(banks, others["IDRSSD"])
            if positions.null_count:
                absent = banks.filter(positions.is_null())[0]
                raise Refusal(f"it lacks bank {absent}, which schedule RC has. Download it again.")
        columns = {name: cells.take(positions) for name, cells in others.items()} | columns
    columns = {"IDRSSD": banks, "date": pa.repeat(day, len(banks))} | columns
    return _Joined([Row(0, list(columns))], Block.of_columns(lines, list(columns.values())))


def _schedule(part: Part) -> tuple[np.ndarray, dict[str, pa.StringArray]]:
    """The lines of the banks' rows, and the cells of the items that are needed."""
    for grid in part.grids:
        if grid.head and "idrssd" in (keys := [heading_key(cell) for cell in grid.head[0].cells]):
            break
    else:
        raise Refusal("its first line has no column IDRSSD. Download the zip again.")
    first, *others = grid.blocks()
    block = sum(others, first[1:])
    # The second header row, of captions, has no bank.
    block = block.where(pc.binary_length(block.column(keys.index("idrssd"))).to_numpy() > 0)
    if not len(block):
        raise Refusal("it lists no bank. Download the zip again.")
    if (ragged := block.widths != len(keys)).any():
        raise Refusal(
            f"line {block.lines[ragged][0]} has {block.widths[ragged][0]} cells where the header "
            f"has {len(keys)}. Download the zip again."
        )
    wanted = {HEADINGS[key]: position for position, key in enumerate(keys) if key in HEADINGS}
    return block.lines, {name: block.column(position) for name, position in wanted.items()}
