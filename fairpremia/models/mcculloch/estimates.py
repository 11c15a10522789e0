"""Each estimator's parameters at one date, and the risk that they find in a portfolio."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.arrays import Floats
from fairpremia.models.history import CurveHistory
from fairpremia.models.instruments import (
    USUAL_MORTGAGE,
    Instrument,
    MortgageTerms,
    cash_flows,
    duration_years,
    extend_curve,
)
from fairpremia.models.mcculloch.portfolio import Holding, Portfolio
from fairpremia.models.mcculloch.returns import MONTH, excess_returns
from fairpremia.models.result import Result
from fairpremia.models.stable.inversion import MIN_ALPHA
from fairpremia.vocabulary import Estimator


@dataclass(frozen=True)
class Exposure:
    """The stable distribution of one month's log return on a bank's assets."""

    scale: float
    alpha: float
    errors: tuple[float, float, float] | None = None
    """The standard errors of alpha and ``ln c0`` and their correlation, if the method has them."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class ScaleEstimates(Result):
    """McCulloch (1981): one exponent, and a scale for each kind of asset and maturity."""

    _title = "McCulloch (1981): scales of monthly returns"
    estimator: ClassVar = Estimator.MCCULLOCH_1981
    as_of: date
    alpha: float
    scales: Mapping[str, tuple[Floats, Floats]]
    """For each kind, ascending maturities in years and their monthly scales."""

    def __post_init__(self) -> None:
        if not MIN_ALPHA <= self.alpha <= 2:
            raise UsageError(f"Alpha must be from {MIN_ALPHA} to 2, not {self.alpha:g}.")

    @classmethod
    def from_frame(cls, rows: pd.DataFrame) -> "ScaleEstimates":
        """From one date's rows of the table ``stable_scales``."""
        as_of, rows = _usable(rows, "scale")
        scales = {
            kind: (group["maturity_years"].to_numpy(), group["scale"].to_numpy())
            for kind, group in rows.groupby("asset")
        }
        return cls(as_of, float(rows["pricing_alpha"].iloc[0]), scales)

    def exposure(self, portfolio: Portfolio, *, independent: bool = False) -> Exposure:
        """``c = sum w c_i`` (equation 17), or ``c^alpha = sum (w c_i)^alpha`` (equation 16).

        Each asset is funded by each liability in proportion to their shares, and such a pair
        counts as the asset at the difference of their maturities (section 10.9).
        """
        assets, liabilities = portfolio.sides()
        notes: list[str] = []
        parts = np.array(
            [
                asset.share
                * sum(debt.share * self._net(asset, debt, notes) for debt in liabilities)
                for asset in assets
            ]
        )
        if parts.sum() < 0:
            notes.append(NEGATIVE_GAP)
        if independent:
            scale = (np.abs(parts) ** self.alpha).sum() ** (1 / self.alpha)
        else:
            scale = abs(parts.sum())
        return Exposure(float(scale), self.alpha, notes=tuple(dict.fromkeys(notes)))

    def to_frame(self) -> pd.DataFrame:
        """A row for each kind of asset and maturity."""
        rows = [
            (kind, years, scale)
            for kind, columns in self.scales.items()
            for years, scale in zip(*columns, strict=True)
        ]
        return pd.DataFrame(rows, columns=["asset", "maturity_years", "scale"])

    def _facts(self) -> dict[str, Any]:
        return {"as_of": self.as_of, "alpha": self.alpha}

    def _net(self, asset: Holding, debt: Holding, notes: list[str]) -> float:
        """The pair's scale; negative if the debt is the longer."""
        # A month is cash, and has no length to set against the other side's.
        owned, owed = (h.maturity_years * (h.maturity_years > MONTH) for h in (asset, debt))
        kind, years = asset.kind if owned > owed else debt.kind, abs(owned - owed)
        kind = "par" if kind == "municipal" else kind
        if kind not in self.scales:
            raise EstimationError(f"There is no scale for {kind} assets at {self.as_of}.")
        maturities, scales = self.scales[kind]
        notes.extend(_beyond(maturities, years))
        return float(np.copysign(scale_at(years, maturities, scales), owned - owed))


