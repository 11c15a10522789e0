"""Simulated returns and curves whose parameters are known."""

import numpy as np
from scipy.stats import levy_stable

from fairpremia.models.history import CurveHistory

YEARS = np.arange(361) / 12
FIRST_MONTH = np.datetime64("1990-01")


def months(n):
    return FIRST_MONTH + np.arange(n)


def stable_draws(alpha, n, seed):
    return levy_stable.rvs(alpha, 0, size=n, random_state=np.random.default_rng(seed))


def ach_returns(n, seed, alpha=1.65, c0=0.8, theta=0.15, p=0.0, weight=0.002):
    """Returns from the ACH model, with the weights that made them."""
    errors, weights = [], []
    for shock in stable_draws(alpha, n, seed):
        weights.append(weight)
        errors.append(c0 * weight * shock)
        weight = theta * abs(errors[-1]) + (1 - theta) * weight
    return p + np.array(errors), np.array(weights)


def history_of(log_discount):
    """From (n + 1, 361) month-end curves."""
    n = len(log_discount) - 1
    return CurveHistory(months(n), np.full(n, "spline"), log_discount[:-1], log_discount[1:])


def flat_rates(n_months, seed, scale=0.001):
    """The level of a flat curve that takes stable steps, at ``n_months + 1`` month-ends."""
    return 0.06 + scale * np.cumsum(stable_draws(1.5, n_months + 1, seed))


def flat_history(rates):
    return history_of(-np.outer(rates, YEARS))
