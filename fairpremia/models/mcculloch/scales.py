"""The scale that McCulloch (1981) prices with: the recent Fama-Roll estimate, or its extension."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Floats
from fairpremia.models.history import CurveHistory
from fairpremia.models.mcculloch.returns import MONTH, excess_returns
from fairpremia.models.stable.fractiles import fama_roll_scale

PEGGED_SCALE = 1e-12
"""A scale below this is rounding noise on a curve that does not move."""

FULL_COVERAGE = 0.9
"""A long maturity's history is short if it has under this share of the 10-year's months."""

NEAR_YEARS = 0.5
"""A fitted curve ends at the longest bond, which is a 30-year bond up to this old."""


@dataclass(frozen=True)
class HeadlineScale:
    scale: float
    """Of one month's log return, as a decimal."""
    n_months: int
    """The returns observed at this maturity itself."""
    extrapolated: bool


def headline_scale(
    history: CurveHistory,
    asset: str,
    maturity_years: float,
    *,
    window_months: int = 120,
    min_months: int = 36,
) -> HeadlineScale:
    """The scale of a discount, par or amortized asset over the last months of ``history``.

    See `scale_from_returns` for the rule and its errors.
    """
    returns_at = partial(excess_returns, history.last(window_months), asset)
    return scale_from_returns(returns_at, maturity_years, min_months=min_months)


def scale_from_returns(
    returns_at: Callable[[float], Floats], maturity_years: float, *, min_months: int = 36
) -> HeadlineScale:
    """The Fama-Roll scale of any asset, given its returns in the window at each maturity.

    Beyond 10 years, where the curves are often too short, a curtailed sample misleads. There the
    scale lies on the log-log line through the 5- and 10-year scales, as in the paper. If the
    history is full at half a year less, the line keeps its slope but passes through that scale.

    Raises
    ------
    EstimationError
        If there are under ``min_months`` returns, or rates were pegged for most of them.
    """
    returns = returns_at(maturity_years)
    n_months = _count(returns)
    if maturity_years <= MONTH:
        return HeadlineScale(0.0, n_months, extrapolated=False)
    if maturity_years > 10:
        at_ten = returns_at(10.0)
        enough = max(FULL_COVERAGE * _count(at_ten), min_months)
        if n_months < enough:
            five = _observed_scale(returns_at(5.0), 5.0, min_months)
            line = partial(extrapolated_scale, five, _observed_scale(at_ten, 10.0, min_months))
            scale, near = line(maturity_years), max(maturity_years - NEAR_YEARS, 10.0)
            if _count(at_near := returns_at(near)) >= enough:
                scale *= _observed_scale(at_near, near, min_months) / line(near)
            return HeadlineScale(scale, n_months, extrapolated=True)
    scale = _observed_scale(returns, maturity_years, min_months)
    return HeadlineScale(scale, n_months, extrapolated=False)


def extrapolated_scale(five_year: float, ten_year: float, maturity_years: float) -> float:
    """The log-log line through the 5- and 10-year scales."""
    return ten_year * (maturity_years / 10) ** math.log2(ten_year / five_year)


def _observed_scale(returns: Floats, maturity_years: float, min_months: int) -> float:
    if _count(returns) < min_months:
        raise EstimationError(
            f"the curves give {_count(returns)} monthly returns at {maturity_years:g} years, "
            f"and {min_months} are needed"
        )
    scale = fama_roll_scale(returns)
    if scale < PEGGED_SCALE:
        raise EstimationError(
            f"returns at {maturity_years:g} years hardly vary, as when rates are pegged, "
            "so they have no scale"
        )
    return scale


def _count(returns: Floats) -> int:
    return int(np.isfinite(returns).sum())