@dataclass(frozen=True)
class AchEstimates(Result):
    """McCulloch (1985): ACH parameters for zero-coupon bonds, in arrays by ascending maturity."""

    _title = "McCulloch (1985): parameters by maturity"
    estimator: ClassVar = Estimator.MCCULLOCH_1985
    as_of: date
    maturity_years: Floats
    alpha: Floats
    c0: Floats
    p: Floats
    theta: Floats
    alpha_se: Floats
    log_c0_se: Floats
    alpha_c0_correlation: Floats
    weight: Floats
    weight_month: np.datetime64 | None
    """The month that ``weight`` is for; None in a scenario that is no one month."""
    curve: Floats
    """ln(discount) at 0, 1, 2, ... months, on which durations are measured."""
    mortgage: MortgageTerms = USUAL_MORTGAGE

    @classmethod
    def from_frame(cls, rows: pd.DataFrame, curve: ArrayLike) -> "AchEstimates":
        """From one date's rows of the table ``ach_fits``, for the month after that date."""
        as_of, rows = _usable(rows, "next_weight")
        log_discount = np.asarray(curve, dtype=float)
        return cls(
            as_of,
            **{name: rows[name].to_numpy(dtype=float) for name in _PARAMETERS},
            weight=rows["next_weight"].to_numpy(dtype=float),
            weight_month=np.datetime64(as_of, "M") + 1,
            curve=extend_curve(log_discount[np.isfinite(log_discount)], 361),
        )

    def duration_gap_years(self, portfolio: Portfolio) -> float:
        """The assets' Macaulay duration less the liabilities', none being under a month."""
        owned, owed = (
            sum(holding.share * self._duration_years(holding) for holding in side)
            for side in portfolio.sides()
        )
        return round(owned - owed, 12)

    def exposure(self, portfolio: Portfolio, *, independent: bool = False) -> Exposure:
        """That of a zero-coupon bond one month longer than the duration gap (section 7)."""
        if independent:
            raise UsageError(
                f"Independent assets need one common alpha, which {self.estimator} lacks. "
                f"Use {ScaleEstimates.estimator}."
            )
        gap = self.duration_gap_years(portfolio)
        years = abs(gap) + MONTH
        errors = self.alpha_se, self.log_c0_se, self.alpha_c0_correlation
        alpha_se, log_c0_se, correlation = (self._at(years, values) for values in errors)
        return Exposure(
            float(scale_at(years, self.maturity_years, self.c0 * self.weight)),
            self._at(years, self.alpha),
            (alpha_se, log_c0_se, correlation),
            (*_beyond(self.maturity_years, years), *([NEGATIVE_GAP] if gap < 0 else [])),
        )

    def updated(self, history: CurveHistory) -> "AchEstimates":
        """Advance each weight through the later months of ``history``, with no refit."""
        first = self.month_to_update()
        later = history.between(str(first), None)
        if not len(later):
            raise EstimationError(f"There are no curves for {first} or later to update with.")
        returns = np.array([excess_returns(later, "discount", m) for m in self.maturity_years]).T
        months = first + np.arange(len(later))
        missing = months[(later.months != months) | np.isnan(returns).any(axis=1)]
        if missing.size:
            raise EstimationError(
                f"The update needs {missing[0]}, and the curves lack its returns."
            )
        weight = _advance(self.weight, returns, self.p, self.theta)
        return replace(self, weight=weight, weight_month=first + len(later))

    def with_returns(self, maturity_years: float, returns: Iterable[float]) -> "AchEstimates":
        """Advance one maturity's weight by its excess returns from ``weight_month`` on.

        The other maturities' weights move in proportion.
        """
        first, values = self.month_to_update(), np.array(list(returns), dtype=float)
        if not (np.abs(values) < 1).all():
            raise UsageError("Each return must be a month's log return, between -100% and 100%.")
        p, theta = self._at(maturity_years, self.p), self._at(maturity_years, self.theta)
        weight = float(_advance(self._weight_at(maturity_years), values, p, theta))
        return replace(self.with_weight(maturity_years, weight), weight_month=first + values.size)

    def with_weight(self, maturity_years: float, weight: float) -> "AchEstimates":
        """Set one maturity's weight, and move the others in proportion.

        Premia change by ``(new / old) ^ alpha`` (section 7).
        """
        if not 0 < weight < 1:
            raise UsageError(f"A weight must be between 0 and 1, not {weight:g}.")
        ratio = weight / self._weight_at(maturity_years)
        return replace(self, weight=self.weight * ratio, weight_month=None)

    def month_to_update(self) -> np.datetime64:
        """The first month whose return the weights have not seen."""
        if self.weight_month is None:
            raise UsageError("These weights belong to no one month, so they cannot be updated.")
        return self.weight_month

    def to_frame(self) -> pd.DataFrame:
        """A row for each maturity."""
        return pd.DataFrame({name: getattr(self, name) for name in (*_PARAMETERS, "weight")})

    def _facts(self) -> dict[str, Any]:
        return {"as_of": self.as_of, "weight_month": self.weight_month}

    def _weight_at(self, years: float) -> float:
        if not years > MONTH:
            raise UsageError("With no duration gap there is no risk, and no weight to update.")
        return float(scale_at(years, self.maturity_years, self.weight))

    def _at(self, years: float, values: Floats) -> float:
        return float(np.interp(np.log(years), np.log(self.maturity_years), values))

    def _duration_years(self, holding: Holding) -> float:
        months = max(12 * holding.maturity_years, 1)
        whole = [int(months), int(months) + 1]
        flows = (cash_flows(Instrument(holding.kind, n), self.curve, self.mortgage) for n in whole)
        return float(np.interp(months, whole, [duration_years(f, self.curve) for f in flows]))


