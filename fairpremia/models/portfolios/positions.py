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
from fairpremia.models.portfolios.results import Texts, add_note, percent
from fairpremia.vocabulary import Status

_ROUNDING = 1e-9
_FEW_HOLDINGS = 0.25
_WRONG_UNIT = 0.002
_MOSTLY_CASH = "holdings list only {} of assets, and the rest count as cash"
_IN_THOUSANDS = (
    "holdings are under 0.2% of assets, so they may be in thousands; give both in one unit, or "
    "list the rest as cash"
)
_NO_CAPITAL = "capital is at or below zero"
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
class Books:
    sheets: pd.DataFrame
    """One row a bank. ``problem`` says why its holdings cannot be used, ``refusal`` why its balance
    sheet cannot, and ``doubt`` what is odd in it. Each is otherwise empty."""
    holdings: pd.DataFrame
    """``bank`` is a position in ``sheets``. Each bank's rows are together, in a fixed order."""

    def __len__(self) -> int:
        return len(self.sheets)

    def take(self, banks: Ints) -> "Books":
        """The banks at these positions, which must ascend."""
        if len(banks) == len(self):
            return self
        held = self.holdings[np.isin(self.holdings["bank"], banks)]
        held = held.assign(bank=np.searchsorted(banks, held["bank"]))
        return Books(self.sheets.iloc[banks].reset_index(drop=True), held)


@dataclass(frozen=True)
class Positions:
    portfolios: Portfolios
    risk: pd.DataFrame
    """One row a bank, in the columns of ``bank_risk`` that need no estimator."""

    @property
    def measurable(self) -> Ints:
        """The banks whose exposure is known, the insolvent among them."""
        return np.flatnonzero(self.risk["duration_gap_years"].notna())


def positions_of(books: Books, curves: Curves, mortgage: MortgageTerms) -> Positions:
    sheets = books.sheets
    assets, liabilities = (sheets[f"total_{side}"].to_numpy() for side in ("assets", "liabilities"))
    note: Texts = sheets["doubt"].to_numpy(object, copy=True)
    note[note == ""] = None
    books, listed = _within_balance_sheet(books, note)
    portfolios = _portfolios(books, books.holdings["amount"].to_numpy(), mortgage)
    has_holdings, listed_share = listed > 0, share_of(listed, assets)
    for bank in np.argwhere(has_holdings & (listed_share < _FEW_HOLDINGS)):
        add_note(note, bank, _MOSTLY_CASH.format(percent(listed_share[bank].item())))

    loss = held_to_maturity_loss(sheets["htm_cost"].to_numpy(), sheets["htm_fair_value"].to_numpy())
    basis = np.where(np.isnan(loss), "book", "htm")
    asset_loss = net_loss = np.nan_to_num(loss)
    duration, gap = np.full((2, len(books)), np.nan)
    if curves.current is not None:
        duration, gap = np.where(has_holdings, portfolios.durations(curves.current), np.nan)
    if curves.current is not None and curves.bought_on is not None:
        at_cost, overstated = _carried_at_cost(books)
        shares_lost = _portfolios(books, at_cost, mortgage).losses(curves.bought_on, curves.current)
        asset_loss, net_loss = np.where(has_holdings, assets * shares_lost, net_loss)
        basis = np.where(has_holdings, "marked", basis)
        add_note(note, has_holdings & overstated & (asset_loss > 0), _OVERSTATED)

    capital = capital_after(assets, liabilities, asset_loss, net_loss)
    status, reason = _verdicts(books, capital, listed_share, curves.lacking)
    for bank in np.argwhere((status == Status.INSOLVENT) & (sheets["problem"] != "").to_numpy()):
        add_note(note, bank, sheets["problem"].iloc[bank.item()])
    risk = {
        "balance_sheet_date": sheets["date"],
        "total_assets": assets,
        "liabilities": liabilities,
        "book_capital_ratio": share_of(assets - liabilities, assets),
        "capital_ratio": capital.ratio,
        "capital_basis": basis,
        "unrecognised_loss": capital.loss,
        "shortfall": np.where(status == Status.INSOLVENT, np.abs(capital.amount), np.nan),
        "holdings_share": np.where(sheets["problem"] == "", listed_share, np.nan),
        "asset_duration_years": duration,
        "duration_gap_years": gap,
        "status": status,
        "reason": reason,
        "note": note,
    }
    return Positions(portfolios, pd.DataFrame(risk))


