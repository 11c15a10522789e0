"""The FFIEC's bulk call reports: the zip as downloaded, or its items joined in one table."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.files.grid import Block, Row
from fairpremia.sources.files.parts import Part
from fairpremia.sources.layouts.call_reports import ITEMS, THOUSAND, first_reported, holdings
from fairpremia.sources.refusal import Refusal, naming
from fairpremia.sources.tabular.layout import (
    DATE_OR_MONTH,
    SERIAL,
    TEXT,
    WHOLE_AMOUNT,
    Field,
    Layout,
    Tables,
    heading_key,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_MEMBER = re.compile(r"(?i)FFIEC.CDR.Call.(?:Schedule|Bulk).([A-Z0-9]+).(\d\d)(\d\d)(\d{4})").match
_SCHEDULES = ("RC", "POR", "RCB", "RCCI", "RCE")
_CONFIDENTIAL = frozenset({"conf"})
_CODES = ("2170", "2948", "G105", "3210", "3838", "1754", "1771", "1773")


def _item(rows: Rows, code: str) -> np.ndarray:
    """The consolidated figure where there is one, and else that of the domestic offices."""
    return first_reported(rows[f"RCFD{code}"], rows[f"RCON{code}"])


def _convert(rows: Rows) -> Tables:
    bank_id, assets = "rssd:" + rows["IDRSSD"], _item(rows, "2170")
    equity = first_reported(_item(rows, "G105"), _item(rows, "3210"))
    thousands = {
        "total_assets": assets,
        "total_liabilities": first_reported(_item(rows, "2948"), assets - equity),
        "preferred": _item(rows, "3838"),
        "deposits": rows["RCON2200"] + np.nan_to_num(rows["RCFN2200"]),
        "htm_cost": _item(rows, "1754"),
        "htm_fair_value": _item(rows, "1771"),
        "afs_fair_value": _item(rows, "1773"),
    }
    sheets = rows.table(
        bank_id=bank_id,
        date=rows["date"],
        bank_name=rows["Financial Institution Name"],
        cert=rows["FDIC Certificate Number"],
        **{name: THOUSAND * values for name, values in thousands.items()},
    )
    reported = (i for i in ITEMS if f"RCFD{i.ffiec_code}" in rows or f"RCON{i.ffiec_code}" in rows)
    buckets = {item: _item(rows, item.ffiec_code) for item in reported}
    return {"balance_sheets": sheets, **holdings(rows, bank_id, rows["date"], buckets)}


LAYOUT = Layout(
    "FFIEC call reports",
    (
        Field("IDRSSD|RSSD9001", SERIAL),
        Field("date|RSSD9999|report_date|reporting_period_end_date", DATE_OR_MONTH),
        Field("total assets (RCFD2170 or RCON2170)", WHOLE_AMOUNT, pattern="rc(fd|on)2170"),
        optional("Financial Institution Name|RSSD9017", TEXT),
        optional("FDIC Certificate Number|RSSD9050", SERIAL),
        *(optional(name, WHOLE_AMOUNT, _CONFIDENTIAL) for name in ("RCON2200", "RCFN2200")),
        *(
            optional(prefix + code, WHOLE_AMOUNT, _CONFIDENTIAL)
            for code in (*_CODES, *(item.ffiec_code for item in ITEMS))
            for prefix in ("RCFD", "RCON")
        ),
    ),
    _convert,
)
_WANTED = frozenset(key for field in LAYOUT.fields for key in field.keys)


def join_schedules(parts: Iterator[Part], settings: InputSettings) -> Iterator[Part]:
    """Make one table of each quarter's schedules, with the line numbers of schedule RC."""
    quarters: dict[str, dict[str, list[Part]]] = defaultdict(lambda: defaultdict(list))
    for part in parts:
        if found := _MEMBER(part.file_names[0]):
            schedule, month, day, year = found.groups()
            schedules = quarters[f"{year}-{month}-{day}"]
            schedules[schedule.upper()].append(part)
        else:
            yield part
    for day, schedules in sorted(quarters.items()):
        first = next(iter(schedules.values()))[0]
        with naming(str(first.path)):
            if not first.inner:
                raise Refusal(
                    "it is one schedule of the FFIEC's bulk download, and a bank's figures are "
                    "spread over several. Give the zip as downloaded, or zip the folder again."
                )
            if missing := [name for name in ("RC", "RCB", "RCCI") if name not in schedules]:
                raise Refusal(f"schedule {missing[0]} for {day} is missing. Download it again.")
        needed = [part for name in _SCHEDULES for part in schedules.get(name, ())]
        yield replace(needed[0], grids=[_joined(needed, day)])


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
    wanted = {key: position for position, key in enumerate(keys) if key in _WANTED}
    return block.lines, {key.upper(): block.column(position) for key, position in wanted.items()}
