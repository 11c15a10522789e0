"""What all banks share at one date: the coming year's rate shocks, and the losses on cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.arrays import Floats
from fairpremia.models.instruments import (
    USUAL_MORTGAGE,
    Instrument,
    MortgageTerms,
    cash_flows,
    duration_years,
)
from fairpremia.models.stable.inversion import MIN_ALPHA, tail_probability

HISTORY_MONTHS = 120
REACH_MONTHS = 240
FITTED_YEARS = 5
"""The zero-coupon bond whose 1985 fit gives the shocks."""

_STEP = 0.001
SHOCKS: Floats = np.arange(-40.0, 101.0) * _STEP
"""Parallel moves in yields over a year."""

_PREPAYABLE = ("mortgage", "amortized")


@dataclass(frozen=True)
class RateMarket:
    """The curves on which banks bought what they hold, and the law of next year's shock.

    Attributes
    ----------
    curves : (120, months + 1)
        ln(discount) at 0, 1, 2, ... months, at the last 120 month-ends, the oldest first. Each must
        reach 20 years. Beyond its end, where it may be NaN, its zero yield is taken to be flat.
    alpha, scale
        Of the symmetric stable move in yields over a year; see `yearly_scale`.
    """

    curves: Floats
    alpha: float
    scale: float
    mortgage: MortgageTerms = USUAL_MORTGAGE

    def __post_init__(self) -> None:
        n_usable = np.isfinite(self.curves[:, REACH_MONTHS : REACH_MONTHS + 1]).sum()
        if len(self.curves) > HISTORY_MONTHS:
            raise UsageError(f"give the last {HISTORY_MONTHS} month-end curves, and no more")
        if n_usable < HISTORY_MONTHS:
            raise EstimationError(
                f"only {n_usable} of the last {HISTORY_MONTHS} month-ends have a curve out to 20 "
                "years, and all_risk needs them all"
            )
        if not (MIN_ALPHA <= self.alpha <= 2 and self.scale > 0):
            raise UsageError(f"alpha must be from {MIN_ALPHA} to 2, and the scale positive")

    @property
    def ten_year_rate(self) -> float:
        """Today's zero yield, continuously compounded."""
        return float(-self.curves[-1, 120] / 10)

    def applied(self, shocks: Floats) -> Floats:
        """A fall stops where the ten-year yield reaches zero."""
        return np.maximum(shocks, min(-self.ten_year_rate, 0))

    def probabilities(self) -> Floats:
        """The chance of a move within half a step of each of `SHOCKS`. The ends take the tails."""
        edges = (SHOCKS[:-1] + _STEP / 2) / self.scale
        # The inversion needs a distance over 0.02, and the density is flat nearer than that.
        sizes = np.abs(edges).clip(0.02)
        inside = 0.5 - np.array([tail_probability(size, self.alpha) for size in sizes])
        return np.diff(0.5 + inside * edges / sizes, prepend=0, append=1).clip(0)

    def losses(self, instruments: Sequence[Instrument], shocks: Floats) -> Floats:
        """(instruments, shocks): what a dollar of cost has lost, on today's curve plus each shock.

        A holding is taken to have been bought at par over the last 120 months, with weights that
        decay over its duration. Borrowers prepay, so mortgages and amortized loans never gain.
        """
        curves = _extended(self.curves, max((months for _, months in instruments), default=0))
        years = np.arange(curves.shape[1]) / 12
        discounts = np.exp(curves[-1] - np.outer(shocks, years))
        age_years = np.arange(HISTORY_MONTHS)[::-1] / 12
        losses = np.zeros((len(instruments), len(shocks)))
        for lost, held in zip(losses, instruments, strict=True):
            if held.months == 0 or held.kind == "cash":
                continue
            flows = cash_flows(held, curves, self.mortgage)
            weights = np.exp(-age_years / duration_years(flows[-1], curves[-1]))
            bought = np.average(flows, axis=0, weights=weights)
            lost[:] = 1 - (discounts[:, : len(bought)] * bought).sum(axis=1)
            if held.kind in _PREPAYABLE:
                lost.clip(0, out=lost)
        return losses


def yearly_scale(monthly_scale: float, alpha: float) -> float:
    """From the 1985 scale of a five-year zero's monthly return to that of a year's move in yields.

    Twelve stable months add up to ``12^(1 / alpha)`` times one, and the bond has 59 months left.
    """
    return float(monthly_scale * 12 ** (1 / alpha) / (FITTED_YEARS - 1 / 12))


def _extended(curves: Floats, months: int) -> Floats:
    """Each curve at 0 to ``months``, with a flat zero yield beyond its own end."""
    ends = np.isfinite(curves).sum(axis=1, keepdims=True) - 1
    wanted = np.arange(months + 1)
    known = np.minimum(wanted, ends)
    return np.take_along_axis(curves, known, axis=1) * np.maximum(wanted / ends, 1)
