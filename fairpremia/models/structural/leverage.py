"""The one equation to which Ronn and Verma's system, and its extensions, reduce.

Let ``w = 1 / Omega`` be the inverse of equity's elasticity to the assets. The volatility and
elasticity equations make ``delta^2`` a quadratic in ``w``. With equity ``e`` in units of the
strike and the distance to closure ``d = h - delta`` as the unknown, the call formula gives
``w = e / (e + N(d))`` and ``ln V = delta (d + delta / 2)``. What is left to solve is::

    ln V + ln N(d + delta) - ln(e + N(d)) = 0

Its left side runs from minus to plus infinity, so a root exists, and no amount in currency enters.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from fairpremia.models.arrays import Floats, Ints

RESIDUAL_LIMIT = 1e-10
"""The largest relative error in any equation with which a solution is accepted."""

_CERTAIN = 9.0
"""From here on ``N(d)`` is 1 to machine precision, and the equation is linear."""
_MAX_STEPS = 200
_LOG_ROOT_2_PI = np.log(2 * np.pi) / 2


class LeverageEquation(NamedTuple):
    """One equation for each element of four (n,) arrays: ``delta^2 = a w^2 + b w + c``."""

    equity: Floats
    a: Floats
    b: Floats
    c: Floats

    def solve(self) -> tuple[Floats, Floats]:
        """``w``, and the assets in units of the strike. Check the residuals before use.

        Newton's method within a bracket. Each element stops when it has converged, so its result
        does not depend on the others.
        """
        safest = self._delta(self.equity / (1 + self.equity))
        distance = np.log1p(self.equity) / safest - safest / 2
        rows = np.flatnonzero(distance < _CERTAIN)
        low, high = np.full(len(rows), -40.0), np.full(len(rows), _CERTAIN + 1)
        for _ in range(_MAX_STEPS):
            if not len(rows):
                break
            trial = distance[rows]
            error, slope = LeverageEquation(*(each[rows] for each in self))._error(trial)
            low, high = np.where(error < 0, trial, low), np.where(error > 0, trial, high)
            with np.errstate(divide="ignore", invalid="ignore"):
                newton = trial - error / slope
            settled = np.abs(newton - trial) < 1e-8
            inside = settled | ((low < newton) & (newton < high))
            distance[rows] = np.where(inside, newton, (low + high) / 2)
            rows, low, high = rows[~settled], low[~settled], high[~settled]
        w = self.equity / (self.equity + ndtr(distance))
        delta = self._delta(w)
        return w, np.exp(delta * (distance + delta / 2))

    def count_roots(self) -> Ints:
        """By a scan of ``d``. Only a bank with almost no equity has more than one."""
        is_above = self._error(np.linspace(-_CERTAIN, _CERTAIN, 181)[:, None])[0] > 0
        return np.diff(is_above, axis=0, prepend=False, append=True).sum(axis=0)

    def _delta(self, w: Floats) -> Floats:
        return np.sqrt((self.a * w + self.b) * w + self.c)

    def _error(self, distance: Floats) -> tuple[Floats, Floats]:
        """The equation's left side, and its derivative."""
        held = self.equity + ndtr(distance)
        held_growth = np.exp(-(distance**2) / 2 - _LOG_ROOT_2_PI) / held
        w = self.equity / held
        delta = self._delta(w)
        delta_slope = -(self.a * w + self.b / 2) / delta * w * held_growth
        h = distance + delta
        log_n = log_ndtr(h)
        mills = np.exp(-(h**2) / 2 - _LOG_ROOT_2_PI - log_n)
        error = delta * (distance + delta / 2) + log_n - np.log(held)
        return error, delta + mills + (h + mills) * delta_slope - held_growth
