"""The estimates that McCulloch printed, ready for what-if questions."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from fairpremia.errors import UsageError
from fairpremia.models.arrays import Floats, Ints
from fairpremia.models.history import GRID_MONTHS
from fairpremia.models.instruments import Instrument, cash_flows, duration_years
from fairpremia.models.mcculloch.estimates import AchEstimates, ScaleEstimates, scale_at
from fairpremia.papers import printed_table

SCENARIOS = ("typical", "post_accord_low", "recent_low", "post_accord_high", "most_recent")

FLAT_RATE = 0.10
"""The 1985 paper prints no curve. This is the rate in its own example of durations."""
_FLAT_CURVE = -FLAT_RATE * np.arange(GRID_MONTHS + 1) / 12


def printed_1981() -> ScaleEstimates:
    """Table 10.1's ten years to May 1977, with its extrapolated long scales, at alpha = 1.5.

    The paper has no prepayment. A mortgage pool takes the scale of the amortized loan that has
    the same duration, on a flat curve at 10%.
    """
    rows = printed_table("mcculloch1981_table1").query("period == 'past_10_years'")
    rows = rows.sort_values("extrapolated").drop_duplicates(
        ["asset", "maturity_years"], keep="last"
    )
    estimates = ScaleEstimates.from_frame(
        rows.assign(
            as_of=date(1977, 5, 31), scale=rows["scale_monthly_pct"] / 100, pricing_alpha=1.5
        )
    )
    years, scales = estimates.scales["amortized"]
    months = np.arange(1, GRID_MONTHS + 1)
    pools = _durations("mortgage", np.rint(12 * years).astype(int))
    same_duration = np.interp(pools, _durations("amortized", months), months / 12)
    mortgage = years, scale_at(same_duration, years, scales)
    return replace(estimates, scales={**estimates.scales, "mortgage": mortgage})


def printed_1985(scenario: str = "most_recent") -> AchEstimates:
    """Table 1, with the weights of one of Table 2's five states of volatility.

    Two inputs are not printed, and are inferred from Tables 2 and 3: the ``typical`` weights, and
    the correlation of alpha with ``ln c0``. Durations are measured on a flat curve at 10%.
    """
    if scenario not in SCENARIOS:
        raise UsageError(f"There is no scenario {scenario!r}. Use {', '.join(SCENARIOS)}.")
    cells = pd.concat([printed_table(f"mcculloch1985_{name}") for name in ("table1", "inferred")])
    table = cells.pivot(index="maturity_years", columns="quantity", values="value").reset_index()
    rows = table.assign(
        as_of=date(1982, 12, 31),
        p=table["p_pct_per_month"] / 100,
        log_c0_se=table["c0_se_pct"] / 100,
        next_weight=table[f"w_{scenario}_pct"] / 100,
    )
    estimates = AchEstimates.from_frame(rows, _FLAT_CURVE)
    month = np.datetime64("1982-12") if scenario == "most_recent" else None
    return replace(estimates, weight_month=month)


def _durations(kind: str, months: Ints) -> Floats:
    flows = (cash_flows(Instrument(kind, n), _FLAT_CURVE) for n in months)
    return np.array([duration_years(each, _FLAT_CURVE) for each in flows])
