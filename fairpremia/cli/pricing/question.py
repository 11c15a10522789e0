"""What the user asks: a portfolio, and which of its premium, capital and maturity is unknown."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import click

from fairpremia.cli.pricing.terms import parse_ratio, parse_years
from fairpremia.errors import UsageError
from fairpremia.models.mcculloch.estimates import AchEstimates, Estimates
from fairpremia.models.mcculloch.portfolio import (
    MAX_MATURITY_YEARS,
    SHARE_ROUNDING,
    Holding,
    Portfolio,
)
from fairpremia.models.mcculloch.what_if import adequate_capital, longest_maturity, price_portfolio

_EXAMPLE = "fairpremia price par:5y --capital 7%"
_TARGETS = "--target-premium or --target-failure-rate"
_LONGEST = "max"

Written = tuple[Holding, bool]
"""A holding, and whether its share was given."""


@dataclass(frozen=True)
class Question:
    portfolio: Portfolio
    stretched: int | None
    """The index of the asset whose longest maturity is wanted."""
    capital_ratio: float | None
    premium_bp: float | None
    failure_rate: float | None
    independent: bool
    deductible: float
    merton_variance: float | None
    about_cash: bool

    def __post_init__(self) -> None:
        n_targets = (self.premium_bp is not None) + (self.failure_rate is not None)
        if n_targets > 1:
            raise UsageError(f"Give {_TARGETS}, not both.")
        if self.stretched is not None and (self.capital_ratio is None or not n_targets):
            raise UsageError(f"To find the longest maturity, give --capital, and {_TARGETS}.")
        if self.capital_ratio is None and not n_targets:
            raise UsageError(
                f"Give the bank's capital, as in --capital 7%. Or give {_TARGETS} to learn how "
                "much it needs."
            )
        if n_targets and self.capital_ratio is not None and self.stretched is None:
            raise UsageError(
                "The target leaves nothing to find. Drop --capital to find the capital needed, "
                f"or write a maturity as {_LONGEST}, as in par:{_LONGEST}, to find the longest."
            )

    def answer(self, estimates: Estimates) -> dict[str, Any]:
        """Find the unknown, and price the bank that results."""
        terms: dict[str, Any] = {"independent": self.independent, "deductible": self.deductible}
        target: dict[str, Any] = {"premium_bp": self.premium_bp, "failure_rate": self.failure_rate}
        portfolio, capital_ratio = self.portfolio, self.capital_ratio
        found: dict[str, Any] = {}
        notes = []
        if capital_ratio is None:
            capital_ratio = adequate_capital(estimates, portfolio, **target, **terms)
            found["adequate_capital_ratio"] = capital_ratio
            if capital_ratio == 0:
                return found | {"notes": ["Any capital at all meets the target."]}
        elif self.stretched is not None:
            years = found["longest_maturity_years"] = longest_maturity(
                estimates, portfolio, capital_ratio, asset_index=self.stretched, **target, **terms
            )
            portfolio = portfolio.with_maturity(self.stretched, years)
            if years == MAX_MATURITY_YEARS:
                notes.append(f"The target holds even at {years:g} years, the longest priced.")
        quote = price_portfolio(
            estimates, portfolio, capital_ratio, merton_variance=self.merton_variance, **terms
        )
        found |= asdict(quote) | {"capital_ratio": capital_ratio, "notes": [*notes, *quote.notes]}
        if isinstance(estimates, AchEstimates):
            found["duration_gap_years"] = estimates.duration_gap_years(portfolio)
        if not self.about_cash:
            del found["cash_break_even_bp"]
        return found


def read_portfolio(
    assets: Sequence[str], liabilities: Sequence[str], cash: float | None
) -> tuple[Portfolio, int | None]:
    """The portfolio, and the index of the asset whose maturity is written as ``max``."""
    if not assets:
        raise UsageError(
            f"Name at least one asset, as in `{_EXAMPLE}`, or a --bank. --help has more examples."
        )
    owned, owed, stretched = read_holdings(assets, liabilities, cash)
    portfolio = Portfolio(_shared_out(owned, 1 - (cash or 0)), _shared_out(owed, 1))
    return _with_cash(portfolio, cash), stretched


def read_holdings(
    assets: Sequence[str], liabilities: Sequence[str], cash: float | None
) -> tuple[list[Written], list[Written], int | None]:
    """The assets, the liabilities, and the index of the asset whose maturity is ``max``."""
    if cash is not None and not 0 <= cash < 1:
        raise UsageError(f"--cash must be at least 0% and under 100%, not {100 * cash:g}%.")
    stretched = [i for i, text in enumerate(assets) if text.lower().split(":")[1:2] == [_LONGEST]]
    if len(stretched) > 1:
        raise UsageError(f"Only one asset's maturity can be {_LONGEST}.")
    owned = [_read_holding(text, is_asset=True) for text in assets]
    owed = [_read_holding(text, is_asset=False) for text in liabilities]
    return owned, owed, stretched[0] if stretched else None


def _read_holding(text: str, *, is_asset: bool) -> Written:
    parts = text.lower().split(":") if is_asset else ["discount", *text.split(":")]
    try:
        if parts[0] == "cash":
            raise UsageError("Give cash as an option, as in --cash 10%.")
        if len(parts) not in (2, 3):
            form = "KIND:MATURITY[:SHARE], as in par:5y" if is_asset else "MATURITY[:SHARE]"
            raise UsageError(f"Write it as {form}.")
        kind, maturity, *share = parts
        years = MAX_MATURITY_YEARS if is_asset and maturity == _LONGEST else parse_years(maturity)
        return Holding(kind, years, *map(parse_ratio, share)), bool(share)
    except (click.BadParameter, UsageError) as error:
        side = "asset" if is_asset else "liability"
        raise UsageError(f"Cannot read the {side} {text!r}. {error}") from None


def _shared_out(read: Sequence[Written], total: float) -> list[Holding]:
    """Holdings without a share split what the others leave of ``total``."""
    n_open = sum(not given for _, given in read)
    left = total - sum(holding.share for holding, given in read if given)
    if n_open and left <= SHARE_ROUNDING:
        raise UsageError("The shares given leave nothing for the holdings that have none.")
    return [holding if given else replace(holding, share=left / n_open) for holding, given in read]


def _with_cash(portfolio: Portfolio, cash: float | None) -> Portfolio:
    """The assets' shares may be of the whole bank, or of the part that is not cash."""
    listed = sum(asset.share for asset in portfolio.assets)
    if cash is None or math.isclose(listed + cash, 1):
        return portfolio
    if not math.isclose(listed, 1):
        raise UsageError(
            f"The assets' shares add up to {100 * listed:g}%, which leaves {100 * (1 - listed):g}% "
            f"in cash, not {100 * cash:g}%. Change the shares, or drop --cash."
        )
    return portfolio.with_cash(cash)
