"""Turn the paths that a user gives into the files to read."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from fairpremia.errors import InputError, UsageError
from fairpremia.sources.schedules import one_for_each_quarter

_SYSTEM_NAMES = {"__macosx", "thumbs.db", "desktop.ini", "icon\r"}


def find_files(paths: Iterable[Path | str]) -> list[Path]:
    """The files named, and those anywhere under the folders named, sorted and each once.

    A file that is named outright is kept even if a folder's listing would ignore it.
    """
    found: dict[Path, Path] = {}
    for path in map(Path, paths):
        if path.is_dir():
            files = list(_walk(path, set()))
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
