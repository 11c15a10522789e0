"""Banks' holdings and capital, read back so that they can be valued on other curves."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial

import numpy as np
import pandas as pd

from fairpremia.answers.holdings import priced_holdings
from fairpremia.answers.selection import for_bank
from fairpremia.models.instruments import MortgageTerms, extend_curve
from fairpremia.models.portfolios.holdings import LONGEST_MONTHS
from fairpremia.models.portfolios.positions import Books, Curves, Positions, positions_of
from fairpremia.settings import Settings
from fairpremia.warehouse.marking import curves_at, mortgage_terms
from fairpremia.warehouse.reading import Connection, data_frame

_SHEETS = """
    SELECT bank_id, date, total_assets, total_liabilities, htm_cost, htm_fair_value,
           afs_fair_value, '' AS problem, '' AS refusal, '' AS doubt
    FROM (
        FROM balance_sheets WHERE date <= $as_of AND date > $as_of - INTERVAL 9 MONTH AND {bank}
    ) SEMI JOIN (
        SELECT bank_id, balance_sheet_date AS date FROM bank_risk
        WHERE as_of = $as_of AND duration_gap_years IS NOT NULL AND {bank}
    ) USING (bank_id, date)
    ORDER BY bank_id
"""


@dataclass(frozen=True)
class Holders:
    """The banks whose holdings were measured at one date, and the curves that were used."""

    as_of: date
    sheets: pd.DataFrame
    holdings: pd.DataFrame
    curves: Curves
    mortgage: MortgageTerms

    @property
    def bank_ids(self) -> pd.Series:
        return self.sheets["bank_id"]

    @property
    def lowest_shock_bp(self) -> float:
        """The fall that takes the ten-year yield to zero."""
        if self.curves.current is None:
            return -np.inf
        return min(1e4 * float(extend_curve(self.curves.current, 120)[120]) / 10, 0)

    def positions(self, curves: Curves) -> Positions:
        return positions_of(Books(self.sheets, self.holdings), curves, self.mortgage)

    def capital_after(self, shock: float) -> pd.Series:
        """The papers' capital, less what the holdings lose in a parallel move, over book assets."""
        if self.curves.current is None or not len(self.bank_ids):
            return pd.Series(dtype=float)
        current = extend_curve(self.curves.current, LONGEST_MONTHS)
        shocked = current - shock * np.arange(len(current)) / 12
        bought_on = current if self.curves.bought_on is None else self.curves.bought_on
        so_far, after = (
            self._as_priced.portfolios.losses(bought_on, curve)[1] for curve in (current, shocked)
        )
        risk = self._as_priced.risk
        capital = risk["book_capital_ratio"] - risk["unrecognised_loss"] / risk["total_assets"]
        return (capital - (after - so_far)).set_axis(self.bank_ids)

    @cached_property
    def _as_priced(self) -> Positions:
        return self.positions(self.curves)


def holders_at(
    connection: Connection, as_of: date, settings: Settings, bank_id: str | None = None
) -> Holders:
    bank, parameters = for_bank(bank_id, as_of=as_of)
    sheets = data_frame(connection, _SHEETS.format(bank=bank), parameters)
    held = priced_holdings(connection, as_of, settings.holdings, bank_id)
    held["bank"] = pd.Index(sheets["bank_id"]).get_indexer(held["bank_id"])
    curves = curves_at(partial(data_frame, connection), as_of, settings.capital.marked_from)
    return Holders(
        as_of, sheets, held[held["bank"] >= 0], curves, mortgage_terms(settings.holdings)
    )
