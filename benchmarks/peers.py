"""Time each estimation step beside the fastest Python peer. Needs `make bench-setup`.

python benchmarks/peers.py [--json] [NAME...]
"""

import argparse
import json
import os
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Any

NAMES = ("stable_density", "stable_fit", "spline", "two_equation", "duan_mle")
_THREAD_COUNTS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    options = parser.parse_args()
    for name in set(options.names) - set(NAMES):
        parser.error(f"there is no benchmark {name}; they are {', '.join(NAMES)}")

    # The libraries read these once, when they are first imported.
    os.environ.update({f"{library}_NUM_THREADS": "1" for library in _THREAD_COUNTS})
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    with redirect_stdout(sys.stderr):  # some peers print
        results = {name: _measure(name) for name in options.names or NAMES}
    print(json.dumps(results, indent=2) if options.json else _table(results))


def _measure(name: str) -> dict[str, Any]:
    from benchmarks.harness import measure

    print(f"Timing {name}")
    try:
        return measure(import_module(f"benchmarks.cases.{name}").build())
    except ModuleNotFoundError as error:
        sys.exit(f"{error}. Run `make bench-setup`, then use .venv/bin/python.")


def _table(results: dict[str, dict[str, Any]]) -> str:
    header = ("ours, ms", "peer, ms", "speed-up", "target", "our error", "peer's error")
    lines = [" " * 16 + "".join(f"{title:>14}" for title in header)]
    for name, row in results.items():
        lines.append(
            f"{name:16}{1e3 * row['our_seconds']:14.2f}{1e3 * row['peer_seconds']:14.0f}"
            f"{row['speedup']:14.0f}{row['target_speedup']:14.0f}"
            f"{row['our_error']:14.1e}{row['peer_error']:14.1e}"
        )
    return "\n".join(lines)


if __name__ == "__main__":
    main()
