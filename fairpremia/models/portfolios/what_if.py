"""What-if questions about a real bank, by the rules that a run prices it with.

McCulloch's own what-ifs net each asset's maturity against each liability's, and count cash as one
month long. A run takes a weighted sum instead. With these estimates, a bank that is left as it is
gets the premium that was published for it. Liabilities' shares are of total assets here.
"""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.history import CurveHistory
from fairpremia.models.instruments import Instrument, MortgageTerms
from fairpremia.models.mcculloch.estimates import (
    NEGATIVE_GAP,
    AchEstimates,
    Exposure,
    ScaleEstimates,
)
from fairpremia.models.mcculloch.portfolio import Portfolio
from fairpremia.models.mcculloch.scales import scale_from_returns
from fairpremia.models.portfolios.adaptive import AchByMaturity
from fairpremia.models.portfolios.holdings import Portfolios
from fairpremia.models.portfolios.jump_premia import holding_returns


@dataclass(frozen=True)
class Window:
    """The curves from which the 1981 estimator measures any instrument's scale."""

    curves: CurveHistory
    mortgage: MortgageTerms
    min_months: int
    _known: dict[Instrument, float] = field(default_factory=dict)

    def scale(self, instrument: Instrument) -> float:
        if instrument not in self._known:
            returns = partial(holding_returns, self.curves, instrument.kind, mortgage=self.mortgage)
            found = scale_from_returns(returns, instrument.months / 12, min_months=self.min_months)
            self._known[instrument] = found.scale
        return self._known[instrument]


def with_mortgages(estimates: ScaleEstimates, window: Window) -> ScaleEstimates:
    """Add mortgage pools, at the maturities at which amortized loans were estimated."""
    if "amortized" not in estimates.scales:
        raise EstimationError(f"There is no scale for mortgage assets at {estimates.as_of}.")
    years = estimates.scales["amortized"][0]
    scales = np.array([window.scale(Instrument("mortgage", round(12 * each))) for each in years])
    return replace(estimates, scales={**estimates.scales, "mortgage": (years, scales)})


@dataclass(frozen=True)
class BankScales(ScaleEstimates):
    window: Window

    def exposure(self, portfolio: Portfolio, *, independent: bool = False) -> Exposure:
        each = _a_row_a_holding(portfolio, self.window.mortgage)
        parts = each.total([self.window.scale(instrument) for instrument in each.instruments])
        combined = (np.abs(parts) ** self.alpha).sum() ** (1 / self.alpha)
        return Exposure(
            float(combined if independent else abs(parts.sum())),
            self.alpha,
            notes=(NEGATIVE_GAP,) if parts.sum() < 0 else (),
        )


@dataclass(frozen=True)
class BankAch(AchEstimates):
    def duration_gap_years(self, portfolio: Portfolio) -> float:
        return float(_a_row_a_holding(portfolio, self.mortgage).durations(self.curve)[1].sum())

    def exposure(self, portfolio: Portfolio, *, independent: bool = False) -> Exposure:
        exposure = super().exposure(portfolio, independent=independent)
        errors = self.alpha_se, self.log_c0_se, self.alpha_c0_correlation
        fits = AchByMaturity(self.maturity_years, self.alpha, self.c0 * self.weight, *errors)
        own = fits.at_gap(np.array([self.duration_gap_years(portfolio)]))
        return replace(exposure, errors=(own.alpha_se[0], own.log_c0_se[0], own.correlation[0]))


def _a_row_a_holding(portfolio: Portfolio, mortgage: MortgageTerms) -> Portfolios:
    held = [*portfolio.assets, *portfolio.liabilities]
    kinds = [asset.kind for asset in portfolio.assets]
    kinds += ["term_deposit"] * len(portfolio.liabilities)
    years, shares = [each.maturity_years for each in held], [each.share for each in held]
    return Portfolios.of(len(held), range(len(held)), kinds, years, shares, mortgage)
