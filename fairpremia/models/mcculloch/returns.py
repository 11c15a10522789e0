"""Monthly return surprises on default-free assets, read off the curves at each month's two ends."""

import math

import numpy as np

from fairpremia.errors import UsageError
from fairpremia.models.arrays import Floats
from fairpremia.models.history import GRID_MONTHS, CurveHistory

ASSETS = ("discount", "par", "amortized")
MONTH = 1 / 12

_GAUSS_NODES = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)


def excess_returns(history: CurveHistory, asset: str, maturity_years: float) -> Floats:
    """Each month's log return on a new asset, over that on a one-month bill (McCulloch 1981).

    With ``d`` the opening discount function, ``a(m)`` its integral from 0 to ``m``, primes for the
    closing curve, ``h`` one month and ``y = (1 - d(m)) / a(m)`` the continuous par coupon::

        discount    ln[d'(m - h) / d(m)] + ln d(h)
        par         ln[(d'(m - h) + y a'(m - h)) / (1 - y a(h))] + ln d(h)
        amortized   ln[a'(m - h) / (a(m) - a(h))] + ln d(h)

    Returns
    -------
    (n,) array
        One return for each of ``history.months``; NaN where a curve is too short. An asset that
        matures within the month has no surprise, and returns zero.
    """
    if asset not in ASSETS:
        raise UsageError(f"unknown asset {asset!r}; choose from {', '.join(ASSETS)}")
    months = round(12 * maturity_years, 9)
    if months <= 1:
        return np.zeros(len(history))
    if months > GRID_MONTHS:
        return np.full(len(history), np.nan)

    opening, closing = history.opening, history.closing
    log_price = _log_discount(opening, np.array([months]))[:, 0]
    log_price_after = _log_discount(closing, np.array([months - 1]))[:, 0]
    if asset == "discount":
        return log_price_after - log_price + opening[:, 1]

    annuity, first_month = _annuity(opening, months), _annuity(opening, 1)
    annuity_after = _annuity(closing, months - 1)
    if asset == "amortized":
        return np.log(annuity_after / (annuity - first_month)) + opening[:, 1]
    coupon = -np.expm1(log_price) / annuity
    value_after = np.exp(log_price_after) + coupon * annuity_after
    return np.log(value_after / (1 - coupon * first_month)) + opening[:, 1]


def _annuity(curves: Floats, months: float) -> Floats:
    """The integral of the discount function, in years, by two Gauss nodes in each month."""
    starts = np.arange(math.ceil(months))
    widths = np.minimum(months - starts, 1)
    nodes = (starts[:, None] + widths[:, None] * _GAUSS_NODES).ravel()
    return (np.exp(_log_discount(curves, nodes)) * np.repeat(widths, 2)).sum(axis=1) * MONTH / 2


def _log_discount(curves: Floats, months: Floats) -> Floats:
    """The cubic through four whole months, ending with the first at or after each of ``months``.

    It never looks further out, so a curve serves right up to its last maturity.
    """
    first = np.maximum(np.ceil(months).astype(int) - 3, 0)
    s = months - first
    return (
        curves.take(first, axis=1) * ((1 - s) * (2 - s) * (3 - s) / 6)
        + curves.take(first + 1, axis=1) * (s * (2 - s) * (3 - s) / 2)
        + curves.take(first + 2, axis=1) * (s * (s - 1) * (3 - s) / 2)
        + curves.take(first + 3, axis=1) * (s * (s - 1) * (s - 2) / 6)
    )
