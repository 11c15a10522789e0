"""The compiled loops behind `payouts.insure`. Each bank's sums run in an order of its own."""

import math

import numpy as np

from fairpremia.models.arrays import Floats, Ints
from fairpremia.models.compiling import compiled
from fairpremia.models.mcculloch.jumps import Z_95

RESOLVED_ERROR = 1 / 3
"""The largest relative standard error, about nine sinking paths' worth, that is believed."""

_BOUND_STEPS = 40
_BANKS_AT_ONCE = 8
_PATHS_AT_ONCE = 1024
_REORDER_SUMS = {"reassoc", "contract", "nsz", "nnan"}


@compiled()
def price_banks(
    starts: Ints,
    instruments: Ints,
    shares: Floats,
    capital: Floats,
    gains: Floats,
    path_weights: Floats,
    payout_weights: Floats,
    target_cost: float,
) -> Floats:
    """For each bank: cost, its error and upper limit, chance of failure, adequate capital."""
    n_banks, n_paths = len(capital), gains.shape[1]
    results = np.empty((n_banks, 5))
    break_even = np.empty((_BANKS_AT_ONCE, n_paths))
    for first in range(0, n_banks, _BANKS_AT_ONCE):
        banks = range(first, min(first + _BANKS_AT_ONCE, n_banks))
        # A few banks share each stretch of paths while it is in the processor's cache.
        for path in range(0, n_paths, _PATHS_AT_ONCE):
            for bank in banks:
                held = slice(starts[bank], starts[bank + 1])
                needed = break_even[bank - first, path : path + _PATHS_AT_ONCE]
                _break_even(instruments[held], shares[held], gains, path, needed)
        for bank in banks:
            needed = break_even[bank - first]
            cost, error, _ = _tail(needed, payout_weights, capital[bank])
            results[bank, 0], results[bank, 1] = cost, error
            if cost > 0 and error <= RESOLVED_ERROR * cost:
                results[bank, 2] = cost + Z_95 * error
            else:
                results[bank, 2] = _upper_bound(needed, payout_weights, capital[bank])
            results[bank, 3] = _tail(needed, path_weights, capital[bank])[2]
            results[bank, 4] = _adequate_capital(needed, payout_weights, target_cost)
    return results


@compiled()
def _break_even(rows: Ints, shares: Floats, gains: Floats, first_path: int, out: Floats) -> None:
    """``out = -shares @ gains[rows]`` on a stretch of paths, four rows to a pass for speed."""
    paths = slice(first_path, first_path + len(out))
    out[:] = 0
    in_fours = len(rows) - len(rows) % 4
    for i in range(0, in_fours, 4):
        a, b = gains[rows[i], paths], gains[rows[i + 1], paths]
        c, d = gains[rows[i + 2], paths], gains[rows[i + 3], paths]
        wa, wb, wc, wd = shares[i], shares[i + 1], shares[i + 2], shares[i + 3]
        for p in range(len(out)):
            out[p] -= (wa * a[p] + wb * b[p]) + (wc * c[p] + wd * d[p])
    for i in range(in_fours, len(rows)):
        a, wa = gains[rows[i], paths], shares[i]
        for p in range(len(out)):
            out[p] -= wa * a[p]


@compiled(fastmath=_REORDER_SUMS)
def _tail(break_even: Floats, weights: Floats, capital: float) -> tuple[float, float, float]:
    """The weighted mean shortfall, its standard error, and the weighted share of sinking paths."""
    total = squares = sinking = 0.0
    n = len(break_even)
    for path in range(n):
        weight = weights[path] * (break_even[path] > capital)
        payout = weight * (break_even[path] - capital)
        total += payout
        squares += payout * payout
        sinking += weight
    variance = max(squares - total * total / n, 0.0) / (n - 1)
    return total / n, math.sqrt(variance / n), sinking / n


@compiled(fastmath=_REORDER_SUMS)
def _upper_bound(break_even: Floats, weights: Floats, capital: float) -> float:
    """Take capital away until the cost can be measured. With more capital it can only be less."""
    worst = best = break_even[0]
    for path in range(len(break_even)):
        worst, best = max(worst, break_even[path]), min(best, break_even[path])
    cost = error = 0.0
    for step in range(1, _BOUND_STEPS + 1):
        lowered = min(capital, worst) - step * (worst - best) / _BOUND_STEPS
        cost, error, _ = _tail(break_even, weights, lowered)
        if cost > 0 and error <= RESOLVED_ERROR * cost:
            break
    return cost + Z_95 * error


@compiled()
def _adequate_capital(break_even: Floats, weights: Floats, target: float) -> float:
    """Solve ``cost(k) = target (1 - k)`` by Newton's method in logs, kept within a bracket."""
    capital, too_little, enough = 0.0, 0.0, 1.0
    for _ in range(100):
        cost, _, sinking = _tail(break_even, weights, capital)
        miss = math.log(cost / (target * (1 - capital))) if cost > 0 else -math.inf
        if abs(miss) < 1e-7 or (miss < 0 and capital == 0):
            return capital
        if miss > 0:
            too_little = capital
        else:
            enough = capital
        decay = sinking / cost - 1 / (1 - capital) if cost > 0 else 0.0
        if decay > 0:
            capital += miss / decay
        if not too_little < capital < enough:
            capital = (too_little + enough) / 2
        if too_little > 1 - 1e-9:
            break
    return math.nan
