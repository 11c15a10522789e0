"""The fund's compiled loops: on which paths each bank fails, and what it adds to the tail.

They share this file because numba's cache does not see edits in another.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairpremia.models.arrays import Floats, Ints
from fairpremia.models.compiling import compiled

Seeds = NDArray[np.uint64]

_STRIDES = np.array(
    [n for n in range(1_000_003, 1_004_000, 2) if all(n % d for d in range(3, 1003, 2))]
)
"""Primes. Stepping by one visits each of fewer than a million paths once before any twice."""
MAX_PATHS = 1_000_000


class Paths(NamedTuple):
    """The simulated years. Those of one group share the factor's value, and a scare or none."""

    weight: Floats
    factor: Ints
    """A position on the factor's grid."""
    shock: Ints
    """A position among the shocks, or -1 with no scare."""
    group_starts: Ints
    by_shock: Ints
    """The paths in order of their shock, after those with no scare."""
    shock_starts: Ints
    """Where each shock's paths start in ``by_shock``."""


class Exposures(NamedTuple):
    """One row a bank, by ascending ``credit_cost``. Costs are in whole units."""

    credit_failure: Floats
    """(banks, values of the factor)"""
    credit_cost: Ints
    scare_failure: Floats
    """(banks, shocks)"""
    scare_cost: Ints
    seeds: Seeds


@compiled()
def simulate(paths: Paths, banks: Exposures) -> Ints:
    """Each path's loss."""
    losses = np.zeros(len(paths.weight), np.int64)
    failed, on_credit = np.zeros(len(losses) + 1, np.int64), np.zeros(len(losses), np.int64)
    ends = np.zeros(len(paths.shock_starts), np.int64)
    lowest = paths.factor[0]
    for bank in range(len(banks.seeds)):
        _draw_failures(paths, banks, bank, lowest, failed, ends, on_credit)
        cost = banks.credit_cost[bank]
        for k in range(ends[0]):
            losses[failed[k]] += cost
        for shock in range(len(ends) - 1):
            cost = banks.scare_cost[bank, shock]
            for k in range(ends[shock], ends[shock + 1]):
                losses[failed[k]] += cost
    return losses


@compiled()
def tail_costs(
    paths: Paths,
    banks: Exposures,
    losses: Ints,
    ascending: Ints,
    worst_first: Ints,
    threshold: int,
    tie: float,
) -> Floats:
    """For each bank, the mean of its loss times whether the year is in the tail.

    On each path that is its chance of failing times its cost, if that cost and the others' losses
    together pass ``threshold``. A year that costs exactly the threshold counts for ``tie``.
    ``ascending`` orders the paths by loss, and ``worst_first`` by shock and then by falling loss.
    """
    n_banks, n_factors = banks.credit_failure.shape
    n_shocks = len(paths.shock_starts) - 1
    result = np.zeros(n_banks)
    failed, on_credit = np.zeros(len(losses) + 1, np.int64), np.zeros(len(losses), np.int64)
    ends = np.zeros(n_shocks + 1, np.int64)
    own = np.zeros(len(losses), np.int64)

    # By factor, the weight of the paths that a bank's credit cost takes beyond the threshold, and
    # of those that it takes at least to it. Costs ascend, so both only grow.
    beyond, reached = np.zeros(n_factors), np.zeros(n_factors)
    next_beyond = next_reached = len(losses) - 1
    lowest = n_factors  # of the factors at which a year with no scare gets that far
    for bank in range(n_banks):
        cost, chance = banks.credit_cost[bank], banks.credit_failure[bank]
        while next_beyond >= 0 and losses[ascending[next_beyond]] + cost > threshold:
            beyond[paths.factor[ascending[next_beyond]]] += paths.weight[ascending[next_beyond]]
            next_beyond -= 1
        while next_reached >= 0 and losses[ascending[next_reached]] + cost >= threshold:
            path = ascending[next_reached]
            reached[paths.factor[path]] += paths.weight[path]
            if paths.shock[path] < 0:
                lowest = min(lowest, paths.factor[path])
            next_reached -= 1
        mass = 0.0
        for factor in range(n_factors):
            mass += chance[factor] * ((1 - tie) * beyond[factor] + tie * reached[factor])

        # Where the bank did fail, the path's loss holds its own, which must not count twice.
        _draw_failures(paths, banks, bank, lowest, failed, ends, on_credit)
        first = 0
        for shock in range(-1, n_shocks):
            paid = cost if shock < 0 else banks.scare_cost[bank, shock]
            for k in range(first, ends[shock + 1]):
                path = failed[k]
                excess = losses[path] + cost - threshold
                if 0 <= excess <= paid:
                    lost = _in_tail(excess, tie) - _in_tail(excess - paid, tie)
                    mass -= paths.weight[path] * chance[paths.factor[path]] * lost
            first = ends[shock + 1]
        total = max(mass, 0.0) * cost

        scare_paths_start = paths.group_starts[n_factors]
        for k in range(ends[0] - 1, -1, -1):
            if failed[k] < scare_paths_start:
                break
            own[failed[k]] = cost
        for shock in range(n_shocks):
            paid, likelihood = banks.scare_cost[bank, shock], banks.scare_failure[bank, shock]
            if paid == 0 or likelihood == 0:
                continue
            for k in range(ends[shock], ends[shock + 1]):
                own[failed[k]] = paid
            mass = 0.0
            for k in range(paths.shock_starts[shock], paths.shock_starts[shock + 1]):
                path = worst_first[k]
                excess = losses[path] + paid - threshold
                if excess < 0:
                    break
                survives = 1 - chance[paths.factor[path]]
                mass += paths.weight[path] * survives * _in_tail(excess - own[path], tie)
            total += mass * likelihood * paid
        for k in range(ends[n_shocks] - 1, -1, -1):
            if failed[k] < scare_paths_start:
                break
            own[failed[k]] = 0
        result[bank] = total
    return result


