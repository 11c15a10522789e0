"""Time the part of the 25-year run that workers could take, and estimate what more would give.

python benchmarks/serial_share.py DIR
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from fairpremia.report.page import write_report
from fairpremia.tasks.executors import compute
from fairpremia.tasks.request import make_request
from fairpremia.tasks.run import run_pipeline
from fairpremia.tasks.work import Batch, Frames
from fairpremia.telemetry import turn_off_telemetry

FOLDERS = ("rates", "banks-2001-2025", "failures")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DIR", help="the real data's folder")
    data = parser.parse_args().data
    turn_off_telemetry()
    in_batches = []

    def one_at_a_time(batches: Iterator[Batch]) -> Iterator[Frames]:
        for batch in list(batches):  # so that no planning overlaps the times taken
            start = time.perf_counter()
            frames = compute(batch)
            in_batches.append(time.perf_counter() - start)
            yield frames

    with tempfile.TemporaryDirectory(prefix="fairpremia-") as home:
        request, start = make_request(home, [data / name for name in FOLDERS]), time.perf_counter()
        run_pipeline(request, one_at_a_time)
        write_report(request.home, request.home.report, request.settings.report)
        whole = time.perf_counter() - start
    serial = 1 - sum(in_batches) / whole
    print(f"{whole:.0f} s with one batch at a time, of which {serial:.0%} is outside the batches")
    for n_workers in (2, 8, 32):
        speed_up = 1 / (serial + (1 - serial) / n_workers)
        print(f"{n_workers} workers, estimated by Amdahl's law: {speed_up:.2f} times as fast")


if __name__ == "__main__":
    main()
