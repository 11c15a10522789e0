"""The curves and terms on which a date's holdings are valued, in a run and in a what-if."""

from datetime import date

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Floats
from fairpremia.models.instruments import MortgageTerms
from fairpremia.models.portfolios.positions import Curves
from fairpremia.settings.portfolios import HoldingsSettings
from fairpremia.vocabulary import CURVE_SOURCES
from fairpremia.warehouse.curves import points_in_week_to
from fairpremia.warehouse.reading import Query

_LAST_CURVES = points_in_week_to("$1::DATE") + " ORDER BY maturity_years"


def curves_at(query: Query, as_of: date, marked_from: date | None) -> Curves:
    current = _curves_near(query, as_of)
    if not current:
        return Curves(None, lacking=f"there is no curve in the week to {as_of}")
    preferred = next(iter(current.values()))
    if marked_from is None or marked_from > as_of:
        return Curves(preferred)

    earlier = _curves_near(query, marked_from)
    if not earlier:
        lacking = f"there is no curve in the week to capital.marked_from, {marked_from}"
        return Curves(preferred, lacking=lacking)
    # Two sources differ even on one day, which would show as a gain or a loss.
    for source, curve in current.items():
        if source in earlier:
            return Curves(curve, earlier[source])
    return Curves(preferred, next(iter(earlier.values())))


def as_priced(holdings: pd.DataFrame, settings: HoldingsSettings) -> pd.DataFrame:
    """Move call-report buckets from where they are stored, the defaults, to where they are set."""
    stored = HoldingsSettings()
    buckets = holdings["from_call_report"]
    owed = holdings["kind"] == "term_deposit"
    years = holdings["maturity_years"].copy()
    for rows, before, after in (
        (buckets & ~owed, stored.bucket_years, settings.bucket_years),
        (buckets & ~owed, stored.other_mbs_years, settings.other_mbs_years),
        (buckets & owed, stored.time_deposit_years, settings.time_deposit_years),
    ):
        for old, new in zip(before, after, strict=True):
            if old != new:
                holdings.loc[rows & (years == old), "maturity_years"] = new
    other_loans = buckets & (holdings["kind"] == stored.other_loans_kind)
    holdings.loc[other_loans, "kind"] = settings.other_loans_kind
    return holdings if settings.net_term_deposits else holdings[~owed]


def mortgage_terms(settings: HoldingsSettings) -> MortgageTerms:
    return MortgageTerms(
        settings.prepayment_rate, settings.default_rate, settings.loss_given_default
    )


def _curves_near(query: Query, day: date) -> dict[str, Floats]:
    """Each source's last curve in the week to ``day``, the preferred source first."""
    points = query(_LAST_CURVES, [day])
    log_discount = (-points["maturity_years"] * points["zero_rate"]).to_numpy()
    curves = {source: log_discount[points["source"] == source] for source in CURVE_SOURCES}
    return {source: np.insert(curve, 0, 0.0) for source, curve in curves.items() if curve.size}
