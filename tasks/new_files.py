"""Decide which files a run reads, and with which settings."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fairpremia.errors import InputError
from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.reading import reader_versions
from fairpremia.tasks.request import Request
from fairpremia.warehouse.files import File, State, some_names
from fairpremia.warehouse.loading import Load, file_hash
from fairpremia.warehouse.simulated import demo_files


@dataclass
class Choice:
    loads: dict[Path, Load] = field(default_factory=dict)
    """In the order of reading."""
    refusals: list[InputError] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)


def choose_files(request: Request, loaded: Sequence[File]) -> Choice:
    """The run's files that are new or to be reloaded, and those that an older reader has read."""
    at_path: dict[Path, list[File]] = defaultdict(list)
    with_hash: dict[str, list[File]] = defaultdict(list)
    for file in loaded:
        at_path[Path(file.path)].append(file)
        with_hash[file.sha256].append(file)

    choice, left_out = Choice(), []
    settings, demo = request.settings.input, demo_files(request.home)
    for path in _candidates(request, at_path):
        try:
            sha256 = file_hash(path)
        except InputError as refusal:
            choice.refusals.append(refusal)
            continue
        own = at_path.get(path, [])
        # A file that was edited, and then put back as it was, is a change.
        same = with_hash[sha256] if not own or own[-1].sha256 == sha256 else []
        same = [file for file in same if file in own] or same
        is_withdrawn = bool(same) and all(file.state is State.WITHDRAWN for file in same)
        if request.reload and (path in request.named or not is_withdrawn):
            same = []
        elif not is_withdrawn:
            same = [file for file in same if _reads_alike(file, path, settings)]
        if not same:
            choice.loads[path] = Load(sha256, settings, is_demo=path in demo)
        elif not any(file.state is State.IN_FORCE for file in same):
            left_out.append(path.name)
    if left_out:
        choice.messages.append(
            f"Not loaded again, being withdrawn or replaced: {some_names(left_out)}. To bring one "
            "back, use `fairpremia run --reload PATH`."
        )
    _add_outdated(choice, at_path, settings)
    return choice


def _candidates(request: Request, at_path: dict[Path, list[File]]) -> list[Path]:
    """Files that are reloaded keep their order, so that a correction still follows its error."""
    if not request.reload:
        return list(request.files)
    paths = set(request.files)
    if not request.named:
        paths |= {path for path in at_path if path.is_file()}
    return sorted(paths, key=lambda p: (0, at_path[p][-1].precedence) if p in at_path else (1, p))


def _reads_alike(file: File, path: Path, settings: InputSettings) -> bool:
    """A setting that is now left unset is no change: it is often given once, for one file."""
    values = settings.model_dump(mode="json")
    now = {f"input.{key}": str(value) for key, value in values.items() if value is not None}
    now["file_name"] = path.name
    return all(now.get(key, value) == value for key, value in json.loads(file.depends_on).items())


def _add_outdated(choice: Choice, at_path: dict[Path, list[File]], settings: InputSettings) -> None:
    """Each is read again in its old place in the order, so that later corrections still win."""
    readers, again, gone = reader_versions(), {}, []
    for path, files in at_path.items():
        old = [
            file
            for file in files
            if file.state is State.IN_FORCE and file.reader_version != readers.get(file.layout)
        ]
        if not old or path in choice.loads:
            continue
        last = [file for file in files if file.load_id == files[-1].load_id]
        if last[0].load_id in {file.load_id for file in old} and _is_unchanged(last[0]):
            again[path] = Load(last[0].sha256, _as_first_read(last, settings), redoes=tuple(last))
            old = [file for file in old if file not in last]
        gone += [f.name for f in old if (f.reader_version or "1.1") != readers.get(f.layout)]
    choice.loads = again | choice.loads
    if again:
        names = some_names([path.name for path in again])
        choice.messages.append(f"Read again, since an earlier release had read them: {names}.")
    if gone:
        choice.messages.append(
            "These files need reloading, since this release reads them better, but they have moved "
            f"or changed: {some_names(gone)}. Their stored rows are still priced. Give a copy to "
            "`fairpremia run --reload PATH`."
        )


def _is_unchanged(file: File) -> bool:
    try:
        return file_hash(Path(file.path)) == file.sha256
    except InputError:
        return False


def _as_first_read(parts: Iterable[File], settings: InputSettings) -> InputSettings:
    values = settings.model_dump()
    for part in parts:
        for key, value in json.loads(part.depends_on).items():
            if (name := key.removeprefix("input.")) in values:
                values[name] = None if value == "None" else value
        if part.n_quarantined:  # they were accepted then, under whatever limit
            values["max_bad_share"] = 1
    return InputSettings(**values)
