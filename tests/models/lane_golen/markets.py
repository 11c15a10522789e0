"""Simulated curve histories whose forward rates follow known factors."""

import numpy as np

from fairpremia.models.history import CurveHistory

MONTHS = np.arange(361)
LEVEL, SLOPE = np.ones(360), np.exp(-np.arange(360) / 40) - 0.25


def flat_curve(rate, months=360):
    return -rate * np.arange(months + 1) / 12


def history_from(changes, first="2000-01", start=0.05):
    """The curves on which ``F_t(j) - F_(t-1)(j + 1)`` is each row of (n, 360) ``changes``."""
    forwards = [np.full(360, start)]
    for change in changes:
        forwards.append(np.append(forwards[-1][1:], forwards[-1][-1]) + change)
    curves = np.cumulative_sum(-np.array(forwards) / 12, axis=1, include_initial=True)
    months = np.datetime64(first) + np.arange(len(changes))
    return CurveHistory(months, np.full(len(changes), "plain"), curves[:-1], curves[1:])


def two_factor_history(n_months=185, seed=1, first="2000-01"):
    shocks = np.random.default_rng(seed).standard_normal((n_months, 2))
    return history_from(shocks @ np.array([0.002 * LEVEL, 0.003 * SLOPE]), first)


def shortened(history, months, rows=slice(None)):
    """Blank the curves of ``rows`` beyond ``months``."""
    opening, closing = history.opening.copy(), history.closing.copy()
    opening[rows, months + 1 :] = closing[rows, months + 1 :] = np.nan
    return CurveHistory(history.months, history.sources, opening, closing)
