"""How well a score ranks the banks that go on to fail."""

import numpy as np

from fairpremia.models.arrays import Bools, Floats, Ints

RESAMPLES = 2000


def rank_cases(dates: Ints, scores: Floats, is_case: Bools) -> tuple[Ints, Ints, Floats]:
    """For each case, in order: its rank among its date's banks, their number, and its AUC.

    The highest score is first, and ties take the last of their places. A case's AUC is the share
    of the date's survivors that it outranks, with ties as half; NaN if none survived.
    """
    cases = np.flatnonzero(is_case)
    rank, n_banks = np.zeros((2, len(cases)), dtype=np.int64)
    auc = np.full(len(cases), np.nan)
    for day in np.unique(dates[cases]):
        banks, own = dates == day, dates[cases] == day
        values = scores[cases[own]]
        ranked, survivors = np.sort(scores[banks]), np.sort(scores[banks & ~is_case])
        n_banks[own] = len(ranked)
        rank[own] = len(ranked) - np.searchsorted(ranked, values)
        if len(survivors):
            below, or_tied = (
                np.searchsorted(survivors, values, side) for side in ("left", "right")
            )
            auc[own] = (below + or_tied) / (2 * len(survivors))
    return rank, n_banks, auc


def resampled_interval(figures: Floats, banks: Ints, resamples: int = RESAMPLES) -> Floats:
    """(2, columns): a 95% interval for the mean of each column of ``figures``, a row a case.

    A bank's successive reports are not separate tests, so whole ``banks``, numbered from 0, are
    drawn with replacement. One bank gives no interval.
    """
    n = int(banks.max(initial=0)) + 1
    if n < 2 or not resamples:
        return np.full((2, figures.shape[1]), np.nan)
    sums = np.column_stack([np.bincount(banks, column, n) for column in figures.T])
    drawn = np.random.default_rng(0).multinomial(n, np.full(n, 1 / n), resamples)
    means = drawn @ sums / (drawn @ np.bincount(banks))[:, None]
    return np.asarray(np.quantile(means, [0.025, 0.975], axis=0))
