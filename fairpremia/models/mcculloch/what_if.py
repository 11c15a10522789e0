"""McCulloch's questions about one portfolio: its premium, its capital and its maturity."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.mcculloch import jumps
from fairpremia.models.mcculloch.estimates import Estimates, Exposure
from fairpremia.models.mcculloch.portfolio import MAX_MATURITY_YEARS, Portfolio
from fairpremia.models.mcculloch.returns import MONTH
from fairpremia.models.result import Result

_CASH_STEP = 1e-7
_LEAST_CAPITAL = 1e-12
"""Less than this is no capital: the failure rate grows without bound."""
_OVERLAP = (
    "The payments of assets and liabilities overlap in time, so netting them may overstate the "
    "hedge. The risk shown is a lower bound."
)


@dataclass(frozen=True)
class Quote(Result):
    """Premia are basis points of liabilities a year. A figure that does not apply is None."""

    _title = "The value of a year's insurance"
    premium_bp: float
    """Of the public insurer, who pays only what the deductible does not cover."""
    lower_bp: float | None
    upper_bp: float | None
    """The 95% interval, under the 1985 estimator."""
    failure_rate: float
    """Failures a year. It is a rate, and may exceed 1."""
    expected_life_years: float | None
    merton_bp: float
    """The premium if assets were lognormal, and examined once a year."""
    first_loss_bp: float | None
    """What those who bear the deductible would charge."""
    overlap_upper_bp: float | None
    """Where the payments of assets and liabilities overlap in time, netting them may overstate
    the hedge. ``premium_bp`` is then a lower bound, and this an upper one."""
    cash_break_even_bp: float
    """Minus the premium's slope in the share of assets turned into cash. Interest-free reserves
    pay for themselves only if the assets earn less than this (1981, equations 21 and 22)."""
    scale: float
    """Of one month's log return on the assets."""
    alpha: float
    notes: tuple[str, ...]

    def _facts(self) -> dict[str, Any]:
        return {"notes": self.notes}


def price_portfolio(
    estimates: Estimates,
    portfolio: Portfolio,
    capital_ratio: float,
    *,
    independent: bool = False,
    deductible: float = 0.0,
    merton_variance: float | None = None,
) -> Quote:
    """The fair premium ``I = lambda H / r`` and the failure rate ``lambda`` of one portfolio.

    Parameters
    ----------
    estimates : a paper's printed ones, or a warehouse's
    capital_ratio : capital over assets at market value, ``q``
    independent : treat the assets' returns as independent, not perfectly correlated (1981 only)
    deductible : the share ``d`` of assets that others lose before the public insurer pays. The
        public premium is ``I(q + d)``, and the layer earns the rest of ``I(q)`` (1985, section 7).
    merton_variance : of a year's log return. By default that of the normal distribution with
        the same monthly scale, ``24 c^2``.
    """
    buffer = _buffer(capital_ratio, deductible)

    def premium_of(other: Portfolio) -> float:
        return _premium_bp(estimates.exposure(other, independent=independent), buffer)

    risk = estimates.exposure(portfolio, independent=independent)
    premium_bp, rate = _premium_bp(risk, buffer), _failure_rate(risk, capital_ratio)
    lower_bp, upper_bp, notes = None, None, risk.notes
    if risk.errors and jumps.near_normal(risk.alpha, risk.errors[0]):
        notes += ("Alpha cannot be told from 2, where the premium vanishes: there is no interval.",)
    elif risk.errors and premium_bp > 0:
        interval = jumps.premium_interval(risk.scale, risk.alpha, buffer, *risk.errors)
        lower_bp, upper_bp = (1e4 * float(end) for end in interval)

    overlap_upper_bp = None
    if portfolio.payments_overlap:
        unhedged = map(Portfolio, (portfolio.assets, portfolio.liabilities))
        overlap_upper_bp = max(premium_bp, *map(premium_of, unhedged))
        notes += (_OVERLAP,)
    into_cash = _CASH_STEP * sum(asset.share for asset in portfolio.assets)
    saved_bp = premium_bp - premium_of(portfolio.with_cash(_CASH_STEP))
    variance = 24 * risk.scale**2 if merton_variance is None else merton_variance
    return Quote(
        premium_bp=premium_bp,
        lower_bp=lower_bp,
        upper_bp=upper_bp,
        failure_rate=rate,
        expected_life_years=1 / rate if rate else None,
        merton_bp=merton_premium_bp(variance, buffer),
        first_loss_bp=_premium_bp(risk, capital_ratio) - premium_bp if deductible else None,
        overlap_upper_bp=overlap_upper_bp,
        cash_break_even_bp=saved_bp / into_cash if into_cash else 0.0,
        scale=risk.scale,
        alpha=risk.alpha,
        notes=notes,
    )


