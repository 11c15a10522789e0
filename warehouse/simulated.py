"""Tell simulated inputs from real ones, so that they are always called simulated."""

from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import Connection

SIMULATED_NOTICE = "Simulated data: these figures describe no real bank."

_LIST = ".written-by-demo"
# Format 1 had no mark. Its demo wrote these files, and no others.
_FORMAT_1_DEMO = {
    f"simulated_{name}"
    for name in (
        *("fed_curve.csv", "fedinvest.csv.gz", "DTB3.csv", "municipal_yields.csv"),
        *("crsp_daily.csv.gz", "compustat_quarterly.csv", "ccm_link.csv"),
        *("fdic_financials.csv.gz", "failed_banks.csv"),
    )
}


def has_simulated_inputs(connection: Connection) -> bool:
    """The sample's files are named ``simulated_*``, wherever the warehouse is copied to."""
    return any(name.startswith("simulated_") for name, _ in _files(connection))


def holds_only_demo(connection: Connection) -> bool:
    files = _files(connection)
    unmarked = {name for name, is_demo in files if is_demo is None}
    marks = {is_demo for _, is_demo in files}
    return bool(marks) and False not in marks and unmarked in (set(), _FORMAT_1_DEMO)


def list_as_demo(home: Home, files: Iterable[Path]) -> None:
    """Have the warehouse mark these files, in the home's folder for them, as the demo's."""
    (home.simulated / _LIST).write_text("".join(f"{file.name}\n" for file in files), "utf-8")


def demo_files(home: Home) -> set[Path]:
    listed = home.simulated / _LIST
    names = listed.read_text("utf-8").splitlines() if listed.is_file() else []
    return {home.simulated / name for name in names}


def _files(connection: Connection) -> list[tuple[str, bool | None]]:
    rows = connection.execute("SELECT source_file, is_demo FROM input_files").fetchall()
    return [(PureWindowsPath(file).name, is_demo) for file, is_demo in rows]
