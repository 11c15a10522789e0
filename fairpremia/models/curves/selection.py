"""Which securities say something about the ordinary taxable discount function."""

from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from fairpremia.models.arrays import Bools
from fairpremia.models.curves.securities import PAR, Securities

_FLOWERS_MATTER_FROM = np.datetime64("1983-01-01")
_FLOWER_POINTS = 4.0
_FLOWER_EXCESS_YIELD = 0.02


class Exclusion(StrEnum):
    """Why a security is left out of the fit."""

    UNKNOWN_TERMS = "terms unknown: no issue record"
    INDEXED = "indexed to inflation"
    FLOATING = "floating rate"
    UNPRICED = "no price"
    MATURED = "matures by settlement"
    WHEN_ISSUED = "when-issued: settles before its dated date"
    TAX_EXEMPT = "tax-exempt"
    FLOWER = "flower bond, priced for estate tax"
    OUTLIER = "outlier: its price is far from the curve through the others"
    NO_CURVE = "no curve could be fitted on this date"


def is_called(securities: Securities) -> Bools:
    """A callable security runs to its call date when above par, and otherwise to maturity."""
    return ~np.isnat(securities.call_date) & (securities.price > PAR)


def exclusions(securities: Securities) -> NDArray[np.object_]:
    """The first `Exclusion` that applies to each security before any fit, or None."""
    rules = {
        Exclusion.UNKNOWN_TERMS: np.isnat(securities.maturity_date),
        Exclusion.INDEXED: securities.kind == "indexed",
        Exclusion.FLOATING: securities.kind == "floating",
        Exclusion.UNPRICED: ~(securities.bid > 0) | ~np.isfinite(securities.price),
        Exclusion.MATURED: securities.maturity_date <= securities.settlement_date,
        Exclusion.WHEN_ISSUED: securities.issue_date > securities.settlement_date,
        Exclusion.TAX_EXEMPT: securities.tax_exempt,
    }
    reasons = np.full(len(securities), None, dtype=object)
    remaining = np.ones(len(securities), dtype=bool)
    for reason, applies in rules.items():
        reasons[remaining & applies] = reason.value
        remaining &= ~applies
    if securities.flower.any():
        rows = np.flatnonzero(remaining)
        reasons[rows[_priced_as_flowers(securities[rows])]] = Exclusion.FLOWER.value
    return reasons


def _priced_as_flowers(securities: Securities) -> Bools:
    """Flower bonds below par, maturing after 1982 and within four points of the cheapest.

    The estate-tax privilege only raises a price. So a flower bond that yields far more than every
    ordinary security is misquoted, and does not count as the cheapest.
    """
    yields = securities.rough_yield
    ordinary = yields[~securities.flower]
    ceiling = ordinary.max() + _FLOWER_EXCESS_YIELD if ordinary.size else np.inf
    cheapest = securities.price[securities.flower & (yields <= ceiling)].min(initial=np.inf)
    return (
        securities.flower
        & (securities.price < PAR)
        & (securities.maturity_date >= _FLOWERS_MATTER_FROM)
        & (securities.price <= cheapest + _FLOWER_POINTS)
    )
