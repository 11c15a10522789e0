"""Principal components of monthly changes in forward rates (Lane and Golen, section 15.2.2)."""

from dataclasses import dataclass

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Floats
from fairpremia.models.history import CurveHistory

PAPER_CURVE_MONTHS = 150
SHORTEST_CURVE_MONTHS = 36
"""A curve loses a month at each step, and must outlast the longest examination period."""

_USABLE_SHARE = 0.9
_MOTIONLESS = 1e-10


@dataclass(frozen=True)
class Components:
    """``change[t, j] = mean[j] + sd[j] * sum_i loadings[j, i] * scores[t, i]``, nearly.

    Attributes
    ----------
    mean, sd : (n - 1,)
        Of each forward rate's monthly change, for a curve of ``n`` months.
    eigenvalues : (k,)
        Of the correlation matrix, descending.
    loadings : (n - 1, k)
    scores : (months, k)
        Of unit variance, for each calendar month of the sample; NaN in a month without a change.
    """

    mean: Floats
    sd: Floats
    eigenvalues: Floats
    loadings: Floats
    scores: Floats

    @property
    def curve_months(self) -> int:
        return len(self.mean) + 1

    @property
    def n_changes(self) -> int:
        return int(np.isfinite(self.scores[:, 0]).sum())

    @property
    def variance_shares(self) -> Floats:
        return self.eigenvalues / np.count_nonzero(self.sd)


def forward_rates(curve: Floats) -> Floats:
    """``F(j) = 12 ln[d(j - 1) / d(j)]`` for each month ``j``, from ``ln d`` at 0, 1, ... months."""
    return -12 * np.diff(curve, axis=-1)


def forward_changes(history: CurveHistory, curve_months: int) -> Floats:
    """``F_t(j) - F_(t-1)(j + 1)``: the news about one calendar month as it draws nearer.

    The paper defines the change as old minus new and then adds it; this is new minus old.
    """
    closing = forward_rates(history.closing[:, :curve_months])
    opening = forward_rates(history.opening[:, 1 : curve_months + 1])
    return closing - opening


def fit_components(
    history: CurveHistory, curve_months: int = PAPER_CURVE_MONTHS, *, min_changes: int = 60
) -> Components:
    """Keep the components of the correlation matrix whose eigenvalues exceed 1.

    The curve is cut short of ``curve_months`` if the last one is shorter, or if over a tenth of
    the months are. The months that still fall short are left out.

    Raises
    ------
    EstimationError
        If the curves are too few, too short, or do not move.
    """
    _require(len(history), min_changes)
    changes = forward_changes(history, _length_allowed(history, curve_months))
    usable = np.isfinite(changes).all(axis=1)
    changes = changes[usable]
    _require(len(changes), min_changes)

    mean, sd = changes.mean(axis=0), changes.std(axis=0, ddof=1)
    sd[sd < _MOTIONLESS] = 0
    standardized = (changes - mean) / np.where(sd > 0, sd, np.inf)
    eigenvalues, vectors = np.linalg.eigh(standardized.T @ standardized / (len(changes) - 1))
    kept = np.flatnonzero(eigenvalues > 1)[::-1]
    if not kept.size:
        raise EstimationError("forward rates do not move in the sample, so there is no risk to fit")
    eigenvalues, vectors = eigenvalues[kept], vectors[:, kept]
    vectors = vectors * np.where(vectors.sum(axis=0) < 0, -1, 1)

    elapsed = (history.months - history.months[0]).astype(int)
    scores = np.full((elapsed[-1] + 1, len(kept)), np.nan)
    scores[elapsed[usable]] = standardized @ vectors / np.sqrt(eigenvalues)
    return Components(mean, sd, eigenvalues, vectors * np.sqrt(eigenvalues), scores)


def _length_allowed(history: CurveHistory, wanted: int) -> int:
    opening, closing = (np.isfinite(c).sum(axis=1) - 1 for c in (history.opening, history.closing))
    usual = np.quantile(np.minimum(opening, closing + 1), 1 - _USABLE_SHARE, method="lower")
    available = int(min(usual, closing[-1]))
    if available < SHORTEST_CURVE_MONTHS:
        raise EstimationError(
            f"the curves reach {available} months, and {SHORTEST_CURVE_MONTHS} are needed"
        )
    return min(wanted, available)


def _require(n_changes: int, min_changes: int) -> None:
    if n_changes < min_changes:
        raise EstimationError(
            f"the curves give {n_changes} monthly changes, and {min_changes} are needed"
        )
