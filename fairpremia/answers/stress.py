"""Which banks fail, and what the fund loses, if yields move and uninsured depositors leave."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from fairpremia.answers.dates import DateReader
from fairpremia.answers.positions import Holders
from fairpremia.answers.selection import choose_date
from fairpremia.errors import UsageError, WarehouseError
from fairpremia.estimators import Family
from fairpremia.models.all_risk.pricing import stress_banks, value_banks
from fairpremia.ranking import size_class_sql
from fairpremia.warehouse.all_risk_inputs import DateInputs
from fairpremia.warehouse.balance_sheets import NOT_INSURED
from fairpremia.warehouse.health import headline_date
from fairpremia.warehouse.reading import Connection, data_frame, scalar

COLUMNS = (
    "bank_id",
    "bank_name",
    "marked_capital_ratio",
    "going_concern_ratio",
    "fails",
    "loss",
    "note",
)
LARGEST_SHOCK_BP = 10_000

_BY_SHARE_PRICE = [str(estimator) for estimator in Family.MARKET.estimators]
_REPORTED = f"FROM premia WHERE NOT list_contains({_BY_SHARE_PRICE}, estimator)"
_BANKS = f"""
    SELECT bank_id, bank_name, state, total_assets, {size_class_sql()} AS size_class,
           in_fund, reason, note
    FROM (
        SELECT bank_id, max(bank_name) AS bank_name, max(total_assets) AS total_assets,
               bool_or(estimator = 'all_risk' AND status = 'ok') AS in_fund,
               first(reason ORDER BY estimator != 'all_risk', reason NULLS LAST) AS reason,
               max(note) FILTER (estimator = 'all_risk') AS note
        {_REPORTED} AND as_of = $1 GROUP BY bank_id
    ) LEFT JOIN (SELECT bank_id, state FROM banks) USING (bank_id)
    WHERE in_fund OR bank_id NOT IN (
        SELECT bank_id FROM balance_sheets
        WHERE date BETWEEN date_trunc('month', $1::DATE) AND $1
          AND (({NOT_INSURED}) IS NOT NULL OR report_form = 'y9c')
    )
    ORDER BY bank_id
