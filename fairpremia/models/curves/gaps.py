"""Keep the curve steady across many years in which nothing matures.

Prices say little about the inside of such a gap, and one cubic piece across it swings: with a lone
bond at the far side, to forward rates far below zero. So a wide gap gets knots of its own, and weak
extra equations which say that the forward rate inside it changes slowly. Without a wide gap, the
fit is McCulloch's unchanged.
"""

from dataclasses import dataclass

import numpy as np

from fairpremia.models.arrays import Floats
from fairpremia.models.curves.basis import basis, basis_curvature, basis_slope
from fairpremia.models.curves.securities import Securities

_ALWAYS_WIDE_YEARS = 6.0
_NEVER_WIDE_YEARS = 2.5
_PIECE_EDGES = np.array([0, 0.05, 0.25, 0.6, 1])
"""As shares of the gap. The first piece is short, so that a tilt at the near side dies out soon."""
_POINTS_A_PIECE = 3
_NEIGHBOURS = 7
_FORWARD_DRIFT = 0.0002
"""A change in the forward rate, per square root of a year, that costs as much as a half-spread."""


@dataclass(frozen=True)
class Bridges:
    """Points inside the gaps at which the forward rate's slope is drawn towards zero.

    Attributes
    ----------
    years, weight, level : (points,)
        ``level`` is a rough before-tax yield near the gap.
    value, slope, curvature : (points, 1 + k)
        The constant 1 and the basis functions, and their derivatives.
    """

    years: Floats
    weight: Floats
    level: Floats
    value: Floats
    slope: Floats
    curvature: Floats

    def equations(self, tax_rate: float) -> Floats:
        """Rows that, times ``(1, a)``, should be near zero.

        If the forward rate is ``f``, then for any nearby ``r`` the discount function has
        ``(d'' + 2 r d' + r^2 d) / d = (f - r)^2 - f'``, which is ``-f'`` to first order.
        """
        rate = (self.level * (1 - tax_rate))[:, None]
        tilt = self.curvature + 2 * rate * self.slope + rate**2 * self.value
        return tilt * self.weight[:, None] * np.exp(rate * self.years[:, None])


def bridge_gaps(
    securities: Securities, years: Floats, knots: Floats
) -> tuple[Floats, Bridges | None]:
    """The knots, with those of the wide gaps between the redemptions at ``years``, and the bridges.

    A gap is wide if it exceeds six years, or exceeds both two and a half years and the maturity
    at which it starts.
    """
    edges = np.concatenate([[0.0], np.sort(years)])
    is_wide = np.diff(edges) > np.clip(edges[:-1], _NEVER_WIDE_YEARS, _ALWAYS_WIDE_YEARS)
    if not is_wide.any():
        return knots, None

    points, weights, levels = [], [], []
    for start, end in zip(edges[:-1][is_wide], edges[1:][is_wide], strict=True):
        pieces = start + (end - start) * _PIECE_EDGES
        knots = np.union1d(knots[(knots <= start) | (knots >= end)], pieces[:-1])
        steps = np.repeat(np.diff(pieces) / _POINTS_A_PIECE, _POINTS_A_PIECE)
        nearest = np.argsort(np.abs(years - (start + end) / 2), kind="stable")[:_NEIGHBOURS]
        points.append(start + np.cumsum(steps) - steps / 2)
        weights.append(np.sqrt(steps) / _FORWARD_DRIFT)
        levels.append(np.full(len(steps), np.median(securities.rough_yield[nearest])))

    inside = np.concatenate(points)
    return knots, Bridges(
        years=inside,
        weight=np.concatenate(weights),
        level=np.concatenate(levels),
        value=np.insert(basis(inside, knots), 0, 1.0, axis=1),
        slope=np.insert(basis_slope(inside, knots), 0, 0.0, axis=1),
        curvature=np.insert(basis_curvature(inside, knots), 0, 0.0, axis=1),
    )
