"""How the discount function is fitted."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from fairpremia.settings.section import Section

# The Tax Reform Act of 1986 ended the lower rate on gains, and with it the effect on prices.
_UNTAXED_FROM = date(1987, 1, 1)


class CurveSettings(Section):
    tax_rate: Annotated[float, Field(ge=0, le=0.9)] | Literal["estimate"] | None = None
    """The income tax rate that bond prices reflect, as a fraction, or `estimate`.
    By default it is estimated before 1987 and 0 since."""

    min_half_spread: float = Field(default=1 / 256, ge=1e-6, le=10)
    """Prices are weighted by half their bid-ask spread, taken to be at least this, per 100."""

    trim_outliers: bool = True
    """Leave out a price that is grossly far from the curve through the other securities."""

    def tax_rate_on(self, curve_date: date) -> float | None:
        """The rate for that day's curve, or None if it is to be estimated."""
        if self.tax_rate is None:
            return None if curve_date < _UNTAXED_FROM else 0.0
        return None if self.tax_rate == "estimate" else self.tax_rate