"""
_HOLDINGS_ALONE = "holdings alone: not tested for failure"


@dataclass(frozen=True)
class StressTest:
    """One date's insured banks, read once for any number of shocks."""

    as_of: date
    banks: pd.DataFrame
    fund: DateInputs | None
    """For the banks that ``all_risk`` priced."""
    holders: Holders | None
    """For the rest."""

    @classmethod
    def at(cls, connection: Connection, as_of: date | None = None) -> Self:
        """By default, at the latest date that has a fair share of the banks."""
        dates = scalar(connection, f"SELECT list(DISTINCT as_of) {_REPORTED}")
        if not dates:
            raise WarehouseError(
                "A stress test needs banks' call reports or holdings, and none were priced. Load "
                "some with `fairpremia run FILE`."
            )
        priced = f"SELECT DISTINCT ON (bank_id, as_of) as_of {_REPORTED} AND reason IS NULL"
        wanted = as_of or headline_date(connection, priced)
        as_of = choose_date(dates, wanted, "No bank's report was priced")
        return cls.read(DateReader(connection), as_of)

    @classmethod
    def read(cls, reader: DateReader, as_of: date) -> Self:
        """It has no banks if none reported at that date."""
        banks = data_frame(reader.connection, _BANKS, [as_of]).set_index("bank_id")
        in_fund = banks["in_fund"].to_numpy(bool)
        fund = reader.call_reports(as_of) if in_fund.any() else None
        return cls(as_of, banks, fund, None if in_fund.all() else reader.holders(as_of))

    def applied_bp(self, shock_bp: float) -> float:
        """A fall stops where the ten-year yield reaches zero."""
        if self.fund:
            return 1e4 * float(self.fund.market.applied(np.array(shock_bp / 1e4)))
        return max(shock_bp, self.holders.lowest_shock_bp) if self.holders else shock_bp

    def run(self, shock_bp: float, run_share: float = 0) -> pd.DataFrame:
        """The `COLUMNS`, then ``state, size_class, total_assets``; the largest loss first."""
        check_stress(shock_bp, run_share)
        shock, banks = self.applied_bp(shock_bp) / 1e4, self.banks
        found = pd.DataFrame(np.nan, banks.index, list(COLUMNS[2:6]))
        if self.fund:
            reports, market = self.fund.banks.reports, self.fund.market
            result = stress_banks(reports, market, shock, run_share, self.fund.terms).to_frame()
            found = self._in_fund(self.fund, result)[list(found)]
        note = banks["note"].astype(object).where(banks["in_fund"], banks["reason"].astype(object))
        if self.holders:
            marked = self._by_holdings_alone(self.holders, shock)
            found["marked_capital_ratio"] = found["marked_capital_ratio"].fillna(marked)
            note = note.mask(marked.notna(), _HOLDINGS_ALONE)
        found = found.assign(fails=found["fails"].astype("boolean"), note=note)
        table = found.join(banks.drop(columns="note")).reset_index()
        order = {"loss": False, "going_concern_ratio": True, "marked_capital_ratio": True}
        table = table.sort_values(list(order), ascending=list(order.values()), kind="stable")
        return table[[*COLUMNS, "state", "size_class", "total_assets"]].reset_index(drop=True)

    def grid(
        self, shocks_bp: Sequence[float], run_shares: Sequence[float]
    ) -> tuple[pd.DataFrame, dict[float, pd.DataFrame]]:
        """Many of `run` at once, each frame with a row a bank and a column a shock.

        Returns marked capital ratios, and for each share the losses, null where a bank survives.
        """
        shocks = np.array([self.applied_bp(shock_bp) / 1e4 for shock_bp in shocks_bp])
        capital = pd.DataFrame(np.nan, self.banks.index, list(shocks_bp))
        losses = dict.fromkeys(run_shares, capital.copy())
        if fund := self.fund:

            def by_bank(values: np.ndarray) -> pd.DataFrame:
                return self._in_fund(fund, pd.DataFrame(values, columns=shocks_bp))

            shocked = value_banks(fund.banks.reports, fund.market, shocks, fund.terms)
            capital = by_bank(shocked.marked_capital / fund.banks.reports.total_assets[:, None])
            for share in run_shares:
                fails = shocked.fails(share)
                losses[share] = by_bank(np.where(fails, shocked.closing_loss, np.nan))
        if self.holders:
            for shock_bp, shock in zip(shocks_bp, shocks, strict=True):
                marked = self._by_holdings_alone(self.holders, shock)
                capital[shock_bp] = capital[shock_bp].fillna(marked)
        return capital, losses

    def _in_fund(self, fund: DateInputs, figures: pd.DataFrame) -> pd.DataFrame:
        figures = figures.astype(float).set_axis(fund.banks.priced["bank_id"])
        return figures.reindex(self.banks.index).where(self.banks["in_fund"], axis=0)

    def _by_holdings_alone(self, holders: Holders, shock: float) -> pd.Series:
        return holders.capital_after(shock).reindex(self.banks.index).mask(self.banks["in_fund"])


def check_stress(shock_bp: float, run_share: float) -> None:
    if not (math.isfinite(shock_bp) and abs(shock_bp) <= LARGEST_SHOCK_BP):
        raise UsageError(
            f"The shock is in basis points, within {LARGEST_SHOCK_BP:,} either way, and cannot be "
            f"{shock_bp:g}."
        )
    if not 0 <= run_share <= 1:
        raise UsageError(
            f"The share of uninsured deposits that leaves is from 0 to 1 (100%), not {run_share:g}."
        )


def totals(result: pd.DataFrame, by: str | None = None) -> pd.DataFrame:
    """Of a `StressTest.run`, for each value of a column or for all, the largest loss first."""
    counted = result.assign(
        n_banks=1,
        n_without_capital=result["marked_capital_ratio"] <= 0,
        n_tested=result["fails"].notna(),
        n_fail=result["fails"].fillna(False).astype(int),
        group=result[by].astype(object).fillna("unknown") if by else "all",
    )
    sums = ["n_banks", "total_assets", "n_without_capital", "n_tested", "n_fail", "loss"]
    summed = counted.groupby("group")[sums].sum().reset_index()
    return summed.sort_values(
        ["loss", "n_fail", "n_without_capital"], ascending=False, kind="stable"
    )
