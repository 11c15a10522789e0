"""Take a run's files into the draft, and settle which rows are in force."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fairpremia.errors import InputError
from fairpremia.tasks.new_files import choose_files
from fairpremia.tasks.read_ahead import read_ahead
from fairpremia.tasks.request import Request
from fairpremia.warehouse import loading, versions
from fairpremia.warehouse.draft import Draft
from fairpremia.warehouse.files import File, State, files_at, in_force, some_names, withdraw_command
from fairpremia.warehouse.in_force import Settlement, settle
from fairpremia.warehouse.reading import Connection
from fairpremia.warehouse.rules import Checker
from fairpremia.warehouse.simulated import demo_files, holds_only_demo
from fairpremia.warehouse.staging import MEMORY_LIMIT, ROWS_CHECKED_AT_ONCE, Staged, Staging

logger = logging.getLogger(__name__)

_MOST_TOLD = 10


@dataclass
class Intake:
    """What became of a run's files."""

    messages: list[str] = field(default_factory=list)
    refusals: list[InputError] = field(default_factory=list)
    """Why each file was left out, in a run that goes on without its bad files."""


def take_in(connection: Connection, request: Request, version: int) -> Intake:
    """Raises InputError naming every bad file, unless the request is to go on without them."""
    if request.withdraw:
        versions.withdraw_files(connection, version, request.withdraw)
    loaded = files_at(connection, version)
    choice = choose_files(request, loaded)
    intake = Intake([*choice.messages, *_describe_withdrawal(request, loaded)], choice.refusals)
    if request.passed_over:
        names = some_names([path.name for path in request.passed_over])
        intake.messages.append(f"Passed over, as not data or not yet whole: {names}.")

    connection.execute(f"SET memory_limit = '{MEMORY_LIMIT}'")
    if choice.loads:
        # Great Expectations takes seconds to import, and a run that finds no change can do without.
        from fairpremia.expectations.outcomes import record_inputs
        from fairpremia.expectations.suites import check_with_expectations

        for parts in load_files(connection, choice.loads, version, check_with_expectations, intake):
            record_inputs(connection, version, parts)
    if intake.refusals:
        if not request.skip_bad_files or not files_at(connection, version):
            raise all_refusals(intake.refusals)
        intake.messages += [f"Left out: {refusal}" for refusal in intake.refusals]
    intake.messages += _describe(settle(connection, version), version)
    connection.execute("RESET memory_limit")
    for message in intake.messages:
        logger.info("%s", message)
    return intake


def load_files(
    connection: Connection,
    loads: Mapping[Path, loading.Load],
    version: int,
    checker: Checker,
    intake: Intake,
) -> Iterator[list[Staged]]:
    """Store the files, several at once where they are small, and yield each lot's parts."""

    def refuse(path: Path, refusal: InputError) -> None:
        if loads[path].redoes:
            intake.messages.append(
                f"Its stored rows stay, since it cannot be read again: {refusal}"
            )
        else:
            intake.refusals.append(refusal)

    def store_lot() -> None:
        staging.finish()
        for path in dict.fromkeys(part.path for part in staging.parts):
            parts = [part for part in staging.parts if part.path == path]
            try:
                loading.refuse_if_changed(path, loads[path].sha256)
                for part in parts:
                    staging.refuse_if_too_bad(part)
            except InputError as refusal:
                staging.drop(parts)
                refuse(path, refusal)
        loading.store_staged(staging, loads, version)
        for part in staging.parts:
            logger.info("%s: %s", part.path.name, "; ".join([part.summary(), *part.notes]))

    staging = Staging(connection, checker)
    with read_ahead(loads) as files:
        for n_read, (path, pieces) in enumerate(files, 1):
            withdrawn = {f.source_file for f in loads[path].redoes if f.state is State.WITHDRAWN}
            try:
                parts = staging.add(path, pieces, loads[path].settings)
                staging.drop(part for part in parts if part.source_file in withdrawn)
            except InputError as refusal:
                refuse(path, refusal)
            if staging.n_rows >= ROWS_CHECKED_AT_ONCE or n_read == len(loads):
                store_lot()
                yield staging.parts
                staging.clear()


def all_refusals(refusals: list[InputError]) -> InputError:
    if len(refusals) == 1:
        return refusals[0]
    each = "".join(f"\n\n{refusal}" for refusal in refusals)
    return InputError(f"{len(refusals):,} files cannot be loaded.{each}")


def keep_apart_from_demo(draft: Draft, request: Request) -> None:
    """Inputs accumulate, so real banks would otherwise be priced on simulated rates."""
    home = request.home
    if set(request.files) - demo_files(home) and holds_only_demo(draft.connection):
        logger.info(
            "This home holds the demo. Your data start a new warehouse, and the demo's moves to %s",
            home.demo.root,
        )
        draft.start_afresh(old_file_goes_to=home.demo)


def _describe_withdrawal(request: Request, loaded: Sequence[File]) -> Iterator[str]:
    if not (withdrawn := [file for file in loaded if file.file_id in request.withdraw]):
        return
    yield f"Withdrawn: {some_names([f'{file.name} (id {file.file_id})' for file in withdrawn])}."
    first = min(file.precedence for file in withdrawn)
    later = [f.name for f in in_force(loaded) if f.from_format_1 and f.precedence > first]
    if later:
        yield (
            f"If {some_names(later)} repeated any of those rows, they are gone too, since an "
            "earlier release stored each row only once. `fairpremia run --reload` restores them."
        )


def _describe(settlement: Settlement, version: int) -> Iterator[str]:
    files = {file.file_id: file for file in settlement.files}
    new_paths = {file.path for file in settlement.files if file.version == version}
    changes = settlement.changes
    yield from _first_few(
        [
            f"{files[file_id].name} overrode {_rows(n_rows, 'stored ')}."
            for file_id, n_rows in sorted(changes.overrode.items())
            if files[file_id].version == version
        ],
        "files overrode stored rows",
    )
    yield from _first_few(
        [
            f"{files[loser].source_file} and {files[winner].source_file} disagree on "
            f"{_rows(n_rows)}; {files[winner].name}, being read later, wins."
            for (loser, winner), n_rows in sorted(changes.disagreed.items())
        ],
        "pairs of files disagree",
    )
    for path in sorted(new_paths):
        earlier = [files[file_id] for file_id in settlement.staying if files[file_id].path == path]
        if n_rows := sum(settlement.staying[file.file_id] for file in earlier):
            yield (
                f"{Path(path).name}: {_rows(n_rows)} from its earlier content stayed in force, for "
                f"banks or dates that it no longer has. To take them out: "
                f"{withdraw_command(earlier)}"
            )


def _first_few(lines: list[str], what: str) -> list[str]:
    more = len(lines) - _MOST_TOLD
    return [*lines[:_MOST_TOLD], f"{more:,} more {what}."] if more > 1 else lines


def _rows(count: int, kind: str = "") -> str:
    return f"{count:,} {kind}row{'s' * (count != 1)}"
