"""McCulloch's 1985 parameters, between and beyond the maturities at which they are fitted."""

from dataclasses import dataclass

import numpy as np

from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.mcculloch.returns import MONTH


@dataclass(frozen=True)
class AchByMaturity:
    """One element a maturity; NaN where its fit failed."""

    maturity_years: Floats
    alpha: Floats
    scale: Floats
    """``c0`` times the coming month's weight."""
    alpha_se: Floats
    log_c0_se: Floats
    correlation: Floats
    """Between the errors of alpha and ``ln c0``."""

    def at_gap(self, gap_years: Floats) -> "AchByMaturity":
        """The parameters at the maturity ``|gap| + 1/12``, from ascending fitted maturities.

        Alpha, ``ln scale`` and their covariance are linear in ``ln maturity``. Beyond the fitted
        range they are those of its end, but for the scale, which is in proportion to the gap.
        """
        gap = np.abs(gap_years)
        maturity = gap + MONTH
        fitted = np.isfinite(self.alpha)

        def between(values: Floats) -> Floats:
            return np.interp(np.log(maturity), np.log(self.maturity_years[fitted]), values[fitted])

        shortest, longest = self.maturity_years[fitted][[0, -1]] - MONTH
        scale = np.exp(between(np.log(self.scale))) * (gap / gap.clip(shortest, longest))
        alpha_se, log_c0_se = (np.sqrt(between(se**2)) for se in (self.alpha_se, self.log_c0_se))
        covariance = between(self.correlation * self.alpha_se * self.log_c0_se)
        correlation = covariance / (alpha_se * log_c0_se)
        return AchByMaturity(maturity, between(self.alpha), scale, alpha_se, log_c0_se, correlation)

    def lacks_neighbour(self, gap_years: Floats) -> Bools:
        """Whether `at_gap` has to reach past a failed fit."""
        return np.interp(np.abs(gap_years) + MONTH, self.maturity_years, np.isnan(self.alpha)) > 0
