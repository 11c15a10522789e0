"""McCulloch's two estimators."""

from typing import Self

from pydantic import Field, model_validator

from fairpremia.settings.section import Section


class McCulloch1981Settings(Section):
    alpha: float = Field(default=1.5, ge=0.5, lt=2)
    """The stable exponent with which every asset is priced. The paper fixes it at 1.5."""

    window_months: int = Field(default=120, ge=12)
    """The months of returns, ending at the as-of date, from which scales are estimated."""

    min_months: int = Field(default=36, ge=12)
    """With fewer returns than this in the window, there is no estimate."""

    @model_validator(mode="after")
    def _window_holds_the_minimum(self) -> Self:
        if self.min_months > self.window_months:
            raise ValueError(f"window_months should be at least min_months, {self.min_months}")
        return self


class McCulloch1985Settings(Section):
    theta: float | None = Field(default=None, gt=0, lt=1)
    """The share of the latest error in each weight. Unset, it is estimated for each maturity;
    the paper offers 1/6 as a common value."""

    min_months: int = Field(default=60, ge=24)
    """With fewer returns than this, after the 12 that start the weights, there is no estimate."""
