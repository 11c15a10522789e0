"""From what banks reported to what is priced: weights, capital at market value, and a status."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Bools, Floats, Ints
from fairpremia.models.instruments import MortgageTerms
from fairpremia.models.portfolios.capital import (
    Capital,
    capital_after,
    held_to_maturity_loss,
    share_of,
)
from fairpremia.models.portfolios.holdings import Portfolios
from fairpremia.models.portfolios.results import Texts, add_note
from fairpremia.vocabulary import Status

_NO_CAPITAL_REPORTED = "the bank reports no capital of its own, as with a foreign bank's branch"
_OVERSTATED = (
    "the marked loss is overstated: securities available for sale are not reported apart, "
    "and book equity already holds their loss"
)


@dataclass(frozen=True)
class Curves:
    """Each is ``ln(discount)`` at 0, 1, ... months, or None."""

    current: Floats | None
    bought_on: Floats | None = None
    """The curve of ``capital.marked_from``, if the holdings are to be marked."""
    lacking: str = ""
    """Why no bank can be priced."""


@dataclass(frozen=True)
class Positions:
    portfolios: Portfolios
    risk: pd.DataFrame
    """One row a bank, in the columns of ``bank_risk`` that need no estimator."""

    @property
    def measurable(self) -> Ints:
        """The banks whose exposure is known, the insolvent among them."""
        return np.flatnonzero(self.risk["duration_gap_years"].notna())


def positions_of(
    sheets: pd.DataFrame, holdings: pd.DataFrame, curves: Curves, mortgage: MortgageTerms
) -> Positions:
    """``sheets`` has a row a bank, and the column ``bank`` of ``holdings`` is a position in it."""
    assets, liabilities = (sheets[f"total_{side}"].to_numpy() for side in ("assets", "liabilities"))
    portfolios = _portfolios(sheets, holdings, holdings["amount"].to_numpy(), mortgage)
    listed = _by_bank(
        sheets, holdings, holdings["amount"].where(holdings["kind"] != "term_deposit", 0)
    )
    has_holdings = listed > 0

    loss = held_to_maturity_loss(sheets["htm_cost"].to_numpy(), sheets["htm_fair_value"].to_numpy())
    basis = np.where(np.isnan(loss), "book", "htm")
    asset_loss = net_loss = np.nan_to_num(loss)
    note: Texts = np.full(len(sheets), None)
    duration, gap = np.full((2, len(sheets)), np.nan)
    if curves.current is not None:
        duration, gap = np.where(has_holdings, portfolios.durations(curves.current), np.nan)
    if curves.current is not None and curves.bought_on is not None:
        at_cost, overstated = _carried_at_cost(sheets, holdings)
        shares_lost = _portfolios(sheets, holdings, at_cost, mortgage).losses(
            curves.bought_on, curves.current
        )
        asset_loss, net_loss = np.where(has_holdings, assets * shares_lost, net_loss)
        basis = np.where(has_holdings, "marked", basis)
        add_note(note, has_holdings & overstated & (asset_loss > 0), _OVERSTATED)

    capital = capital_after(assets, liabilities, asset_loss, net_loss)
    status, reason = _verdicts(sheets, capital, has_holdings, curves.lacking)
    risk = {
        "balance_sheet_date": sheets["date"],
        "total_assets": assets,
        "liabilities": liabilities,
        "book_capital_ratio": share_of(assets - liabilities, assets),
        "capital_ratio": capital.ratio,
        "capital_basis": basis,
        "unrecognised_loss": capital.loss,
        "shortfall": np.where(status == Status.INSOLVENT, np.abs(capital.amount), np.nan),
        "holdings_share": np.where(sheets["problem"] == "", share_of(listed, assets), np.nan),
        "asset_duration_years": duration,
        "duration_gap_years": gap,
        "status": status,
        "reason": reason,
        "note": note,
    }
    return Positions(portfolios, pd.DataFrame(risk))


def _portfolios(
    sheets: pd.DataFrame, held: pd.DataFrame, amounts: Floats, mortgage: MortgageTerms
) -> Portfolios:
    bank = held["bank"].to_numpy()
    shares = np.nan_to_num(share_of(amounts, sheets["total_assets"].to_numpy()[bank]))
    return Portfolios.of(len(sheets), bank, held["kind"], held["maturity_years"], shares, mortgage)


def _carried_at_cost(sheets: pd.DataFrame, held: pd.DataFrame) -> tuple[Floats, Bools]:
    """Each holding less its part in the securities available for sale, and who hides that part."""
    securities = np.minimum(held["securities_amount"], held["amount"]).to_numpy()
    for_sale, all_securities = (
        sheets["afs_fair_value"].to_numpy(),
        _by_bank(sheets, held, securities),
    )
    share = np.nan_to_num(share_of(for_sale, all_securities)).clip(max=1)
    unknown = np.isnan(for_sale) | ((for_sale > 0) & (all_securities == 0))
    return held["amount"].to_numpy() - share[held["bank"]] * securities, unknown


def _by_bank(sheets: pd.DataFrame, held: pd.DataFrame, amounts: Floats) -> Floats:
    return np.bincount(held["bank"], amounts, minlength=len(sheets)).astype(float)


def _verdicts(
    sheets: pd.DataFrame, capital: Capital, has_holdings: Bools, lacking: str
) -> tuple[Texts, Texts]:
    """Each bank's status and reason: those of the first rule that it meets."""
    short, problem = Status.INSUFFICIENT_DATA, sheets["problem"].to_numpy(dtype=object)
    no_liabilities = ~(sheets["total_liabilities"] > 0) | (capital.ratio >= 1)
    rules = [
        (problem != "", short, problem),
        (sheets["total_assets"] == 0, short, "the balance sheet shows no assets"),
        (sheets["total_liabilities"].isna(), short, _NO_CAPITAL_REPORTED),
        (no_liabilities, short, "the balance sheet shows no liabilities"),
        (capital.amount <= 0, Status.INSOLVENT, "capital is at or below zero"),
        (~has_holdings, short, "no asset holdings are reported at the balance sheet's date"),
        (np.full(len(sheets), bool(lacking)), short, lacking),
    ]
    met = [np.asarray(rule) for rule, _, _ in rules]
    status = np.select(met, [str(status) for _, status, _ in rules], str(Status.OK))
    reasons = [np.asarray(reason, dtype=object) for _, _, reason in rules]
    return status.astype(object), np.select(met, reasons, np.array(None))
