"""McCulloch's (1971, 1975) tax-adjusted cubic-spline discount function."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.curves.basis import FEWEST_COEFFICIENTS, basis, basis_slope, place_knots
from fairpremia.models.curves.cash_flows import cash_flows
from fairpremia.models.curves.gaps import bridge_gaps
from fairpremia.models.curves.outliers import fit_without_outliers
from fairpremia.models.curves.regression import PricingEquations
from fairpremia.models.curves.securities import Securities
from fairpremia.models.curves.selection import Exclusion, exclusions, is_called
from fairpremia.models.curves.tabulation import CurveTable, monthly_grid, tabulate
from fairpremia.models.result import Result

MIN_HALF_SPREAD = 1 / 256


@dataclass(frozen=True)
class SplineFit(Result):
    """A fitted discount function, and how each security fares against it.

    Attributes
    ----------
    knots_years : (k - 1,)
    coefficients : (k,)
        The ``a_j`` of the after-tax ``d(m) = 1 + sum_j a_j f_j(m)``; see `basis`.
    covariance_root : (k, k)
        ``L`` with ``L L'`` the coefficients' covariance.
    longest_years
        The last payment of any security used. The curve says nothing beyond it.
    error_scale
        McCulloch's ``s``, the typical price error in half-spreads.
    price_rmse
        The root mean square of the used securities' price errors, per 100.
    accrued_interest, fitted_price : (n,)
        Per 100; the price is clean. NaN for a security whose payments are not known.
    excluded_reason : (n,)
        An `Exclusion`, or None for a security that was used.
    """

    _title = "McCulloch's cubic spline"
    tax_rate: float
    knots_years: Floats
    coefficients: Floats
    covariance_root: Floats
    longest_years: float
    error_scale: float
    price_rmse: float
    accrued_interest: Floats
    fitted_price: Floats
    excluded_reason: NDArray[np.object_]

    @property
    def used(self) -> Bools:
        return pd.isna(self.excluded_reason)

    @property
    def n_securities(self) -> int:
        return int(self.used.sum())

    @property
    def coefficient_errors(self) -> Floats:
        return np.linalg.norm(self.covariance_root, axis=1)

    def after_tax_discount(self, maturity_years: Floats) -> Floats:
        """The spline itself: today's value of one untaxed dollar at each maturity."""
        return 1 + basis(maturity_years, self.knots_years) @ self.coefficients

    def zero_rate(self, maturity_years: Floats) -> Floats:
        """Continuously compounded and before tax, at positive maturities."""
        log_discount = np.log(self.after_tax_discount(maturity_years))
        return -log_discount / (maturity_years * (1 - self.tax_rate))

    def zero_rate_error(self, maturity_years: Floats) -> Floats:
        """The standard error of `zero_rate` by the delta method, taking the tax rate as known."""
        values = basis(maturity_years, self.knots_years)
        discount_error = np.linalg.norm(values @ self.covariance_root, axis=1)
        discount = 1 + values @ self.coefficients
        return discount_error / (discount * maturity_years * (1 - self.tax_rate))

    def table(self) -> CurveTable:
        """Rates at whole months out to the longest security used, 30 years at most.

        Raises
        ------
        EstimationError
            If the discount function does not stay positive that far.
        """
        grid = monthly_grid(self.longest_years)
        discount = self.after_tax_discount(grid)
        if not (discount > 0).all():
            raise EstimationError(
                f"the fitted discount function reaches zero at {grid[~(discount > 0)][0]:.1f} "
                "years; check that prices are per 100 and coupons in percent"
            )
        derivative = basis_slope(grid, self.knots_years) @ self.coefficients
        return tabulate(grid, np.log(discount), derivative / discount, self.tax_rate)

    def to_frame(self) -> pd.DataFrame:
        """The curve of `table`, without its first row at maturity zero, and its standard error."""
        frame = self.table().to_frame().iloc[1:].reset_index(drop=True)
        return frame.assign(zero_rate_se=self.zero_rate_error(frame["maturity_years"].to_numpy()))

    def _facts(self) -> dict[str, Any]:
        names = "n_securities", "price_rmse", "error_scale", "tax_rate", "longest_years"
        own = {name: getattr(self, name) for name in names}
        return {**own, "n_excluded": len(self.used) - self.n_securities}


