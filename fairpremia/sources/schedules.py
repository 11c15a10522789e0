"""The files of the FFIEC's bulk download, known by their names."""

import re
from pathlib import Path
from typing import NamedTuple

SCHEDULES = ("RC", "POR", "RCB", "RCCI", "RCE", "RCN", "RCO", "RI", "RCRI", "RCRIA", "RCRIB", "RCR")
"""Those that are read. Where two have the same item, the earlier one's is used."""

_NAME = re.compile(r"(?i)FFIEC.CDR.Call.(?:Schedule|Bulk).([A-Z0-9]+).(\d\d)(\d\d)(\d{4})").match


class Schedule(NamedTuple):
    name: str
    day: str


def schedule_of(file_name: str) -> Schedule | None:
    found = _NAME(file_name)
    return Schedule(found[1].upper(), f"{found[4]}-{found[2]}-{found[3]}") if found else None


def quarter_files(path: Path) -> list[Path]:
    """For an unzipped schedule, the files of its quarter that are read, with schedule RC first."""
    if not (own := schedule_of(path.name)):
        return []
    found = {file: schedule_of(file.name) for file in sorted(path.parent.iterdir())}
    return [file for name in SCHEDULES for file in found if found[file] == (name, own.day)]


def one_for_each_quarter(files: list[Path]) -> list[Path]:
    """Schedule RC stands for all the files of an unzipped download, and its notes are dropped."""
    leaders: dict[tuple[Path, str], Path] = {}
    others = []
    for file in files:
        if not (found := schedule_of(file.name)):
            others.append(file)
        elif (file.parent, found.day) not in leaders:
            leaders[file.parent, found.day] = next(iter(quarter_files(file)), file)
    notes = {folder / "readme.txt" for folder, _ in leaders}
    return [*(f for f in others if f.with_name(f.name.lower()) not in notes), *leaders.values()]