@compiled()
def _draw_failures(
    paths: Paths,
    banks: Exposures,
    bank: int,
    lowest: int,
    failed: Ints,
    ends: Ints,
    on_credit: Ints,
) -> None:
    """List in ``failed`` the paths on which ``bank`` fails, which are the same at each call.

    Its credit failures end at ``ends[0]``, and those in a scare with shock j at ``ends[j + 1]``.
    Those with no scare are left out below the ``lowest`` factor.
    ``on_credit`` marks the paths with a scare on which it has already failed, by ``bank + 1``.
    The fraction of a failure left over in one group is carried to the next. Within a group the
    failures are a random stride apart, from a random start, so each path has just its chance.
    """
    chance, starts = banks.credit_failure[bank], paths.group_starts
    state, owed = _uniform(banks.seeds[bank])
    n = 0
    for group in range(len(starts) - 1):
        start, size, in_scare = (
            starts[group],
            starts[group + 1] - starts[group],
            group >= len(chance),
        )
        owed += size * chance[group - in_scare * len(chance)]
        if owed >= 1:
            count = min(int(owed), size)
            owed -= count
            state, place, stride = _comb(state, size)
            if group < lowest:
                continue
            for k in range(n, n + count):
                failed[k] = start + place
                place += stride
                place = place - size if place >= size else place
            if in_scare:
                for k in range(n, n + count):
                    on_credit[failed[k]] = bank + 1
            n += count
    ends[0] = n

    chance, cost = banks.scare_failure[bank], banks.scare_cost[bank]
    starts, by_shock = paths.shock_starts, paths.by_shock
    state, owed = _uniform(state)
    for shock in range(len(chance)):
        start, size = starts[shock], starts[shock + 1] - starts[shock]
        if cost[shock] > 0:
            owed += size * chance[shock]
        if owed >= 1:
            count = min(int(owed), size)
            owed -= count
            state, place, stride = _comb(state, size)
            for _ in range(count):
                path = by_shock[start + place]
                failed[n] = path
                n += on_credit[path] != bank + 1
                place += stride
                place = place - size if place >= size else place
        ends[shock + 1] = n


@compiled()
def _comb(state: np.uint64, size: int) -> tuple[np.uint64, int, int]:
    """A random start among ``size`` paths, and a stride that shares no factor with ``size``."""
    state, first = _uniform(state)
    state, second = _uniform(state)
    return state, int(first * size), _STRIDES[int(second * len(_STRIDES))] % size


@compiled()
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """Steele, Lea and Flood's SplitMix64: the next state, and a number from 0 to under 1."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@compiled()
def _in_tail(excess: int, tie: float) -> float:
    return 1.0 if excess > 0 else tie if excess == 0 else 0.0
