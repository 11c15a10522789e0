"""The balance sheet that a what-if question is about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from fairpremia.errors import UsageError
from fairpremia.models.mcculloch.returns import ASSETS, MONTH

KINDS = (*ASSETS, "mortgage", "municipal")
MAX_MATURITY_YEARS = 30.0
SHARE_ROUNDING = 1e-9


@dataclass(frozen=True)
class Holding:
    """One kind of claim at one maturity. A variable-rate loan matures at its next reset."""

    kind: str
    """``discount`` pays once, ``par`` pays coupons and then its principal, and ``amortized``
    pays in level instalments. ``mortgage`` is an amortized pool that is also prepaid, and
    ``municipal`` is priced as ``par``."""
    maturity_years: float
    share: float = 1.0
    """Of its side of the balance sheet, at market value."""

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            nearest = get_close_matches(str(self.kind), KINDS, n=1)
            cure = f"Did you mean {nearest[0]}?" if nearest else f"Use {', '.join(KINDS)}."
            raise UsageError(f"{self.kind!r} is not a kind of asset. {cure}")
        if not 0 < self.maturity_years <= MAX_MATURITY_YEARS:
            raise UsageError(
                f"A maturity must be above 0 and at most {MAX_MATURITY_YEARS:g} years, "
                f"not {self.maturity_years:g}."
            )
        if not 0 <= self.share <= 1:
            raise UsageError(f"A share must be from 0 to 1, not {self.share:g}.")

    @property
    def first_payment_years(self) -> float:
        return self.maturity_years if self.kind == "discount" else 0.0


@dataclass(frozen=True)
class Portfolio:
    """Assets not listed are cash, and liabilities not listed are payable on demand."""

    assets: Sequence[Holding]
    liabilities: Sequence[Holding] = ()
    """Term liabilities. Each pays once, so its kind is ``discount``."""

    def __post_init__(self) -> None:
        for side in ("assets", "liabilities"):
            object.__setattr__(self, side, tuple(getattr(self, side)))
            total = sum(holding.share for holding in getattr(self, side))
            if total > 1 + SHARE_ROUNDING:
                raise UsageError(f"The shares of the {side} add up to {100 * total:g}%, over 100%.")
        if any(liability.kind != "discount" for liability in self.liabilities):
            raise UsageError("A term liability pays once, so its kind must be discount.")

    def with_cash(self, share: float) -> "Portfolio":
        """Turn ``share`` of every asset into cash reserves (McCulloch 1981, equation 20)."""
        if not 0 <= share <= 1:
            raise UsageError(f"The cash share must be from 0 to 1, not {share:g}.")
        kept = [replace(asset, share=asset.share * (1 - share)) for asset in self.assets]
        return replace(self, assets=kept)

    def with_maturity(self, asset_index: int, maturity_years: float) -> "Portfolio":
        """Change the maturity of ``assets[asset_index]``."""
        if not 0 <= asset_index < len(self.assets):
            raise UsageError(f"The portfolio has no asset at index {asset_index}.")
        assets = list(self.assets)
        assets[asset_index] = replace(assets[asset_index], maturity_years=maturity_years)
        return replace(self, assets=assets)

    def sides(self) -> tuple[list[Holding], list[Holding]]:
        """The assets and the liabilities, each made whole by what is not listed.

        Cash and demand deposits stand at one month, within which no return is a surprise.
        """
        return _made_whole(self.assets), _made_whole(self.liabilities)

    @property
    def payments_overlap(self) -> bool:
        """Whether neither side is paid in full before the other's first payment."""
        assets, liabilities = self.sides()
        return not (_ends_before(assets, liabilities) or _ends_before(liabilities, assets))


def _made_whole(holdings: Sequence[Holding]) -> list[Holding]:
    rest = Holding("discount", MONTH, max(1 - sum(holding.share for holding in holdings), 0))
    return [holding for holding in (*holdings, rest) if holding.share > SHARE_ROUNDING]


def _ends_before(early: Sequence[Holding], late: Sequence[Holding]) -> bool:
    last = max(holding.maturity_years for holding in early)
    return last <= max(min(holding.first_payment_years for holding in late), MONTH)
