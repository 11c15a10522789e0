"""Run the installed commands in processes of their own, as a user does."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

BIN = Path(sys.executable).parent
PATIENCE_SECONDS = 300


def clean_environment(**extra):
    """The developer's own home, Prefect server and proxy must play no part."""
    telemetry = ("_ENABLED", "_TELEMETRY", "_CONTENT")
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PREFECT_", "FAIRPREMIA_")) or name.endswith(telemetry)
    }
    path = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    return kept | {"PATH": path, "no_proxy": "127.0.0.1"} | {k: str(v) for k, v in extra.items()}


def fairpremia(*words, **environment):
    return subprocess.run(
        [BIN / "fairpremia", *map(str, words)],
        env=clean_environment(**environment),
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )


def start_fairpremia(*words):
    command = [BIN / "fairpremia", *map(str, words)]
    return psutil.Popen(command, env=clean_environment(), stderr=subprocess.PIPE, text=True)


def read_until(process, text):
    """The first line of standard error that holds ``text``."""
    seen = []
    for line in process.stderr:
        if text in line:
            return line
        seen.append(line)
    raise AssertionError(f"it ended without saying {text!r}:\n{''.join(seen)}")


def eventually(question, seconds=PATIENCE_SECONDS):
    """The first answer to ``question()`` that is true."""
    deadline = time.monotonic() + seconds
    while not (answer := question()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.25)
    return answer


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
