"""Find the prices that are grossly wrong, without letting them choose the curve that judges them.

Least squares follows a bad price, most of all at either end of the curve, and so hides it. The
search therefore has two stages. *Suspects* are set aside one at a time, by how far each lies from
the curve through the others. Then all are judged once, against the curve through the unsuspected,
and those that are not far outside their neighbours' scatter go back in.
"""

from statistics import median

import numpy as np

from fairpremia.models.arrays import Bools, Floats, Ints
from fairpremia.models.curves.cash_flows import CashFlows
from fairpremia.models.curves.regression import PricingEquations, Solution

_SUSPECT_YIELD = 0.0025
_DURATION_YEARS = (0.25, 8.0)
"""Outside this range 25 bp would be a fraction of a tick, or several points."""
_INNOCENT_YIELD = 0.0005
_YIELD_A_YEAR_ALONE = 0.00075
"""How far the curve may truly move for each year between a security and its nearest neighbour."""
_GROSS_DEVIATIONS = 6.0
_NEIGHBOURS = 20
_MOST_SUSPECTS = 0.15
_FEWEST_OTHERS = 4
_MEDIAN_TO_DEVIATION = 1.4826


def fit_without_outliers(
    equations: PricingEquations, flows: CashFlows, eligible: Bools, tax_rate: float | None
) -> tuple[Solution, Bools]:
    """The solution for the ``eligible`` securities that are not outliers, and which those are."""
    payments = flows.coupon + flows.principal
    # Undiscounted, so it does not depend on any price, and errs towards keeping a security.
    exposure = np.add.reduceat(payments * flows.years, flows.first)
    unit = np.clip(exposure, 100 * _DURATION_YEARS[0], 100 * _DURATION_YEARS[1])
    tolerance = np.maximum.reduce(
        [equations.half_spread, _SUSPECT_YIELD * unit, _INNOCENT_YIELD * exposure]
    )

    solution, trusted = _set_suspects_aside(equations, eligible, tolerance, tax_rate)
    suspects = np.flatnonzero(eligible & ~trusted)
    if not suspects.size:
        return solution, trusted

    used = eligible.copy()
    miss = np.abs(equations.price - solution.fitted_price)
    years, others = flows.years[flows.last], np.flatnonzero(trusted)
    sensitivity = solution.fitted_price * exposure / np.add.reduceat(payments, flows.first)
    for i in suspects.tolist():
        distance = np.abs(years[others] - years[i])
        neighbours = others[np.argsort(distance, kind="stable")[:_NEIGHBOURS]]
        used[i] = miss[i] <= max(
            tolerance[i],
            _GROSS_DEVIATIONS * _usual_miss(i, neighbours, equations, solution, unit),
            _YIELD_A_YEAR_ALONE * distance.min() * sensitivity[i],
        )
    if tax_rate is None or (used != trusted).any():
        solution = equations.solve(used, tax_rate)
    return solution, used


def _set_suspects_aside(
    equations: PricingEquations, eligible: Bools, tolerance: Floats, tax_rate: float | None
) -> tuple[Solution, Bools]:
    trusted = eligible.copy()
    solution = equations.solve(trusted, tax_rate)
    scale_when_tax_was_set = solution.error_scale
    n = int(eligible.sum())
    for _ in range(min(int(np.ceil(_MOST_SUSPECTS * n)), n - _FEWEST_OTHERS)):
        miss, left = np.abs(equations.price - solution.fitted_price), _not_followed(solution)
        is_far = trusted & (miss / left > tolerance)  # miss / left: the error had it been left out
        if not is_far.any():
            break
        trusted[np.argmax(is_far * miss / equations.half_spread / np.sqrt(left))] = False
        solution = equations.solve(trusted, solution.tax_rate)
        # An absurd price spoils the estimate of the tax rate too. Search again once one has gone.
        if tax_rate is None and solution.error_scale < 0.8 * scale_when_tax_was_set:
            solution = equations.solve(trusted, None)
            scale_when_tax_was_set = solution.error_scale
    return solution, trusted


def _usual_miss(
    suspect: int, neighbours: Ints, equations: PricingEquations, solution: Solution, unit: Floats
) -> float:
    """The standard deviation of a sound price about the curve, going by its neighbours' errors.

    Errors may grow with duration or with the spread, so take whichever allows more, and add the
    curve's own uncertainty.
    """
    miss = np.abs(equations.price - solution.fitted_price)[neighbours]
    scatter = _MEDIAN_TO_DEVIATION * miss / np.sqrt(_not_followed(solution)[neighbours])
    by_duration, by_spread = (
        size[suspect] * median((scatter / size[neighbours]).tolist())
        for size in (unit, equations.half_spread)
    )
    of_curve = by_spread * np.sqrt(abs(solution.leverage[suspect]))
    return float(np.hypot(max(by_duration, by_spread), of_curve))


def _not_followed(solution: Solution) -> Floats:
    """The share of its own error that shows in a fitted security's residual."""
    return np.maximum(np.abs(1 - solution.leverage), 1e-12)
