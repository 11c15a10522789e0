"""Time our function and a peer's on the same inputs: warm, interleaved, medians."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Contestant:
    name: str
    run: Callable[[], Any]
    """Does the whole work, from the inputs, with nothing remembered from the last call."""
    error: Callable[[Any], float]
    """How far the result of ``run`` is from the truth. Not timed."""


@dataclass(frozen=True)
class Case:
    work: str
    error_measure: str
    target_speedup: float
    ours: Contestant
    peer: Contestant


def measure(case: Case, rounds: int = 5, calls_per_round: int = 5) -> dict[str, Any]:
    """Alternate one call of the peer with several of ours, after one untimed call of each."""
    our_error = case.ours.error(case.ours.run())
    peer_error = case.peer.error(case.peer.run())
    ours, peer = [], []
    for _ in range(rounds):
        peer.append(_seconds(case.peer.run))
        ours.extend(_seconds(case.ours.run) for _ in range(calls_per_round))
    our_seconds, peer_seconds = statistics.median(ours), statistics.median(peer)
    return {
        "work": case.work,
        "ours": case.ours.name,
        "peer": case.peer.name,
        "our_seconds": our_seconds,
        "peer_seconds": peer_seconds,
        "speedup": peer_seconds / our_seconds,
        "target_speedup": case.target_speedup,
        "error_measure": case.error_measure,
        "our_error": float(our_error),
        "peer_error": float(peer_error),
    }


def _seconds(run: Callable[[], Any]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start
