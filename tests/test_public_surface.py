"""What a release has promised to users' programs and to their warehouses.

To promise more, run this file: it adds the new lines to released_surface.txt. None is ever removed.
"""

import dataclasses
import hashlib
import inspect
from pathlib import Path

from fairpremia import errors, models
from fairpremia.cli.app import app
from fairpremia.settings import Settings
from fairpremia.tables import INPUT_TABLES, RESULT_TABLES, records
from fairpremia.telemetry import turn_off_telemetry
from fairpremia.warehouse.schema import FORMAT_VERSION, relations

RELEASED = Path(__file__).with_name("released_surface.txt")
LAYOUTS = {2: "a4bb7594723a8ad3"}


def surface():
    turn_off_telemetry()
    from fairpremia.flows.download import download_and_run
    from fairpremia.flows.run import run

    for name, command in app.commands.items():
        flags = [flag for parameter in command.params for flag in parameter.opts if flag[0] == "-"]
        yield f"command {name}: {' '.join(flags)}"
    for name, section in Settings():
        yield f"settings {name}: {' '.join(type(section).model_fields)}"
    for flow in (run, download_and_run):
        yield f"flow {flow.name} {flow.fn.__module__}.{flow.fn.__name__}: {parameters(flow.fn)}"
    for table in (*INPUT_TABLES.values(), *RESULT_TABLES.values(), *records.TABLES):
        yield f"table {table.name}: {' '.join(table.names)}"
    for name in models.__all__:
        yield f"models.{name}: {members(getattr(models, name))}"
    yield f"errors: {' '.join(name for name in vars(errors) if name.endswith('Error'))}"


def parameters(function):
    """A parameter that can be passed by position has promised that position too."""
    listed = inspect.signature(function).parameters.values()
    return " ".join(
        p.name if p.kind is p.KEYWORD_ONLY else f"{p.name}@{place}"
        for place, p in enumerate(listed)
    )


def members(thing):
    if not inspect.isclass(thing):
        return parameters(thing)
    names = {*dir(thing), *(field.name for field in dataclasses.fields(thing))}
    return " ".join(sorted(name for name in names if not name.startswith("_")))


def promises(lines):
    pairs = (line.split(":") for line in lines)
    return {f"{owner}: {name}" for owner, names in pairs for name in ("", *names.split())}


def test_everything_released_is_still_there():
    assert sorted(promises(RELEASED.read_text().splitlines()) - promises(surface())) == []


def test_the_stored_layout_changes_only_with_the_format_version():
    stored = [(r.name, [(c.name, c.type) for c in r.columns]) for r in relations() if not r.query]

    assert (
        hashlib.sha256(repr(sorted(stored)).encode()).hexdigest()[:16] == LAYOUTS[FORMAT_VERSION]
    ), "Released warehouses have the old layout: raise FORMAT_VERSION, and migrate them."


if __name__ == "__main__":
    test_everything_released_is_still_there()
    RELEASED.write_text("".join(f"{line}\n" for line in surface()))