def adequate_capital(
    estimates: Estimates,
    portfolio: Portfolio,
    *,
    premium_bp: float | None = None,
    failure_rate: float | None = None,
    independent: bool = False,
    deductible: float = 0.0,
) -> float:
    """The least capital ratio that meets one target (1981, sections 10.6 and 10.7).

    It is zero if any capital will do. A deductible lowers the premium, but stops no failure.
    """
    target = _target(premium_bp, failure_rate)
    _check_deductible(deductible)
    risk = estimates.exposure(portfolio, independent=independent)
    if premium_bp is None:
        needed, layer = jumps.capital_for_failure_rate(risk.scale, risk.alpha, target), 0.0
    else:
        needed, layer = jumps.capital_for_premium(risk.scale, risk.alpha, target / 1e4), deductible
    if needed > 1 - 1e-9:
        raise EstimationError("No capital ratio short of 100% meets that target.")
    return float(needed - layer) if needed - layer >= _LEAST_CAPITAL else 0.0


def longest_maturity(
    estimates: Estimates,
    portfolio: Portfolio,
    capital_ratio: float,
    *,
    premium_bp: float | None = None,
    failure_rate: float | None = None,
    asset_index: int = 0,
    independent: bool = False,
    deductible: float = 0.0,
) -> float:
    """The longest maturity of one asset that meets one target, in years, 30 at most.

    The asset is ``portfolio.assets[asset_index]``, whose own maturity is ignored.

    Raises
    ------
    EstimationError
        If the rest of the portfolio misses the target whatever the asset's maturity.
    """
    target, buffer = _target(premium_bp, failure_rate), _buffer(capital_ratio, deductible)

    def excess(years: float) -> float:
        trial = portfolio.with_maturity(asset_index, years)
        risk = estimates.exposure(trial, independent=independent)
        if premium_bp is None:
            return _failure_rate(risk, capital_ratio) - target
        return _premium_bp(risk, buffer) - target

    # Against term liabilities risk first falls with maturity, so search down from the top.
    misses = {}
    for years in np.arange(12 * MAX_MATURITY_YEARS, 0, -1) / 12:
        misses[years] = excess(years)
        if misses[years] <= 0:
            break
    else:  # a near match of the liabilities may lie between two whole months
        nearest = min(misses, key=misses.__getitem__)
        bounds = max(nearest - MONTH, MONTH), min(nearest + MONTH, MAX_MATURITY_YEARS)
        years = minimize_scalar(excess, bounds=bounds, options={"xatol": 1e-10}).x
        if excess(years) > 0:
            raise EstimationError(
                "No maturity meets that target: the rest of the portfolio is too risky."
            )
    too_long = [other for other in misses if other > years]
    return float(brentq(excess, years, min(too_long), xtol=1e-10) if too_long else years)


def merton_premium_bp(variance: float, capital_ratio: float) -> float:
    """Merton's (1977) put on lognormal assets that are examined once a year.

    With ``r = 1 - q`` and ``z = (ln r - V / 2) / sqrt(V)``, it is ``N(z + sqrt(V)) - N(z) / r``,
    where ``V`` is the variance of a year's log return.
    """
    if not 0 <= variance < math.inf:
        raise UsageError(f"The variance must be zero or more, not {variance:g}.")
    r, sigma = 1 - _buffer(capital_ratio, 0), math.sqrt(variance)
    if sigma == 0:
        return 0.0
    z = math.log(r) / sigma - sigma / 2
    return 1e4 * max(float(ndtr(z + sigma) - ndtr(z) / r), 0.0)


def _premium_bp(risk: Exposure, capital_ratio: float) -> float:
    return 1e4 * float(jumps.fair_premium(risk.scale, risk.alpha, capital_ratio))


def _failure_rate(risk: Exposure, capital_ratio: float) -> float:
    return float(jumps.failure_rate(risk.scale, risk.alpha, capital_ratio))


def _buffer(capital_ratio: float, deductible: float) -> float:
    """What stands between a loss and the public insurer."""
    if not _LEAST_CAPITAL <= capital_ratio < 1:
        raise UsageError(
            f"Capital must be above 0% and below 100% of assets, not {100 * capital_ratio:g}%."
        )
    _check_deductible(deductible)
    if capital_ratio + deductible >= 1:
        raise UsageError("Capital and the deductible cover all the assets: nothing is insured.")
    return capital_ratio + deductible


def _check_deductible(deductible: float) -> None:
    if not 0 <= deductible < 1:
        raise UsageError(
            f"The deductible must be at least 0% and below 100%, not {100 * deductible:g}%."
        )


def _target(premium_bp: float | None, failure_rate: float | None) -> float:
    given = [target for target in (premium_bp, failure_rate) if target is not None]
    if len(given) != 1:
        raise UsageError("Give one target: a premium or a failure rate.")
    if not 0 < given[0] < math.inf:
        raise UsageError(f"The target must be above zero, not {given[0]:g}.")
    return given[0]