Estimates = ScaleEstimates | AchEstimates

_PARAMETERS = (
    "maturity_years",
    "alpha",
    "c0",
    "p",
    "theta",
    "alpha_se",
    "log_c0_se",
    "alpha_c0_correlation",
)
NEGATIVE_GAP = (
    "The liabilities are longer than the assets, so it is a fall in rates that sinks this bank. "
    "The size of the gap is priced."
)


def scale_at(years: ArrayLike, maturity_years: Floats, scales: Floats) -> Floats:
    """``ln c`` is linear in ``ln m`` between the estimates; beyond them, ``c`` follows the gap.

    The gap is the maturity less one month, so the scale is zero at a month or less.
    """
    gap = np.maximum(np.asarray(years, dtype=float) - MONTH, 0)
    nearest = np.clip(years, maturity_years[0], maturity_years[-1])
    log_scale = np.interp(np.log(nearest), np.log(maturity_years), np.log(scales))
    return np.exp(log_scale) * gap / (nearest - MONTH)


def _advance(weight: ArrayLike, returns: Floats, p: ArrayLike, theta: ArrayLike) -> Floats:
    """Equation 8, once for each row of ``returns``."""
    weight = np.asarray(weight, dtype=float)
    for month in returns:
        weight = weight + np.multiply(theta, np.abs(month - p) - weight)
    return weight


def _beyond(maturity_years: Floats, years: float) -> list[str]:
    shortest, longest = maturity_years[[0, -1]]
    if years > longest + 1e-9:
        return [f"The estimates end at {longest:g} years; beyond, risk is taken to follow the gap."]
    if MONTH + 1e-9 < years < shortest - 1e-9:
        months = 12 * shortest
        return [
            f"The estimates begin at {months:g} months; below, risk is taken to follow the gap."
        ]
    return []


def _usable(rows: pd.DataFrame, figure: str) -> tuple[date, pd.DataFrame]:
    dates = pd.to_datetime(rows["as_of"]).dt.date.unique()
    if len(dates) != 1:
        raise UsageError(f"The rows must be of one date, and these have {len(dates)}.")
    usable = rows[rows[figure].notna()]
    if usable.empty:
        raise EstimationError(f"There are no estimates at {dates[0]}: {rows['reason'].iloc[0]}.")
    return dates[0], usable.sort_values("maturity_years")