def _within_balance_sheet(books: Books, note: Texts) -> tuple[Books, Floats]:
    """Scale down a side's holdings that exceed its total. Also returns the assets as listed."""
    held = books.holdings
    owner, owed = held["bank"].to_numpy(), (held["kind"] == "term_deposit").to_numpy()
    scale, listed = np.ones(len(held)), {}
    for rows, parts, side in (
        (~owed, "holdings", "assets"),
        (owed, "term deposits", "liabilities"),
    ):
        listed[side] = _by_bank(books, held["amount"].to_numpy() * rows)
        ratio = share_of(listed[side], books.sheets[f"total_{side}"].to_numpy())
        over = ratio > 1 + _ROUNDING
        scale[rows] = np.where(over, ratio, 1)[owner[rows]]
        for bank in np.argwhere(over):
            excess = percent(ratio[bank].item() - 1)
            add_note(note, bank, f"{parts} exceed total {side} by {excess}, and are scaled to fit")
    scaled = {name: held[name] / scale for name in ("amount", "securities_amount")}
    return Books(books.sheets, held.assign(**scaled)), listed["assets"]


def _portfolios(books: Books, amounts: Floats, mortgage: MortgageTerms) -> Portfolios:
    held = books.holdings
    bank = held["bank"].to_numpy()
    shares = np.nan_to_num(share_of(amounts, books.sheets["total_assets"].to_numpy()[bank]))
    return Portfolios.of(len(books), bank, held["kind"], held["maturity_years"], shares, mortgage)


def _carried_at_cost(books: Books) -> tuple[Floats, Bools]:
    """Each holding less its part in the securities available for sale, and who hides that part."""
    held = books.holdings
    securities = np.minimum(held["securities_amount"], held["amount"]).to_numpy()
    for_sale, all_securities = (
        books.sheets["afs_fair_value"].to_numpy(),
        _by_bank(books, securities),
    )
    share = np.nan_to_num(share_of(for_sale, all_securities)).clip(max=1)
    unknown = np.isnan(for_sale) | ((for_sale > 0) & (all_securities == 0))
    return held["amount"].to_numpy() - share[held["bank"]] * securities, unknown


def _by_bank(books: Books, amounts: Floats) -> Floats:
    return np.bincount(books.holdings["bank"], amounts, minlength=len(books)).astype(float)


def _verdicts(
    books: Books, capital: Capital, listed_share: Floats, lacking: str
) -> tuple[Texts, Texts]:
    """Each bank's status and reason: those of the first rule that it meets.

    Insolvency needs the balance sheet alone, so no trouble with the holdings can hide it.
    """
    sheets, short = books.sheets, Status.INSUFFICIENT_DATA
    refusal, problem = (sheets[name].to_numpy(dtype=object) for name in ("refusal", "problem"))
    # A call report gives its holdings and its assets in one unit, so a tiny share there is real.
    own_file = _by_bank(books, books.holdings["from_call_report"].to_numpy(float)) == 0
    has_assets = sheets["total_assets"] > 0
    no_liabilities = ~(sheets["total_liabilities"] > 0) | (capital.ratio >= 1)
    rules = [
        (refusal != "", short, refusal),
        (has_assets & ~no_liabilities & (capital.amount <= 0), Status.INSOLVENT, _NO_CAPITAL),
        (problem != "", short, problem),
        (sheets["total_assets"].isna(), short, "the balance sheet lacks total_assets"),
        (sheets["total_assets"] == 0, short, "the balance sheet shows no assets"),
        (sheets["total_liabilities"].isna(), short, _NO_CAPITAL_REPORTED),
        (no_liabilities, short, "the balance sheet shows no liabilities"),
        (~(listed_share > 0), short, "no asset holdings are reported at the balance sheet's date"),
        (own_file & (listed_share < _WRONG_UNIT), short, _IN_THOUSANDS),
        (np.full(len(sheets), bool(lacking)), short, lacking),
    ]
    met = [np.asarray(rule) for rule, _, _ in rules]
    status = np.select(met, [str(status) for _, status, _ in rules], str(Status.OK))
    reasons = [np.asarray(reason, dtype=object) for _, _, reason in rules]
    return status.astype(object), np.select(met, reasons, np.array(None))
