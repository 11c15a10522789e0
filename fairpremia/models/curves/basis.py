"""McCulloch's knots and cubic-spline basis for the discount function."""

import numpy as np

from fairpremia.models.arrays import Floats

FEWEST_COEFFICIENTS = 3


def place_knots(maturity_years: Floats) -> Floats:
    """Knots with about equally many maturities between each pair.

    For sorted maturities ``m_1..m_n`` and ``k = round(sqrt(n))`` coefficients (at least three)::

        d_1 = 0,   d_j = m_l + f (m_(l+1) - m_l)   where   l + f = (j - 1) n / (k - 2)

    for ``j`` up to ``k - 1``, which puts the last at ``m_n``. Knots that coincide count once.
    """
    n = len(maturity_years)
    k = max(FEWEST_COEFFICIENTS, round(np.sqrt(n)))
    ranked = np.concatenate([[0.0], np.sort(maturity_years)])
    return np.unique(np.interp(np.linspace(0, n, k - 1), np.arange(n + 1), ranked))


def basis(years: Floats, knots: Floats) -> Floats:
    """The functions ``f_j`` of ``discount(m) = 1 + sum_j a_j f_j(m)``, as (times, knots + 1).

    The last is ``m``. Each other is the double integral from zero of the tent that rises from the
    knot before ``d_j`` to 1 at ``d_j`` and falls to the knot after, so ``a_j`` is the discount
    function's second derivative at ``d_j``.
    """
    width, within, beyond = _segments(years, knots)
    rising = within * within * within / (6 * width)
    values = np.zeros((len(years), len(knots) + 1))
    values[:, 1:-1] = rising + width * beyond / 2
    values[:, :-2] += within * within / 2 - rising + width * beyond / 2
    values[:, -1] = years
    return values


def basis_slope(years: Floats, knots: Floats) -> Floats:
    """The derivatives of `basis` with respect to maturity."""
    width, within, _ = _segments(years, knots)
    rising = within * within / (2 * width)
    slopes = np.zeros((len(years), len(knots) + 1))
    slopes[:, 1:-1] = rising
    slopes[:, :-2] += within - rising
    slopes[:, -1] = 1.0
    return slopes


def basis_curvature(years: Floats, knots: Floats) -> Floats:
    """The second derivatives of `basis`, from zero to the last knot."""
    tents = [np.interp(years, knots, peak) for peak in np.eye(len(knots))]
    return np.column_stack([*tents, np.zeros(len(years))])


def _segments(years: Floats, knots: Floats) -> tuple[Floats, Floats, Floats]:
    """Each interval's width, and how far each time reaches into it and past it."""
    width = np.diff(knots)
    reach = np.maximum(years[:, None] - knots[:-1], 0)
    within = np.minimum(reach, width)
    return width, within, reach - within
