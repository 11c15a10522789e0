"""The stretches of history on which McCulloch's estimates are made again."""

import numpy as np

from fairpremia.models.history import CurveHistory
from fairpremia.replication.evidence import Evidence

NEEDS_YIELDS = "needs the McCulloch-Kwon yields for the whole of the paper's sample"


def whole_sample(evidence: Evidence, first: str, last: str) -> CurveHistory | None:
    """The months from ``first`` to ``last``; None if any is missing."""
    if evidence.history is None:
        return None
    sample = evidence.history.between(first, last)
    n_months = (np.datetime64(last) - np.datetime64(first)).astype(int) + 1
    return sample if len(sample) == n_months else None
