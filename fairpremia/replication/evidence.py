"""The data on which the papers' estimates can be made again."""

from dataclasses import dataclass

import pandas as pd

from fairpremia.models.history import CurveHistory


@dataclass(frozen=True)
class Evidence:
    history: CurveHistory | None = None
    """The McCulloch-Kwon curves, if given."""
    bill_rates: pd.DataFrame | None = None
    """``date, discount_rate_pct``, ascending, if given."""
    full_size: bool = False
    """Run Monte Carlo studies at the papers' own size."""
