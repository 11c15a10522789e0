"""Turn the paths that a user gives into the files to read."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from fairpremia.errors import InputError, UsageError
from fairpremia.sources.schedules import one_for_each_quarter

_SYSTEM_NAMES = {"__macosx", "thumbs.db", "desktop.ini", "icon\r"}
_IS_NOT_DATA = re.compile(
    r"(read[ _-]?me|licen[cs]e|copying|change_?log|notes)(\.txt|\.html?)?|read[ _-]?me\b.*\.txt"
    r"|.*(~|\.(md|rst|pdf|docx?|pptx?|rtf|png|jpe?g|log|md5|sha256|bak|orig|swp|tmp|temp|lock"
    r"|part|partial|filepart|crdownload|download|opdownload|aria2))",
    re.IGNORECASE,
).fullmatch


def find_files(paths: Iterable[Path | str], passed_over: list[Path] | None = None) -> list[Path]:
    """The files named, and those anywhere under the folders named, sorted and each once.

    A folder's documents, backups and unfinished downloads go to ``passed_over`` instead. A file
    that is named outright is always kept.
    """
    found: dict[Path, Path] = {}
    for path in map(Path, paths):
        if path.is_dir():
            listed = list(_walk(path, set()))
            files = [file for file in listed if not _IS_NOT_DATA(file.name)]
            if passed_over is not None:
                passed_over += [file for file in listed if _IS_NOT_DATA(file.name)]
        elif path.is_file():
            files = [path]
        elif path.exists():
            raise UsageError(f"{path} is a pipe or a device. Save its content as a file first.")
        else:
            raise UsageError(f"{path} does not exist. Check the path.")
        for file in files:
            found.setdefault(file.resolve(), file)
    return sorted(one_for_each_quarter(list(found.values())), key=os.path.abspath)


def is_ignored(name: str) -> bool:
    """Whether a file or folder is hidden, an office lock file, or an operating system's own."""
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_NAMES


def _walk(folder: Path, visited: set[Path]) -> Iterator[Path]:
    """Follow links to folders, but never into one already seen."""
    if folder.resolve() in visited:
        return
    visited.add(folder.resolve())
    try:
        entries = sorted(entry for entry in folder.iterdir() if not is_ignored(entry.name))
    except OSError as error:
        raise InputError(f"{folder} cannot be listed: {error.strerror}.") from None
    for entry in entries:
        if entry.is_dir():
            yield from _walk(entry, visited)
        elif entry.is_file():
            yield entry
        elif not entry.exists():
            raise InputError(f"{entry} is a link to nothing. Repair or remove it.")
