"""The estimators that work from stock prices."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from fairpremia.settings.section import Section


class MarketSettings(Section):
    forbearance: float = Field(default=0.97, ge=0.5, le=1)
    """A bank is closed when its assets fall below this share of its debt; 1 is no forbearance."""

    dividends: Literal["last_quarter", "last_year", "none"] = "last_quarter"
    """The dividends that leave the bank before the next audit: four times the last quarter's,
    the last year's (for banks that pay once or twice a year), or `none`."""

    min_quarter_returns: int = Field(default=30, ge=10, le=60)
    """With fewer daily returns than this in the last three months, there is no estimate."""

    small_below: float | None = Field(default=None, gt=0)
    """Book assets below which a bank is small. Unset: 10 billion, or the 1995 paper's limits
    from 1975 to 1989."""

    large_above: float | None = Field(default=None, gt=0)
    """Book assets above which a bank is large. Unset: 100 billion, or the 1995 paper's limits
    from 1975 to 1989."""

    @field_validator("dividends", mode="before")
    @classmethod
    def _none_is_a_choice(cls, value: object) -> object:
        """``--set`` reads the word none as no value."""
        return "none" if value is None else value

    @model_validator(mode="after")
    def _small_is_below_large(self) -> Self:
        if self.small_below and self.large_above and self.small_below > self.large_above:
            raise ValueError("small_below should not exceed large_above")
        return self


class RonnVermaSettings(Section):
    rates: Literal["deterministic", "stochastic"] = "deterministic"
    """`stochastic` adds the three-month bill's price volatility, and its correlation with the
    share, both over the last three months."""


class DmsSettings(Section):
    mean_reversion: float = Field(default=1.0, ge=0, le=20)
    """The short rate's q. The paper fixes it at 1."""

    rate_volatility: Literal["changes", "levels", "vasicek"] = "changes"
    """The short rate's v: from the bill rate's daily `changes`; from its `levels`, which gives
    the paper's printed figures; or `vasicek`, which takes both q and v from vasicek_fits."""

    rate_window: Literal["year", "quarter"] = "year"
    """The span from which v and equity's rate elasticity are measured. The paper takes a year;
    with `quarter` the equations always have a solution."""

    bill_is_short_rate: bool = True
    """Treat the three-month rate as the instantaneous rate, as the paper does. False scales
    v and equity's elasticity for the difference."""


class DuanSimonatoSettings(Section):
    quarter_end_returns: Literal["drop", "keep"] = "drop"
    """`drop` leaves out the returns across balance-sheet dates and share issues. `keep` is the
    paper's form, which counts each jump in debt as an asset return and so inflates risk."""

    standard_errors: Literal["two_step", "joint_hessian"] = "two_step"
    """`joint_hessian` is the paper's form, which sometimes gives no interval."""

    maturity: Literal["decreasing", "constant"] = "decreasing"
    """The time to the next audit falls from one year between balance sheets, or stays at one."""

    rate_source: Literal["bill_rates", "treasury_quotes"] = "bill_rates"
    """Step 1 reads the constant-maturity rate, or each day's quote of the bill nearest to three
    months, from which the price of rate risk is estimated too."""

    rate_window_years: int = Field(default=10, ge=1, le=100)
    """The years of bill prices, ending at the as-of date, that step 1 reads."""

    min_mean_reversion: float = Field(default=0.01, ge=1e-6, le=5)
    """The floor under q. Rates near zero can show no mean reversion at all."""

    rate_volatility: float | None = Field(default=None, gt=0, lt=1)
    """A v to use in place of the fitted one, which can be stale after a change of regime."""

    min_returns: int = Field(default=100, ge=30, le=240)
    """With fewer usable daily returns than this in the last year, there is no estimate."""