def fit_spline(
    securities: Securities,
    tax_rate: float | None = 0.0,
    *,
    min_half_spread: float = MIN_HALF_SPREAD,
    trim_outliers: bool = True,
) -> SplineFit:
    """Fit one day's discount function to mid prices, each weighted by its half-spread.

    Parameters
    ----------
    securities
        All of one day's quotes. Those that do not belong in the fit get an ``excluded_reason``.
    tax_rate
        The income tax rate, or None to estimate it.
    min_half_spread
        Per 100. Keeps a quote whose bid equals its ask from having infinite weight.
    trim_outliers
        Leave out grossly wrong prices; see `fairpremia.models.curves.outliers`.

    Raises
    ------
    EstimationError
        If too few securities or maturities are left to fix a curve.
    """
    if tax_rate is not None and not 0 <= tax_rate < 1:
        raise UsageError(f"tax_rate is {tax_rate}, but must be a fraction: 0.3 for 30%")
    if not min_half_spread > 0:
        raise UsageError(f"min_half_spread is {min_half_spread}, but must be positive")
    reasons = exclusions(securities)
    _require_enough(securities.maturity_date[pd.isna(reasons)], len(securities))

    # Flower bonds and tax-exempts are priced too, to show what their privilege is worth.
    privileged = (reasons == Exclusion.FLOWER) | (reasons == Exclusion.TAX_EXEMPT)
    rows = np.flatnonzero(pd.isna(reasons) | privileged)
    priced, eligible = securities[rows], ~privileged[rows]
    flows = cash_flows(priced, is_called(priced))
    years = flows.years[flows.last]
    knots, bridges = bridge_gaps(priced[eligible], years[eligible], place_knots(years[eligible]))
    half_spread = np.maximum(priced.half_spread, min_half_spread)
    equations = PricingEquations.build(
        priced, flows, knots, bridges, half_spread, taxed=tax_rate != 0
    )
    if trim_outliers:
        solution, used = fit_without_outliers(equations, flows, eligible, tax_rate)
    else:
        solution, used = equations.solve(eligible, tax_rate), eligible
    reasons[rows[eligible & ~used]] = Exclusion.OUTLIER.value

    accrued_interest, fitted_price = np.full((2, len(securities)), np.nan)
    accrued_interest[rows], fitted_price[rows] = flows.accrued_interest, solution.fitted_price
    accrued_interest[reasons == Exclusion.WHEN_ISSUED] = 0.0
    return SplineFit(
        tax_rate=solution.tax_rate,
        knots_years=knots,
        coefficients=solution.coefficients,
        covariance_root=solution.error_scale * solution.covariance_root,
        longest_years=float(years[used].max()),
        error_scale=solution.error_scale,
        price_rmse=float(np.sqrt(np.mean((priced.price - solution.fitted_price)[used] ** 2))),
        accrued_interest=accrued_interest,
        fitted_price=fitted_price,
        excluded_reason=reasons,
    )


def _require_enough(maturity_dates: np.ndarray, n_quoted: int) -> None:
    n, n_dates = len(maturity_dates), len(np.unique(maturity_dates))
    if n <= FEWEST_COEFFICIENTS or n_dates < FEWEST_COEFFICIENTS:
        raise EstimationError(
            f"a curve needs {FEWEST_COEFFICIENTS + 1} usable securities with "
            f"{FEWEST_COEFFICIENTS} different maturities; of {n_quoted} quoted, {n} are usable, "
            f"with {n_dates}"
        )
