"""Time whole commands, as multiples of a process that runs one empty Prefect flow.

python benchmarks/pipeline.py [--json] [--rounds N] [--data DIR] [GROUP...]
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

from fairpremia.telemetry import turn_off_telemetry

FAIRPREMIA = Path(sys.executable).with_name("fairpremia")
DEFAULT_DATA = os.environ.get("FAIRPREMIA_TEST_DATA", Path(__file__).parents[2] / "shared" / "data")
BASE_FOLDERS = ("rates", "banks-2020s", "insured-banks")
LONG_FOLDERS = ("rates", "banks-2001-2025", "failures")
DAILY_QUOTES = "treasury-daily/fedinvest_daily_2021_2026.csv.gz"
N_DAYS = 500
EMPTY_FLOW = "from prefect import flow; flow(name='empty')(lambda: None)()"
IMPORTS = (sys.executable, "-c", "import duckdb, click")
QUICK_REPEATS = 7

YARDSTICKS = {
    "base": "empty_flow",
    "unchanged": "empty_flow",
    "help": "imports",
    "sql": "imports",
    "versions": "imports",
    "long": "empty_flow",
    "morning": "empty_flow",
    "bank": "imports",
    "long_dask": "long",
    "one_file": "empty_flow",
    "a_file_a_day": "one_file",
}


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_gib: float


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--rounds", type=int, default=3, help="the medians are of this many")
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA, help="the real data's folder")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}")
    options = parser.parse_args()
    if unknown := sorted(set(options.groups) - set(GROUPS)):
        parser.error(f"{unknown[0]} is not one of {', '.join(GROUPS)}")
    if not options.data.is_dir():
        parser.error(f"{options.data} does not exist; name the real data's folder with --data")

    turn_off_telemetry()
    for name in ("PREFECT_API_URL", "PREFECT_HOME"):
        os.environ.pop(name, None)
    costs = defaultdict(list)
    with tempfile.TemporaryDirectory(prefix="fairpremia-") as scratch:
        _warm_up(Path(scratch))
        for group in list(options.groups or GROUPS) * options.rounds:
            costs["empty_flow"].append(_empty_flow(Path(scratch)))
            for name, cost in GROUPS[group](Path(scratch), options.data.resolve()):
                print(f"{name}: {cost.seconds:.2f} s, {cost.peak_gib:.2f} GiB", file=sys.stderr)
                costs[name].append(cost)
    results = _summary(costs)
    print(json.dumps(results, indent=2) if options.json else _table(results))


def _warm_up(scratch: Path) -> None:
    """Let numba compile, and give the yardstick its Prefect database, so that it is at its best."""
    _cost([FAIRPREMIA, "demo", "--home", scratch / "demo"])
    _empty_flow(scratch)


def _base(scratch: Path, data: Path) -> Iterator[tuple[str, Cost]]:
    home, files = scratch / "home", [data / folder for folder in BASE_FOLDERS]
    yield "base", _run(_emptied(home), *files)
    yield "unchanged", _run(home, *files)
    for _ in range(QUICK_REPEATS):
        yield "imports", _cost(IMPORTS)
        yield "help", _cost([FAIRPREMIA, "--help"])
        yield "sql", _cost([FAIRPREMIA, "sql", "SELECT * FROM premia LIMIT 5", "--home", home])
        yield "versions", _cost([FAIRPREMIA, "versions", "--home", home])


def _long(scratch: Path, data: Path) -> Iterator[tuple[str, Cost]]:
    home, files = scratch / "home", [data / folder for folder in LONG_FOLDERS]
    yield "long", _run(_emptied(home), *files)
    _write_days(_last_days(data, 1), morning := _emptied(scratch / "morning"))
    yield "morning", _run(home, *files, morning)
    for _ in range(QUICK_REPEATS):
        yield "imports", _cost(IMPORTS)
        yield "bank", _cost([FAIRPREMIA, "bank", "silicon valley bank", "--home", home])
    yield "long_dask", _run(_emptied(home), *files, "--dask", "local")


def _daily(scratch: Path, data: Path) -> Iterator[tuple[str, Cost]]:
    home, quotes = scratch / "home", _last_days(data, N_DAYS)
    quotes.to_csv(whole := scratch / "fedinvest.csv", index=False)
    _write_days(quotes, days := _emptied(scratch / "days"))
    yield "one_file", _run(_emptied(home), whole)
    yield "a_file_a_day", _run(_emptied(home), days)


GROUPS = {"base": _base, "long": _long, "daily": _daily}


def _last_days(data: Path, n_days: int) -> pd.DataFrame:
    quotes = pd.read_csv(data / DAILY_QUOTES, dtype=str)
    return quotes[quotes["price_date"].isin(sorted(set(quotes["price_date"]))[-n_days:])]


def _write_days(quotes: pd.DataFrame, folder: Path) -> None:
    """As ``download`` leaves them: no header, and the date in the file's name."""
    folder.mkdir()
    for day, rows in quotes.groupby("price_date"):
        path = folder / f"fedinvest_{day}.csv"
        rows.drop(columns="price_date").to_csv(path, index=False, header=False)


def _emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    return folder


def _run(home: Path, *arguments: str | Path) -> Cost:
    return _cost([FAIRPREMIA, "run", *arguments, "--home", home])


def _empty_flow(scratch: Path) -> Cost:
    return _cost(
        [sys.executable, "-c", EMPTY_FLOW],
        PREFECT_HOME=str(scratch / "prefect"),
        PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS="120",
    )


def _cost(command: Sequence[str | Path], **environment: str) -> Cost:
    """Wall time, and the peak resident memory of the process and its descendants together."""
    with tempfile.TemporaryFile("w+") as log:
        peak, start = 0, time.perf_counter()
        process = psutil.Popen(command, env=os.environ | environment, stdout=log, stderr=log)
        next_sample = start + 1
        while process.poll() is None:
            time.sleep(0.002)
            if time.perf_counter() > next_sample:
                peak, next_sample = max(peak, _resident_bytes(process)), next_sample + 0.1
        seconds = time.perf_counter() - start
        if process.returncode:
            log.seek(0)
            raise subprocess.SubprocessError(f"{command} failed:\n{log.read()}")
    return Cost(seconds, peak / 2**30)


def _resident_bytes(process: psutil.Process) -> int:
    total = 0
    with suppress(psutil.NoSuchProcess):
        for each in (process, *process.children(recursive=True)):
            total += each.memory_info().rss
    return total


def _summary(costs: dict[str, list[Cost]]) -> dict[str, dict[str, Any]]:
    seconds = {name: statistics.median(c.seconds for c in each) for name, each in costs.items()}
    return {
        name: {
            "seconds": seconds[name],
            "yardstick": yardstick,
            "yardstick_seconds": seconds[yardstick],
            "ratio": seconds[name] / seconds[yardstick],
            "peak_gib": max(cost.peak_gib for cost in costs[name]) or None,
        }
        for name, yardstick in YARDSTICKS.items()
        if name in costs
    }


def _table(results: dict[str, dict[str, Any]]) -> str:
    def cell(value: Any) -> str:
        return f"{value:.2f}" if isinstance(value, float) else str(value or "")

    rows = [["", *next(iter(results.values()))]]
    rows += [[name, *row.values()] for name, row in results.items()]
    return "\n".join("".join(f"{cell(value):>19}" for value in row) for row in rows)


if __name__ == "__main__":
    main()
