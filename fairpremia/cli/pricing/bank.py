"""A real bank as the starting point of a what-if question."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from fairpremia.answers.finding import KnownBank, find_bank
from fairpremia.answers.holdings import priced_holdings
from fairpremia.answers.selection import choose_date, read_month, version_settings
from fairpremia.answers.wording import CAPITAL_BASES, basis_points, counted
from fairpremia.cli.pricing.question import Written, read_holdings
from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.mcculloch.portfolio import (
    MAX_MATURITY_YEARS,
    SHARE_ROUNDING,
    Holding,
    Portfolio,
)
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published, records

_PUBLISHED = """
    SELECT estimator, premium_bp FROM premia
    WHERE bank_id = ? AND as_of = ? AND starts_with(estimator, 'mcculloch') AND status = 'ok'
    ORDER BY estimator
"""


@dataclass(frozen=True)
class RealBank:
    bank: KnownBank
    as_of: date
    portfolio: Portfolio
    """The shares of both sides are of total assets."""
    capital_ratio: float
    capital_basis: str
    liabilities_ratio: float
    n_shortened: int
    """Holdings longer than a what-if can price."""
    published_bp: Mapping[str, float]

    def description(self) -> str:
        listed = sum(asset.share for asset in self.portfolio.assets)
        text = (
            f"{self.bank} at {self.as_of}\n"
            f"Holdings at risk cover {listed:.0%} of its assets. Its capital is "
            f"{self.capital_ratio:.2%}: {CAPITAL_BASES[self.capital_basis]}."
        )
        if self.n_shortened:
            longest = f"{MAX_MATURITY_YEARS:g} years"
            text += f"\n{counted(self.n_shortened, 'holding')} beyond {longest} stand at {longest}."
        if self.published_bp:
            figures = (f"{basis_points(bp)} bp by {name}" for name, bp in self.published_bp.items())
            text += f"\nAs it stands, its interest-rate risk is worth {' and '.join(figures)}."
        return text

    def positive_capital_ratio(self) -> float:
        if not self.capital_ratio > 0:
            raise EstimationError(
                f"{self.bank} has no capital at {self.as_of} ({self.capital_ratio:.2%}), so it has "
                "no premium. Give it some with --capital, or ask what it needs with "
                "--target-premium."
            )
        return self.capital_ratio

    def changed(
        self, assets: Sequence[str], liabilities: Sequence[str], cash: float | None
    ) -> tuple[Portfolio, int | None]:
        """Make room for new holdings by shrinking all else on their side in proportion.

        Also returns the index of the asset whose maturity is written as ``max``.
        """
        owned, owed, stretched = read_holdings(assets, liabilities, cash)
        if not all(given for _, given in (*owned, *owed)):
            raise UsageError(
                "With --bank, give each new holding its share, as in par:5y:10% or "
                "--liability 2y:10%. The bank's other holdings shrink to make room."
            )
        portfolio = Portfolio(
            _with_room(owned, self.portfolio.assets, "assets", more=cash or 0),
            _with_room(owed, self.portfolio.liabilities, "liabilities", of=self.liabilities_ratio),
        )
        return portfolio, stretched


def read_bank(home: Home, query: str, month: date | None) -> RealBank:
    wanted = read_month(f"{month:%Y-%m}" if month else None)
    with open_published(home) as connection:
        bank, _ = find_bank(connection, query, wanted)
        reports = records(connection, "FROM bank_risk WHERE bank_id = ?", [bank.bank_id])
        by_date = {row["as_of"]: row for row in reports}
        if not by_date:
            raise EstimationError(
                f"{bank} was not priced from holdings, so there is nothing to start from. "
                f"`fairpremia bank {bank.bank_id}` shows what is known, and its company's banks."
            )
        risk = by_date[choose_date(list(by_date), wanted, f"{bank} was not priced")]
        settings = version_settings(connection).holdings
        held = priced_holdings(connection, risk["as_of"], settings, bank.bank_id)
        published = connection.execute(_PUBLISHED, [bank.bank_id, risk["as_of"]]).fetchall()
    if risk["duration_gap_years"] is None or risk["capital_ratio"] is None:
        raise EstimationError(f"{bank} cannot be priced at {risk['as_of']}: {risk['reason']}.")

    held = held[(held["kind"] != "cash") & (held["maturity_years"] > 0)]
    sides: tuple[list[Holding], list[Holding]] = [], []
    for row in held.itertuples():
        owed = row.kind == "term_deposit"
        years = min(row.maturity_years, MAX_MATURITY_YEARS)
        sides[owed].append(Holding("discount" if owed else row.kind, years, min(row.share, 1)))
    return RealBank(
        bank,
        risk["as_of"],
        Portfolio(*sides),
        risk["capital_ratio"],
        risk["capital_basis"],
        risk["liabilities"] / risk["total_assets"],
        n_shortened=int((held["maturity_years"] > MAX_MATURITY_YEARS).sum()),
        published_bp=dict(published),
    )


def _with_room(
    new: Sequence[Written], old: Sequence[Holding], side: str, *, more: float = 0, of: float = 1
) -> list[Holding]:
    taken = more + sum(holding.share for holding, _ in new)
    if taken > 1 + SHARE_ROUNDING:
        raise UsageError(f"The new {side} add up to {100 * taken:g}%, over 100%.")
    added = [replace(holding, share=holding.share * of) for holding, _ in new]
    return added + [replace(holding, share=holding.share * max(1 - taken, 0)) for holding in old]
