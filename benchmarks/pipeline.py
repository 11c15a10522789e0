"""Time whole commands, as multiples of a process that runs one empty Prefect flow.

python benchmarks/pipeline.py [--json] [--rounds N] [--data DIR]
"""

import argparse
import json
import math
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

import psutil

from fairpremia.sources.sample.market import write_sample
from fairpremia.telemetry import turn_off_telemetry
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published

FAIRPREMIA = Path(sys.executable).with_name("fairpremia")
DEFAULT_DATA = os.environ.get("FAIRPREMIA_TEST_DATA", Path(__file__).parents[2] / "shared" / "data")
BASE_FOLDERS = ("rates", "banks-2020s", "insured-banks")
EMPTY_FLOW = "from prefect import flow; flow(name='empty')(lambda: None)()"
QUICK_REPEATS = 7

# What each case is compared with, and its targets: the ratio of times, and memory in GiB.
TARGETS: dict[str, tuple[str, float | None, float | None]] = {
    "base": ("empty_flow", 6, 2),
    "unchanged": ("empty_flow", 1.5, None),
    "daily_curves": ("empty_flow", 4, None),
    "ten_times": ("base", 11, 4),
    "ten_times_dask": ("ten_times", None, None),
    "help": ("imports", None, None),
    "sql": ("imports", None, None),
    "versions": ("imports", None, None),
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
    options = parser.parse_args()
    if not options.data.is_dir():
        parser.error(f"{options.data} does not exist; name the real data's folder with --data")

    turn_off_telemetry()
    for name in ("PREFECT_API_URL", "PREFECT_HOME"):
        os.environ.pop(name, None)
    costs = defaultdict(list)
    with tempfile.TemporaryDirectory(prefix="fairpremia-") as scratch:
        _warm_up(Path(scratch))
        for _ in range(options.rounds):
            for name, cost in _one_round(Path(scratch), options.data.resolve()):
                print(f"{name}: {cost.seconds:.2f} s, {cost.peak_gib:.2f} GiB", file=sys.stderr)
                costs[name].append(cost)
    results = _summary(costs)
    print(json.dumps(results, indent=2) if options.json else _table(results))


def _warm_up(scratch: Path) -> None:
    """Let numba compile, and give the yardstick its Prefect database, so that it is at its best."""
    _cost([FAIRPREMIA, "demo", "--home", scratch / "demo"])
    _empty_flow(scratch)


def _one_round(scratch: Path, data: Path) -> Iterator[tuple[str, Cost]]:
    home = scratch / "home"
    base = [data / folder for folder in BASE_FOLDERS]

    def run(*arguments: str | Path, afresh: bool = True) -> Cost:
        if afresh:
            shutil.rmtree(home, ignore_errors=True)
        return _cost([FAIRPREMIA, "run", *arguments, "--home", home])

    yield "empty_flow", _empty_flow(scratch)
    yield "base", run(*base)
    yield "unchanged", run(*base, afresh=False)
    for _ in range(QUICK_REPEATS):
        yield "imports", _cost([sys.executable, "-c", "import duckdb, click"])
        yield "help", _cost([FAIRPREMIA, "--help"])
        yield "sql", _cost([FAIRPREMIA, "sql", "SELECT * FROM premia LIMIT 5", "--home", home])
        yield "versions", _cost([FAIRPREMIA, "versions", "--home", home])
    if not (large := scratch / "ten-times").exists():
        _simulate_ten_times(Home(home), large)
    yield "daily_curves", run(data / "treasury-daily")
    yield "empty_flow", _empty_flow(scratch)
    yield "ten_times", run(large)
    yield "ten_times_dask", run(large, "--dask", "local")


def _simulate_ten_times(base: Home, folder: Path) -> None:
    """Ten times the base case's bank-quarters, both of insured and of listed banks."""
    sizes = "SELECT count(*), count(DISTINCT as_of) FROM premia WHERE estimator = ?"
    with open_published(base) as connection:
        n_insured, n_quarters = connection.execute(sizes, ["mcculloch_1981"]).fetchall()[0]
        n_listed, _ = connection.execute(sizes, ["dms_1995"]).fetchall()[0]
    write_sample(
        folder,
        n_insured_banks=math.ceil(10 * n_insured / n_quarters),
        n_listed_banks=math.ceil(10 * n_listed / n_quarters),
        n_quarters=n_quarters,
    )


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
            "target_ratio": target_ratio,
            "peak_gib": max(cost.peak_gib for cost in costs[name]) or None,
            "target_gib": target_gib,
        }
        for name, (yardstick, target_ratio, target_gib) in TARGETS.items()
    }


def _table(results: dict[str, dict[str, Any]]) -> str:
    def cell(value: Any) -> str:
        return f"{value:.2f}" if isinstance(value, float) else str(value or "")

    rows = [["", *results["base"]], *([name, *row.values()] for name, row in results.items())]
    return "\n".join("".join(f"{cell(value):>19}" for value in row) for row in rows)


if __name__ == "__main__":
    main()
