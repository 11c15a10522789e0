"""Step 2 of Duan and Simonato (2002): a bank's risks and premium by maximum likelihood."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.arrays import Floats
from fairpremia.models.result import Result, estimates_frame
from fairpremia.models.structural.arguments import (
    require_choice,
    require_not_negative,
    require_positive,
)
from fairpremia.models.structural.bonds import DAY, bond_terms
from fairpremia.models.structural.claims import (
    FORBEARANCE,
    Claims,
    horizon_deviation,
    implied_log_assets,
    value_claims,
)
from fairpremia.models.structural.differences import jacobian
from fairpremia.models.structural.leverage import RESIDUAL_LIMIT
from fairpremia.models.structural.likelihood import BankYear, Likelihood
from fairpremia.models.structural.search import NotConvergedError, maximise
from fairpremia.models.structural.uncertainty import joint_covariance, two_step_covariance
from fairpremia.models.structural.vasicek import Bills, VasicekFit

_FIRST_PSI = (0.01, 0.15)
_UNCERTAIN = ("asset_value", "premium_bp", "phi_v", "psi")
_NORMAL = NormalDist()


@dataclass(frozen=True)
class DuanSimonatoFit(Result):
    _title = "Duan and Simonato (2002)"
    claims: Claims
    """On the last day, with a year to the next audit."""
    standard_errors: dict[str, float]
    """Of ``asset_value``, ``premium_bp``, ``phi_v`` and ``psi``. NaN if a variance is negative."""
    mu: float
    """The assets' expected return, a year."""
    log_likelihood: float
    n_returns: int
    residual: float
    """The relative error with which ``claims`` gives back the last day's equity."""

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval of one of the figures that have a standard error.

        The premium's is symmetric on the probit scale: like a tail probability, the premium is
        skewed and cannot be negative. The others are symmetric as they stand.
        """
        estimate = float(getattr(self.claims, name))
        reach = _NORMAL.inv_cdf((1 + level) / 2) * self.standard_errors[name]
        if math.isnan(reach):
            return math.nan, math.nan
        if name != "premium_bp":
            return estimate - reach, estimate + reach
        if not 0 < estimate < 1e4:
            return estimate, estimate
        probit = _NORMAL.inv_cdf(estimate / 1e4)
        reach /= 1e4 * _NORMAL.pdf(probit)
        lower, upper = (
            5e3 * math.erfc(-(probit + side) / math.sqrt(2)) for side in (-reach, reach)
        )
        return min(lower, estimate), max(upper, estimate)

    def to_frame(self) -> pd.DataFrame:
        """The figures that have a standard error, with it and their 95% intervals."""
        errors = self.standard_errors
        frame = estimates_frame({n: (float(getattr(self.claims, n)), errors[n]) for n in errors})
        lower, upper = zip(*map(self.interval, errors), strict=True)
        return frame.assign(lower=lower, upper=upper)

    def _facts(self) -> dict[str, Any]:
        return {"n_returns": self.n_returns, "log_likelihood": self.log_likelihood, "mu": self.mu}


def fit_duan_simonato(
    equity_value: ArrayLike,
    debt: ArrayLike,
    bills: Bills,
    rates: VasicekFit,
    *,
    resets: ArrayLike | None = None,
    share_issues: ArrayLike = False,
    quarter_end_returns: Literal["drop", "keep"] = "drop",
    maturity: Literal["decreasing", "constant"] = "decreasing",
    standard_errors: Literal["two_step", "joint_hessian"] = "two_step",
    forbearance: float = FORBEARANCE,
    quarterly_dividend: float = 0.0,
    min_returns: int = 30,
) -> DuanSimonatoFit:
    """Estimate ``phi_V`` and ``psi`` from about a year of daily equity values.

    Parameters
    ----------
    equity_value : (n,)
        Market value on each trading day; NaN where there is none. The last day is the one priced.
    debt : (n,) or scalar
        Book value of the debt, in the same unit.
    bills
        Bill prices whose last n days are the same days.
    rates
        Step 1, from `fit_vasicek`. It is held fixed, but its errors enter the standard errors.
    resets : (n,) bool
        The days on which the debt is rolled over for another year, at that day's book value. By
        default, the days on which ``debt`` changes.
    share_issues : (n,) bool
        The days on which the market value moved because the number of shares did.
    quarter_end_returns
        ``drop`` leaves out the returns that end on a reset or a share issue, where implied assets
        jump for a reason that is no return. ``keep`` is the paper's form.
    maturity
        Whether the time to the audit falls between resets, or stays at one year.
    standard_errors
        ``two_step`` adds step 1's error to step 2's; ``joint_hessian`` is the paper's form.

    Raises
    ------
    EstimationError
        If there are too few returns, or the search finds no maximum.
    """
    require_choice("quarter_end_returns", quarter_end_returns, "drop", "keep")
    require_choice("maturity", maturity, "decreasing", "constant")
    require_choice("standard_errors", standard_errors, "two_step", "joint_hessian")
    equity, debt, resets = _daily_series(equity_value, debt, resets, bills)
    require_positive(forbearance=forbearance)
    require_not_negative(quarterly_dividend=quarterly_dividend)
    if np.shape(share_issues) not in ((), equity.shape):
        raise UsageError("share_issues must be true or false for each day of equity_value")
    bills, known = bills[-len(equity) :], ~np.isnan(equity)
    used = known[1:] & known[:-1] & bills.follows
    if quarter_end_returns == "drop":
        used &= ~(resets | np.asarray(share_issues, dtype=bool))[1:]
    if (n_returns := int(used.sum())) < max(min_returns, 4):
        raise EstimationError(
            f"only {n_returns} daily returns have both a bill price and a balance sheet; "
            f"{max(min_returns, 4)} are needed"
        )
    if not np.diff(equity)[used].any():
        raise EstimationError("the equity value never moves, so it has no volatility")
    if maturity == "decreasing" and np.diff(np.flatnonzero([*resets, True])).max() * DAY > 1:
        raise UsageError("the debt falls due after 252 days: give resets, or a constant maturity")
    equity = np.where(known, equity, equity[-1])
    year = BankYear(equity, debt, resets, used, bills, forbearance, maturity == "constant")

    q, _, v, _ = rates.process
    matched = -float(bond_terms(q, 1.0).duration) * v
    starts = np.array([(matched, math.log(psi)) for psi in _FIRST_PSI])
    point, top = maximise(Likelihood(year, rates.process), starts)

    def uncertain_figures(parameters: Floats) -> Floats:
        displaced = _last_day(year, quarterly_dividend, *parameters.T)
        return np.column_stack([getattr(displaced, name) for name in _UNCERTAIN])

    estimate = np.array([*rates.process, *point])
    claims = _last_day(year, quarterly_dividend, *estimate)
    residual = abs(float(claims.equity_value) / equity[-1] - 1)
    if not residual <= RESIDUAL_LIMIT:
        raise NotConvergedError(f"the implied assets miss the equity value by {residual:.1e}")
    steps = np.array([*rates.steps, 1e-5 * claims.delta, 1e-5])
    slopes = jacobian(uncertain_figures, estimate, steps)
    form = two_step_covariance if standard_errors == "two_step" else joint_covariance
    errors = _delta_method(slopes, form(year, rates, point, top.hessian))
    return DuanSimonatoFit(
        claims=claims,
        standard_errors=dict(zip(_UNCERTAIN, errors.tolist(), strict=True)),
        mu=float(top.log_growth + claims.sigma_v**2 / 2),
        log_likelihood=float(top.value),
        n_returns=n_returns,
        residual=residual,
    )


def _daily_series(
    equity_value: ArrayLike, debt: ArrayLike, resets: ArrayLike | None, bills: Bills
) -> tuple[Floats, Floats, np.ndarray]:
    equity = np.asarray(equity_value, dtype=float)
    if equity.ndim != 1 or not 0 < len(equity) <= len(bills.price):
        raise UsageError("equity_value must be one daily series, with a bill price for each day")
    if np.shape(debt) not in ((), equity.shape):
        raise UsageError("debt must be one number, or one for each day of equity_value")
    require_positive(equity_value=np.append(equity[~np.isnan(equity)], equity[-1]), debt=debt)
    debt = np.broadcast_to(np.asarray(debt, dtype=float), equity.shape)
    is_reset = np.diff(debt, prepend=0) != 0 if resets is None else np.array(resets, dtype=bool)
    if is_reset.shape != equity.shape:
        raise UsageError("resets must be true or false for each day of equity_value")
    is_reset[0] = True
    return equity, debt, is_reset


def _last_day(year: BankYear, quarterly_dividend: float, *parameters: Floats) -> Claims:
    """Invert the last equity value under the rate parameters and the bank's point."""
    q, _, v, _, rate_risk, log_psi = parameters
    psi, strike = np.exp(log_psi), year.forbearance * year.debt[-1]
    delta = horizon_deviation(rate_risk, psi, v, 1.0, bond_terms(q, 1.0))
    asset_value = strike * np.exp(implied_log_assets(year.equity[-1] / strike, delta))
    return value_claims(
        *(asset_value, year.debt[-1], rate_risk / v, psi, q, v),
        forbearance=year.forbearance,
        quarterly_dividend=quarterly_dividend,
    )


def _delta_method(slopes: Floats, covariance: Floats) -> Floats:
    """The standard error of each column's figure; all NaN if any variance is negative."""
    # The slopes of a negligible premium would underflow when squared.
    size = np.maximum(np.abs(slopes).max(axis=0), np.finfo(float).tiny)
    variance = (slopes / size * (covariance @ (slopes / size))).sum(axis=0)
    return size * np.sqrt(variance if (variance >= 0).all() else np.full_like(variance, np.nan))
