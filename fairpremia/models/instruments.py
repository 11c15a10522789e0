"""The monthly cash flows of a holding, and their value on a zero curve.

A curve is ``ln(discount)`` at 0, 1, 2, ... months along an array's last axis. Cash flows are
indexed by month in the same way.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fairpremia.errors import UsageError
from fairpremia.models.arrays import Floats

COUPON_MONTHS = 6
_SPREAD_FROM_MONTH, _SPREAD_TO_MONTH = 144, 360


class Instrument(NamedTuple):
    """One kind of holding at one maturity."""

    kind: str
    months: int


@dataclass(frozen=True)
class MortgageTerms:
    """How a pool runs off. The rates are shares of the surviving balance, a year."""

    prepayment_rate: float = 0.08
    default_rate: float = 0.0
    loss_given_default: float = 0.25


USUAL_MORTGAGE = MortgageTerms()


def cash_flows(
    instrument: Instrument, curve: Floats, mortgage: MortgageTerms = USUAL_MORTGAGE
) -> Floats:
    """What one unit of money buys on ``curve``, at months ``0..instrument.months``.

    ``discount`` and ``term_deposit`` pay once. ``par`` and ``municipal`` pay half-yearly coupons,
    counted back from maturity, at the rate that prices them at par. ``amortized`` pays the same
    each month. ``mortgage`` is a level-payment pool at the par rate, net of prepayment and
    default. Leading axes of ``curve`` are kept.
    """
    kind, months = instrument
    if not 1 <= months < curve.shape[-1]:
        raise UsageError(f"a maturity of {months} months is not on this curve")
    discount = np.exp(curve[..., : months + 1])
    flows = np.zeros_like(discount)
    if kind in ("discount", "term_deposit"):
        flows[..., months] = 1
    elif kind in ("par", "municipal"):
        dates = np.arange(months, 0, -COUPON_MONTHS)
        flows[..., dates] = np.minimum(dates, COUPON_MONTHS)
        flows *= (1 - discount[..., -1:]) / _value(flows, discount)
        flows[..., months] += 1
    elif kind == "amortized":
        flows[..., 1:] = 1
    elif kind == "mortgage":
        monthly_rate = (1 - discount[..., -1:]) / discount[..., 1:].sum(axis=-1, keepdims=True)
        flows[..., 1:] = _pool_flows(monthly_rate, months, mortgage)
    else:
        raise UsageError(f"{kind!r} is not a kind of holding that has cash flows")
    return flows / _value(flows, discount)


def present_value(flows: Floats, curve: Floats) -> Floats:
    return _value(flows, np.exp(curve[..., : flows.shape[-1]]))[..., 0]


def duration_years(flows: Floats, curve: Floats) -> Floats:
    """Macaulay's duration: the mean time to payment, weighted by present values on ``curve``."""
    years = np.arange(flows.shape[-1]) / 12
    return present_value(flows * years, curve) / present_value(flows, curve)


def extend_curve(curve: Floats, months: int, long_spread: float | Floats = 0.0) -> Floats:
    """Cut or lengthen ``curve`` to ``months``, by Lane and Golen's rule (section 15.4).

    From the curve's end the zero yield rises in a straight line, at the pace that adds
    ``long_spread`` between 12 and 30 years. Beyond 30 years it is flat.
    """
    end = curve.shape[-1] - 1
    beyond = np.arange(end + 1, months + 1)
    rising = np.maximum(np.minimum(beyond, _SPREAD_TO_MONTH) - end, 0)
    spread = long_spread * rising / (_SPREAD_TO_MONTH - _SPREAD_FROM_MONTH)
    tail = curve[..., -1:] * beyond / end - spread * beyond / 12
    return np.concatenate([curve[..., : months + 1], tail], axis=-1)


def _value(flows: Floats, discount: Floats) -> Floats:
    return (flows * discount).sum(axis=-1, keepdims=True)


def _pool_flows(monthly_rate: Floats, months: int, terms: MortgageTerms) -> Floats:
    """Payments, prepayments and recoveries in months ``1..months``, per unit of payment."""
    elapsed = np.arange(months)
    opening_balance = np.cumsum((1 + monthly_rate) ** -(elapsed + 1.0), axis=-1)[..., ::-1]
    closing_balance = opening_balance * (1 + monthly_rate) - 1
    prepaying = 1 - (1 - terms.prepayment_rate) ** (1 / 12)
    defaulting = 1 - (1 - terms.default_rate) ** (1 / 12)
    surviving = ((1 - prepaying) * (1 - defaulting)) ** elapsed
    paid = (1 - defaulting) * (1 + prepaying * closing_balance)
    recovered = defaulting * (1 - terms.loss_given_default) * opening_balance
    return surviving * (paid + recovered)
