"""Everything that is known about one bank at one date."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from fairpremia.answers.bank_text import describe
from fairpremia.answers.changes import changes, previous_date
from fairpremia.answers.company import company_members
from fairpremia.answers.dates import DateReader
from fairpremia.answers.finding import KnownBank
from fairpremia.answers.holdings import holdings_by_maturity
from fairpremia.answers.market import market_words
from fairpremia.answers.selection import choose_date
from fairpremia.answers.standing import fair_premia_sql, papers_notice, standing
from fairpremia.errors import EstimationError
from fairpremia.estimators import Estimator
from fairpremia.warehouse.reading import Connection, records, scalar
from fairpremia.warehouse.simulated import SIMULATED_NOTICE, has_simulated_inputs

Rows = Sequence[Mapping[str, Any]]

_HISTORY = """
    SELECT as_of, estimator, status, fair_premium_bp, fair_premium_amount, charged_bp,
           {rank} AS rank, if({rank} IS NULL, NULL, n_ranked) AS n_ranked, total_assets
    FROM {fair_premia} ORDER BY as_of
"""
_ESTIMATES = f"""
    SELECT bank_id, ticker, estimator, status, premium_bp,
           premium_bp * liabilities / 1e4 AS premium_amount, lower_bp, upper_bp, reason, note
    FROM premia WHERE as_of = ? AND list_contains(?, bank_id)
    ORDER BY bank_id, list_position({list(map(str, Estimator))}, estimator)
"""
_SHARE_PRICES = """
    SELECT as_of, equity_value, debt, sigma_v AS asset_volatility FROM structural_fits
    WHERE bank_id = ? AND estimator = ? AND as_of IN (?, ?) AND status = 'ok' ORDER BY as_of
"""
_CLOSED = "SELECT max(closing_date) FROM bank_failures WHERE cert = ?"


@dataclass(frozen=True, repr=False)
class BankProfile:
    """One bank at one date. Printed, it reads as ``fairpremia bank`` does."""

    bank_id: str
    bank_name: str | None
    as_of: date
    fair_premium_bp: float | None
    fair_premium_amount: float | None
    figures: Mapping[str, Any]
    """All of the bank's own figures: the premium's parts, capital, peers and source."""
    estimates: Rows
    """By each estimator."""
    holdings: Rows
    """By maturity."""
    changes: Rows
    """Since the quarter before, in the fair premium and in McCulloch 1985, by cause."""
    market: Sequence[str]
    """What rates did meanwhile, in words."""
    share_prices: Rows
    """For a listed company, what its share price implied then and now."""
    history: Rows
    company: Rows
    """The other banks and listed companies of the same holding company."""
    company_estimates: Rows
    """Those listed companies' estimates."""
    cautions: Sequence[str]

    def summary(self) -> str:
        return describe(self.to_dict())

    def to_dict(self) -> dict[str, Any]:
        """The figures, and then the lists. It is what ``--format json`` prints."""
        lists = {name: value for name, value in vars(self).items() if isinstance(value, list)}
        return {**self.figures, **lists}

    def to_frame(self) -> pd.DataFrame:
        """One row, with a column for each estimator and cause, as ``--format csv`` prints it."""
        row = dict(self.figures)
        row |= {f"{each['estimator']}_bp": each["premium_bp"] for each in self.estimates}
        for change in self.changes:
            row["previous_as_of"] = change["previous_as_of"]
            causes = {name: value for name, value in change.items() if name.endswith("_bp")}
            del causes["current_bp"]
            row |= {f"{change['figure']}_{name}": value for name, value in causes.items()}
        return pd.DataFrame([row | {"cautions": " ".join(self.cautions) or None}])

    def __repr__(self) -> str:
        return self.summary()


def profile(connection: Connection, bank: KnownBank, as_of: date | None = None) -> BankProfile:
    """By default, at the latest date at which the bank reported."""
    bank_id, notice = bank.bank_id, papers_notice(connection)
    query = _HISTORY.format(
        fair_premia=fair_premia_sql(connection, "bank_id = $1"),
        rank="NULL" if notice else "rank",  # the papers' would be among this bank alone
    )
    history = records(connection, query, [bank_id])
    if not history:
        raise EstimationError(
            f"{bank} last reported at {bank.last_date}, but this version prices it at no date. "
            "`fairpremia run` prices each quarter-end."
        )
    # A listed company keeps a row for a while after its last report, to say that there is none.
    reported = max((row["as_of"] for row in history if row["total_assets"]), default=None)
    dates = [row["as_of"] for row in history]
    as_of = choose_date(dates, as_of or reported, f"{bank} was not priced")
    (figures,) = standing(connection, as_of, bank_id)
    members = company_members(connection, as_of, bank_id)
    others = [member for member in members if member["bank_id"] != bank_id]
    listed = [member["bank_id"] for member in others if member["is_listed"]]
    estimates = records(connection, _ESTIMATES, [as_of, [bank_id, *listed]])
    own = [row for row in estimates if row["bank_id"] == bank_id]
    figures |= {
        "cert": figures["cert"] or bank.cert,
        "parent_id": members[0]["parent_id"] if members else None,
        "parent_name": members[0]["parent_name"] if members else None,
        "closing_date": scalar(connection, _CLOSED, [bank.cert]),
    }

    previous = previous_date(connection, as_of, bank_id)
    moves = changes(DateReader(connection, bank_id), as_of, previous).to_dict("records")
    previous = previous if moves else None
    fits = records(connection, _SHARE_PRICES, [bank_id, figures["estimator"], previous, as_of])
    cautions = _cautions(figures, own)
    cautions += [notice] if notice else []
    cautions += [SIMULATED_NOTICE] if has_simulated_inputs(connection) else []
    return BankProfile(
        bank_id,
        figures["bank_name"],
        as_of,
        figures["fair_premium_bp"],
        figures["fair_premium_amount"],
        figures,
        estimates=own,
        holdings=holdings_by_maturity(connection, as_of, bank_id).to_dict("records"),
        changes=list(map(_plain, moves)),
        market=market_words(connection, as_of, previous) if previous else [],
        share_prices=fits,
        history=history,
        company=others,
        company_estimates=[row for row in estimates if row["bank_id"] != bank_id],
        cautions=cautions,
    )


def _cautions(figures: Mapping[str, Any], estimates: Rows) -> list[str]:
    """Each once, led by the estimators that it is about."""
    about: dict[str, list[str]] = {}
    for row in (figures, *estimates):
        for note in (row["note"] or "").split("; "):
            about.setdefault(note, []).append(Estimator(row["estimator"]).label)
    return [f"{', '.join(dict.fromkeys(names))}: {note}." for note, names in about.items() if note]


def _plain(row: Mapping[Any, Any]) -> dict[str, Any]:
    return {
        name: None if isinstance(value, float) and math.isnan(value) else value
        for name, value in row.items()
        if name != "bank_id"
    }
