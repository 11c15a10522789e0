"""What the estimator needs to know about each bank, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from fairpremia.models.arrays import Bools, Floats, Ints
from fairpremia.models.instruments import Instrument

Mix = Mapping[Instrument, float]
GROUPS = ("securities", "home loans", "other loans")


@dataclass(frozen=True)
class CallReports:
    """One element a bank, in whole currency units. Only the two ``htm`` figures may be NaN."""

    total_assets: Floats
    equity: Floats
    tier1_capital: Floats
    intangibles: Floats
    annual_income: Floats
    """Net income for the year to date, at a yearly rate."""
    deposits: Floats
    core_deposits: Floats
    brokered_deposits: Floats
    uninsured_deposits: Floats
    cash: Floats
    """With federal funds sold and reverse repos."""
    securities: Floats
    htm_cost: Floats
    htm_fair_value: Floats
    loans: Floats
    construction_loans: Floats
    troubled_assets: Floats
    """Non-current loans and foreclosed property."""
    instruments: tuple[Instrument, ...]
    securities_held: Floats
    """(banks, instruments), adding up to ``securities``. See `spread_over`."""
    loans_held: Floats
    """(banks, instruments), adding up to ``loans``."""

    def __len__(self) -> int:
        return len(self.total_assets)

    @property
    def liabilities(self) -> Floats:
        return self.total_assets - self.equity

    @property
    def has_fair_values(self) -> Bools:
        return ~np.isnan(self.htm_cost - self.htm_fair_value)

    def take(self, banks: Ints | Bools | slice) -> Self:
        """Some of the banks."""
        names = [field.name for field in fields(self) if field.name != "instruments"]
        return replace(self, **{name: getattr(self, name)[banks] for name in names})


def spread_over(totals: Floats, listed: Floats, usual: Floats) -> Floats:
    """Divide each bank's total among instruments, in the proportions of its ``listed`` amounts.

    ``listed`` is (banks, instruments). A bank that lists nothing takes the ``usual`` proportions.
    """
    amounts = np.nan_to_num(listed).clip(0)
    amounts = np.where(amounts.any(axis=1, keepdims=True), amounts, usual)
    # A running sum is unchanged by the zeros in columns that only other banks fill.
    return amounts * (totals.clip(0) / amounts.cumsum(axis=1)[:, -1])[:, None]


def usual_mixes(
    bucket_years: Sequence[float] = (0.125, 0.625, 2, 4, 10, 20),
    other_mbs_years: Sequence[float] = (1.5, 6),
    other_loans_kind: str = "amortized",
) -> tuple[Mix, ...]:
    """For each of `GROUPS`, the mean US bank's holdings at the end of 2021, in percent."""

    def mix(*parts: tuple[str, Sequence[float], Sequence[float]]) -> Mix:
        percent: dict[Instrument, float] = {}
        for kind, years, shares in parts:
            for months, share in zip(nearest_months(np.array(years)).tolist(), shares, strict=True):
                held = Instrument(kind, months)
                percent[held] = percent.get(held, 0) + share
        return percent

    return (
        mix(
            ("par", bucket_years, (5, 4, 10, 13, 25, 8)),
            ("mortgage", bucket_years, (1, 1, 0, 0, 11, 12)),
            ("par", other_mbs_years, (4, 6)),
        ),
        mix(("mortgage", bucket_years, (5, 9, 16, 22, 24, 24))),
        mix((other_loans_kind, bucket_years, (18, 14, 17, 24, 19, 8))),
    )


def nearest_months(maturity_years: Floats) -> Ints:
    """Half a month rounds up."""
    return np.floor(12 * maturity_years + 0.5).astype(np.int64)
