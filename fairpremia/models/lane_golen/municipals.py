"""Municipal yields, driven by government yields (Lane and Golen, section 15.3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Dates, Floats
from fairpremia.models.history import GRID_MONTHS, CurveHistory
from fairpremia.models.instruments import COUPON_MONTHS

MUNICIPAL_MONTHS = (12, 60, 360)
GOVERNMENT_MONTHS = (12, 60, 120)
GOVERNMENT_COUPON_DATES = np.arange(COUPON_MONTHS, GOVERNMENT_MONTHS[-1] + 1, COUPON_MONTHS)
MIN_CHANGES = 12

_COUPON_DATES = np.arange(COUPON_MONTHS, GRID_MONTHS + 1, COUPON_MONTHS, dtype=float)
_WORTHLESS = 1e-12


@dataclass(frozen=True)
class MunicipalYields:
    months: Dates
    """(n,) datetime64[M], ascending."""
    par_yields: Floats
    """(n, 3) semiannual par yields at 1, 5 and 30 years, as decimals; NaN where missing."""

    @classmethod
    def from_frame(cls, yields: pd.DataFrame) -> "MunicipalYields":
        """From ``date, maturity_years, par_yield``, with one row a month for each maturity.

        A maturity that is not quoted is interpolated in its logarithm, but never extrapolated.
        """
        yields = yields[yields["maturity_years"] > 0].sort_values("maturity_years")
        month = yields["date"].to_numpy().astype("datetime64[M]")
        log_months = np.log(12 * yields["maturity_years"].to_numpy())
        quoted, months = yields["par_yield"].to_numpy(), np.unique(month)
        rows = [
            np.interp(np.log(MUNICIPAL_MONTHS), log_months[own], quoted[own], np.nan, np.nan)
            for own in month == months[:, None]
        ]
        return cls(months, np.reshape(rows, (len(months), len(MUNICIPAL_MONTHS))))


@dataclass(frozen=True)
class Regression:
    """``Y_t / Y_(t-1) - 1 = intercept + slope (G_t / G_(t-1) - 1)``, equation 16."""

    intercept: float
    intercept_se: float
    slope: float
    slope_se: float
    r_squared: float
    n_changes: int


@dataclass(frozen=True)
class MunicipalModel:
    par_yields: Floats
    """(3,) the yields at 1, 5 and 30 years from which every path starts."""
    regressions: tuple[Regression, ...]
    step_months: int = 3
    yield_floor: float = 0.0025
    """Yields are held above this, because ratios and logarithms need it."""

    def drive(self, government_yields: Sequence[Floats]) -> list[Floats]:
        """The municipal yields at each step, given (paths, 3) government yields from step 0.

        As in the paper, the regressions' residuals are not drawn.
        """
        intercept = np.array([fit.intercept for fit in self.regressions])
        slope = np.array([fit.slope for fit in self.regressions])
        government = np.maximum(government_yields, self.yield_floor)
        yields = [np.broadcast_to(self.par_yields, government[0].shape)]
        for change in government[1:] / government[:-1] - 1:
            moved = yields[-1] * (1 + intercept + slope * change)
            yields.append(np.maximum(moved, self.yield_floor))
        return yields


def fit_municipal_model(
    history: CurveHistory,
    municipal: MunicipalYields,
    *,
    step_months: int = 3,
    window_months: int = 120,
    yield_floor: float = 0.0025,
) -> MunicipalModel:
    """Regress the steps that end with ``history``'s last month, without overlap.

    Raises
    ------
    EstimationError
        If that month lacks a municipal yield, or the steps are too few.
    """
    n_steps = window_months // step_months
    calendar = history.months[-1] + np.arange(-n_steps * step_months, 1)
    yields = np.maximum(_on(calendar, municipal.months, municipal.par_yields), yield_floor)
    if np.isnan(yields[-1]).any():
        raise EstimationError("the month lacks a municipal yield at 1, 5 or 30 years")

    # Government changes are chained month by month, so that none spans two sources.
    opening, closing = (
        np.maximum(government_par_yields(curves[:, GOVERNMENT_COUPON_DATES]), yield_floor)
        for curves in (history.opening, history.closing)
    )
    monthly = _on(calendar[1:], history.months, closing / opening)
    government = monthly.reshape(n_steps, step_months, -1).prod(axis=1) - 1
    changes = yields[step_months::step_months] / yields[:-1:step_months] - 1
    regressions = tuple(map(_regress, changes.T, government.T))
    return MunicipalModel(yields[-1], regressions, step_months, yield_floor)


def government_par_yields(log_discount: Floats) -> Floats:
    """Par yields at 1, 5 and 10 years, from ``ln(discount)`` at `GOVERNMENT_COUPON_DATES`."""
    discount = np.exp(log_discount)
    maturities = np.searchsorted(GOVERNMENT_COUPON_DATES, GOVERNMENT_MONTHS)
    return (2 * (1 - discount) / discount.cumsum(axis=-1))[..., maturities]


def bradley_crane(par_yields: Floats, months: Floats) -> Floats:
    """The curve ``Y(m) = A m^B exp(D m)`` through the yields at 1, 5 and 30 years (equation 17)."""
    coefficients = np.linalg.solve(_log_terms(np.array(MUNICIPAL_MONTHS)), np.log(par_yields).T)
    return np.exp(_log_terms(months) @ coefficients).T


def municipal_curves(par_yields: Floats) -> Floats:
    """``ln(discount)`` at 0..360 months for each of (paths, 3) yields.

    Par bonds on the Bradley-Crane curve give a discount factor each half year, with constant
    forward rates between. On a path so steep that they would imply a negative one, later
    payments are worthless.
    """
    coupons = bradley_crane(par_yields, _COUPON_DATES).T / 2
    discount = np.ones((len(coupons) + 1, len(par_yields)))
    annuity = np.zeros(len(par_yields))
    for period, coupon in enumerate(coupons, start=1):
        discount[period] = np.maximum((1 - coupon * annuity) / (1 + coupon), _WORTHLESS)
        annuity += discount[period]
    return fill_months(np.log(discount)).T


def fill_months(half_yearly: Floats) -> Floats:
    """Interpolate rows at 0, 6, 12, ... months linearly to every month."""
    share = np.arange(COUPON_MONTHS)[:, None] / COUPON_MONTHS
    monthly = half_yearly[:-1, None] + share * np.diff(half_yearly, axis=0)[:, None]
    return np.concatenate([*monthly, half_yearly[-1:]])


def _log_terms(months: Floats) -> Floats:
    return np.column_stack([np.ones(len(months)), np.log(months), months])


def _on(calendar: Dates, months: Dates, rows: Floats) -> Floats:
    placed = np.full((len(calendar), rows.shape[1]), np.nan)
    placed[np.isin(calendar, months)] = rows[np.isin(months, calendar)]
    return placed


def _regress(municipal: Floats, government: Floats) -> Regression:
    both = np.isfinite(municipal) & np.isfinite(government)
    y, x, n = municipal[both], government[both], int(both.sum())
    if n < MIN_CHANGES:
        raise EstimationError(f"municipal yields give {n} changes, and {MIN_CHANGES} are needed")
    if np.ptp(x) == 0 or np.ptp(y) == 0:
        raise EstimationError("a government or municipal yield does not move in the sample")
    slope = ((x - x.mean()) * y).mean() / x.var()
    unexplained = (y - slope * x).var()
    slope_se = np.sqrt(unexplained / (n - 2) / x.var())
    return Regression(
        intercept=float(y.mean() - slope * x.mean()),
        intercept_se=float(slope_se * np.sqrt((x**2).mean())),
        slope=float(slope),
        slope_se=float(slope_se),
        r_squared=float(max(1 - unexplained / y.var(), 0)),
        n_changes=n,
    )
