"""The rest of a simulated call report: loans, funding, income and tier 1 capital."""

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Floats

_OTHER_LOANS = {"LNCI": 0.25, "LNCON": 0.08, "LNREMULT": 0.07, "LNRENRES": 0.3}


def draw_traits(rng: np.random.Generator, n_banks: int) -> pd.DataFrame:
    """What stays the same about each bank from one report to the next."""
    ranges = {
        "uninsured": (0.15, 0.6),
        "noncore": (0.02, 0.2),
        "brokered": (0, 0.08),
        "construction": (0.02, 0.25),
        "noncurrent": (0.001, 0.015),
        "intangible": (0, 0.1),
        "return_on_assets": (0.003, 0.015),
    }
    return pd.DataFrame({name: rng.uniform(*ends, n_banks) for name, ends in ranges.items()})


def complete_report(
    amounts: pd.DataFrame, traits: pd.DataFrame, distress: Floats, month: int
) -> pd.DataFrame:
    """Add the fields that ``all_risk`` and the back-test read, and round to whole thousands.

    ``amounts`` has the totals and the buckets. ``distress`` is 0 for a sound bank; at 1, bad loans
    have taken most of its equity.
    """
    assets, equity = amounts["ASSET"], amounts["EQ"] * (1 - 0.75 * distress)
    home_loans, other_loans = (amounts.filter(like=name).sum(axis=1) for name in ("LNRS", "LNOT"))
    loans = home_loans + other_loans
    unlisted = assets - amounts["SC"] - loans
    noncurrent = loans * (traits["noncurrent"] + 0.12 * distress)
    intangibles = equity * traits["intangible"]
    added = {
        "EQ": equity,
        "INTAN": intangibles,
        "RBCT1J": equity - intangibles,
        "NETINC": assets * (traits["return_on_assets"] - 0.045 * distress) * month / 12,
        "COREDEP": amounts["DEP"] * (1 - traits["noncore"] - traits["brokered"]),
        "BRO": amounts["DEP"] * traits["brokered"],
        "DEPINS": amounts["DEP"] * (1 - traits["uninsured"]),
        "CHBAL": 0.5 * unlisted,
        "FREPO": 0.1 * unlisted,
        "LNLSGR": loans,
        "LNRERES": home_loans,
        "LNRECONS": other_loans * traits["construction"],
        **{name: other_loans * share for name, share in _OTHER_LOANS.items()},
        "NCLNLS": noncurrent,
        "ORE": 0.15 * noncurrent,
        "LNATRES": 0.012 * loans + 0.1 * noncurrent,
    }
    report = amounts.assign(**added).round().astype(np.int64)
    return report.assign(LIAB=report["ASSET"] - report["EQ"])
