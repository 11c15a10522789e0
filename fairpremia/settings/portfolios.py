"""Lane and Golen's simulation, and how a balance sheet becomes a portfolio."""

import math
from datetime import date
from typing import Annotated, Literal

from pydantic import Field, field_validator

from fairpremia.settings.section import Section

_Years = Annotated[float, Field(ge=0, le=100)]
_WholeYears = Annotated[int, Field(ge=1, le=30)]
_Share = Annotated[float, Field(ge=0, le=1)]


class LaneGolenSettings(Section):
    dynamics: Literal["noise", "arma"] = "noise"
    """How each component moves: as independent `noise`, or as a fitted `arma` process."""

    examination_months: int = Field(default=12, ge=6, le=24, multiple_of=6)
    """Months until the bank is examined: 6, 12, 18 or 24. Insolvency counts only then."""

    paths: int = Field(default=20_000, ge=20_000, le=200_000)
    """Simulated paths at each date. Time and memory grow in proportion."""

    sample_tail: bool = True
    """Send some paths far into the tail and weight them down, so that a sound bank's premium is
    measured. If false, paths are drawn plainly, as in the paper."""

    drift: bool = True
    """Add each forward rate's mean change over the window to every step, as the paper does.
    If false, forward rates are expected to stay as they are."""

    window_months: int = Field(default=185, ge=36)
    """The monthly changes, ending at the as-of date, from which the components are estimated."""

    min_months: int = Field(default=60, ge=36)
    """With fewer changes than this in the window, there is no estimate."""

    long_spread: float = Field(default=0.005, ge=-0.05, le=0.05)
    """Past the end of a simulated curve, yields rise at the pace that adds this much, as a
    decimal, between 12 and 30 years."""

    municipal_step: Literal["quarterly", "monthly"] = "quarterly"
    """The step over which municipal yields are regressed on government ones, and then moved."""

    municipal_funding: Literal["bills", "municipal"] = "bills"
    """The rate at which municipal bonds are financed and their coupons reinvested."""

    municipal_weights: tuple[tuple[_WholeYears, _Share], ...] = (
        (1, 0.25),
        (5, 0.25),
        (10, 0.25),
        (20, 0.25),
    )
    """The average municipal portfolio, as [years, weight] pairs. The default is this project's:
    the paper's own table was not available."""

    mortgage_years: _WholeYears = 20
    """The remaining term of the mortgage pool that the mixed bank holds."""

    @field_validator("municipal_weights")
    @classmethod
    def _add_up(cls, pairs: tuple[tuple[int, float], ...]) -> tuple[tuple[int, float], ...]:
        if not math.isclose(sum(weight for _, weight in pairs), 1, abs_tol=1e-6):
            raise ValueError("the weights should add up to 1, as in [[5, 0.4], [10, 0.6]]")
        return pairs


class HoldingsSettings(Section):
    bucket_years: tuple[_Years, _Years, _Years, _Years, _Years, _Years] = (
        0.125,
        0.625,
        2,
        4,
        10,
        20,
    )
    """Where a call report's six buckets of securities and loans stand: up to 3 months, 3 to 12
    months, 1 to 3 years, 3 to 5, 5 to 15, and over 15."""

    other_mbs_years: tuple[_Years, _Years] = (1.5, 6)
    """Where its other mortgage securities stand: an average life up to 3 years, and over."""

    time_deposit_years: tuple[_Years, _Years, _Years, _Years] = (0.125, 0.625, 2, 4)
    """Where its time deposits stand: up to 3 months, 3 to 12 months, 1 to 3 years, and over."""

    other_loans_kind: Literal["amortized", "par", "mortgage", "discount"] = "amortized"
    """The cash flows of its loans other than home mortgages. This choice moves premia a lot."""

    net_term_deposits: bool = True
    """Let term deposits offset the assets' risk. If false, all liabilities are due on demand."""

    prepayment_rate: float = Field(default=0.08, ge=0, lt=1)
    """The share of a mortgage pool's balance that is prepaid in a year, whatever rates do."""

    default_rate: float = Field(default=0, ge=0, lt=1)
    """The share that defaults in a year. It shortens the expected cash flows, and adds no risk."""

    loss_given_default: float = Field(default=0.25, ge=0, le=1)
    """The share of a defaulted balance that is not recovered."""


class CapitalSettings(Section):
    marked_from: date | None = None
    """Suppose that the holdings stood at par on this day's curve, and deduct from capital their
    loss since. Unset, only the reported loss on held-to-maturity securities is deducted."""

    target_premium_bp: float = Field(default=100 / 12, ge=1e-3, le=1e4)
    """The premium for which bank_risk gives the adequate capital; by default 1/12 of 1%."""
