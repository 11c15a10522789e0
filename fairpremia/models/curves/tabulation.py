"""Zero, forward and par rates at whole months."""

from dataclasses import dataclass

import numpy as np

from fairpremia.models.arrays import Floats
from fairpremia.models.history import GRID_MONTHS, log_discount_spline
from fairpremia.models.result import Result

_MONTH = 1 / 12


@dataclass(frozen=True)
class CurveTable(Result):
    """Continuously compounded, before-tax rates: (months,), or (n, months) for n curves."""

    _title = "Continuously compounded rates, before tax"
    maturity_years: Floats
    zero_rate: Floats
    forward_rate: Floats
    par_rate: Floats

    @property
    def discount(self) -> Floats:
        """The before-tax discount factor."""
        return np.exp(-self.maturity_years * self.zero_rate)


def monthly_grid(longest_years: float) -> Floats:
    """Zero and every whole month up to ``longest_years``, and to 30 years at most."""
    # A maturity printed as 0.083 or 0.0833 still reaches its month.
    return np.arange(min(int(12 * longest_years + 0.01), GRID_MONTHS) + 1) / 12


def tabulate(
    grid: Floats, log_discount: Floats, slope: Floats, tax_rate: float = 0.0
) -> CurveTable:
    """Rates from ln(discount) and its derivative on a `monthly_grid`, both after tax.

    With discount function ``d`` and tax rate ``t``::

        zero = -ln d / (m (1 - t))      forward = -d' / (d (1 - t))
        par = (1 - d) / ((1 - t) integral_0^m d)

    The integral is the trapezoid rule with its end correction, exact for a cubic.
    """
    discount = np.exp(log_discount)
    derivative = discount * slope
    trapezoids = _MONTH / 2 * np.cumsum(discount[..., :-1] + discount[..., 1:], axis=-1)
    annuity = trapezoids + _MONTH**2 / 12 * (derivative[..., :1] - derivative[..., 1:])
    kept = 1 - tax_rate
    return CurveTable(
        maturity_years=grid[1:],
        zero_rate=-log_discount[..., 1:] / (grid[1:] * kept),
        forward_rate=-slope[..., 1:] / kept,
        par_rate=(1 - discount[..., 1:]) / (annuity * kept),
    )


def tabulate_zero_rates(maturity_years: Floats, zero_rate: Floats) -> CurveTable:
    """Interpolate ready-made curves, (k,) or (n, k), to whole months out to their longest point."""
    grid = monthly_grid(maturity_years[-1])
    if len(maturity_years) == 2:
        # SciPy fits this parabola with a dense solver, whose rounding depends on how many curves
        # it is given. A third point on the same parabola makes it take its usual path.
        maturity_years = np.insert(maturity_years, 1, maturity_years.mean())
        zero_rate = np.insert(zero_rate, 1, zero_rate.mean(axis=-1), axis=-1)
    spline = log_discount_spline(maturity_years, zero_rate)
    return tabulate(grid, spline(grid), spline(grid, 1))
