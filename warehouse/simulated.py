"""Tell simulated inputs from real ones, so that they are always called simulated."""

from pathlib import Path, PureWindowsPath

from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import Connection

SIMULATED_NOTICE = "Simulated data: these figures describe no real bank."


def has_simulated_inputs(connection: Connection) -> bool:
    """The sample's files are named ``simulated_*``, wherever the warehouse is copied to."""
    return any(PureWindowsPath(file).name.startswith("simulated_") for file in _files(connection))


def holds_only_demo(connection: Connection, home: Home) -> bool:
    """Whether every input came from a demo's folder, in this home or before it was moved."""
    folders = {Path(file).parent.name for file in _files(connection)}
    return folders == {home.simulated.name} and has_simulated_inputs(connection)


def _files(connection: Connection) -> list[str]:
    rows = connection.execute("SELECT source_file FROM input_files").fetchall()
    return [file for (file,) in rows]
