import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from fairpremia.models.scoring import rank_cases, resampled_interval


def test_the_mean_auc_is_mann_and_whitneys_with_ties_as_half():
    rng = np.random.default_rng(1)
    is_case = rng.random(500) < 0.1
    scores = (rng.normal(size=500) + is_case).round(1)
    rank, n_banks, auc = rank_cases(np.zeros(500, int), scores, is_case)
    u = mannwhitneyu(scores[is_case], scores[~is_case]).statistic
    assert auc.mean() == pytest.approx(u / is_case.sum() / (~is_case).sum())
    assert list(rank) == [(scores >= score).sum() for score in scores[is_case]]
    assert set(n_banks) == {500}


def test_a_case_is_ranked_only_among_its_own_dates_banks():
    dates, scores = np.array([1, 2, 1, 2, 2, 3]), np.array([1, 50, 0, 60, np.inf, 9])
    rank, n_banks, auc = rank_cases(dates, scores, np.array([1, 1, 0, 0, 0, 1], bool))
    assert (list(rank), list(n_banks)) == ([1, 3, 1], [2, 3, 1])
    assert auc == pytest.approx([1, 0, np.nan], nan_ok=True)


def test_repeating_each_banks_reports_does_not_narrow_the_interval():
    figures = np.random.default_rng(2).normal(size=(400, 1))
    once = resampled_interval(figures, np.arange(400))
    assert np.ptp(once) == pytest.approx(2 * 1.96 * figures.std() / 20, rel=0.06)
    assert resampled_interval(figures.repeat(4, 0), np.arange(400).repeat(4)) == pytest.approx(once)
    assert np.isnan(resampled_interval(figures, np.zeros(400, int))).all()
