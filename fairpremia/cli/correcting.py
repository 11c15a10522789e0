"""``files``, ``withdraw`` and ``rollback``."""

import shlex
from collections.abc import Sequence
from pathlib import Path

import click

from fairpremia.cli.options import Format, format_option, home_option
from fairpremia.cli.output import print_query, say
from fairpremia.cli.summary import print_summary
from fairpremia.warehouse.files import State, files_at, listing, withdraw_command
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import (
    Connection,
    open_published,
    require_warehouse,
    resolve_version,
    scalar,
)


@click.command(short_help="List the files loaded, and which are in force.")
@home_option
@format_option
def files(home: Path | None, output_format: Format) -> None:
    """List each file, sheet or member that was loaded, and its state.

    A file is in_force, replaced by later content at its path, or withdrawn.
    """
    with open_published(Home.at(home)) as connection:
        print_query(connection, listing(connection), output_format)
        last = scalar(connection, "SELECT arg_max(last_file_id, version) FROM versions")
        if last < scalar(connection, "SELECT count(*) FROM input_files"):
            say(
                f"The current version is a rollback, which leaves out the files after {last}. The "
                "next run uses them again, unless they are withdrawn."
            )


@click.command(short_help="Take files out of force, and publish a version without them.")
@click.argument("names", nargs=-1, required=True, metavar="FILE...")
@home_option
@format_option
def withdraw(names: Sequence[str], home: Path | None, output_format: Format) -> None:
    """Count each FILE as never loaded, and publish with the current dates, estimators and settings.

    FILE is a path or a unique name, for all that was ever loaded from it; or an id from
    `fairpremia files`, for one load. The file itself may stay where it is: it is not loaded again
    until it changes, or `fairpremia run --reload FILE` names it.
    """
    from fairpremia.tasks.run import run_pipeline
    from fairpremia.tasks.withdrawal import withdrawal

    place = Home.at(home)
    require_warehouse(place)
    with place.locked():
        outcome = run_pipeline(withdrawal(place, names))
        _write_report(place)
    print_summary(place, outcome.version, outcome.published, output_format)


@click.command(short_help="Publish an old version again.")
@click.argument("version", type=int, metavar="N")
@home_option
def rollback(version: int, home: Path | None) -> None:
    """Publish version N again, as a new version. Nothing is removed.

    The next run uses the files loaded since N again. To keep them out, give the `withdraw` command
    that this prints.
    """
    from fairpremia.warehouse.comparison import causes
    from fairpremia.warehouse.draft import open_draft
    from fairpremia.warehouse.versions import restore_version

    place = Home.at(home)
    require_warehouse(place)
    with open_draft(place) as draft:
        resolve_version(draft.connection, version)
        current = resolve_version(draft.connection, None)
        differences = causes(draft.connection, version, current)
        if not any(differences.values()):
            say(f"The current version, {current}, already has the results of version {version}.")
            say(_advice(draft.connection, place, current))
            return
        restored = restore_version(draft.connection, version)
        advice = _advice(draft.connection, place, restored)
        draft.publish()
        say(f"Published version {restored}, with the inputs, settings and results of {version}.")
        if differences["settings"]:
            say(f"The next run takes its settings from {place.settings_file} and --set again.")
        say(advice)
        _write_report(place)


def _advice(connection: Connection, home: Home, version: int) -> str:
    loaded = files_at(connection, version)
    kept = {file.precedence for file in loaded if file.is_in_version}
    later = [f for f in loaded if f.precedence not in kept and f.state is not State.WITHDRAWN]
    if not later:
        return "The next run starts from the same files."
    each = "".join(f"\n  {file.file_id}  {file.source_file}" for file in later)
    return (
        f"The next run uses these later files again:{each}\nTo keep them out, or those of them "
        f"that are at fault, run:\n  {withdraw_command(later)} --home {shlex.quote(str(home.root))}"
    )


def _write_report(home: Home) -> None:
    from fairpremia.report.page import write_report
    from fairpremia.settings.loading import load_settings

    write_report(home, home.report, load_settings(home.settings_file).report)
