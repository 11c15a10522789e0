"""Each firm's daily market value and returns, from its share classes and their links."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Dates, Floats
from fairpremia.tasks.steps.market.windows import WEEK, between, year_start
from fairpremia.tasks.work import Workspace

SHARE_CHANGE = 0.002
"""Market value and price that part by more than this in a day show a change in the share count."""

# A security belongs to the company that it is linked to on the day; failing that, to the company
# of another class with its PERMCO; failing that, it stands for itself.
_OWNED = """
    WITH prices AS MATERIALIZED (
        SELECT * REPLACE (nullif(market_value, 0) AS market_value, nullif(price, 0) AS price)
        FROM equity_daily
        WHERE date BETWEEN $first AND $last AND (market_value > 0 OR price > 0)
    ), reporting AS MATERIALIZED (
        SELECT DISTINCT bank_id FROM balance_sheets
    ), links AS (
        SELECT bank_id, security_id, first_date, last_date, is_primary FROM security_links
        UNION ALL
        SELECT bank_id, bank_id, DATE '0001-01-01', NULL, NULL
        FROM reporting WHERE starts_with(bank_id, 'permno:')
    ), classes AS (
        SELECT DISTINCT bank_id AS security_id, company_id FROM prices
    ), claims AS (
        SELECT *, 0 AS distance FROM links
        UNION ALL
        SELECT links.* REPLACE (sibling.security_id AS security_id), 1
        FROM links
        JOIN classes AS linked USING (security_id)
        JOIN classes AS sibling
          ON sibling.company_id = linked.company_id AND sibling.security_id <> linked.security_id
    ), owned AS (
        SELECT coalesce(claims.bank_id, prices.bank_id) AS firm, prices.*
        FROM prices LEFT JOIN claims
          ON claims.security_id = prices.bank_id
         AND date BETWEEN first_date AND coalesce(last_date, DATE '9999-12-31')
        QUALIFY row_number() OVER (
            PARTITION BY prices.bank_id, date
            ORDER BY distance, is_primary DESC NULLS LAST, first_date DESC, claims.bank_id
        ) = 1
    )
    -- A firm with no balance sheet cannot be priced: its month-ends are enough to say so.
    SELECT * FROM owned
    WHERE firm IN (FROM reporting) OR starts_with(firm, 'ticker:') OR date >= last_day(date) - 7
"""

# What a file leaves out is inferred from the day before, but never across a split or an issue.
_COMPLETED = f"""
    WITH changes AS (
        SELECT *,
            CASE WHEN date - lag(date) OVER class <= 7
                 THEN market_value / lag(market_value) OVER class - 1 END AS value_change,
            CASE WHEN date - lag(date) OVER class <= 7
                 THEN price / lag(price) OVER class - 1 END AS price_change,
            count(DISTINCT bank_id) OVER (
                PARTITION BY firm ORDER BY date RANGE INTERVAL 6 DAYS PRECEDING
            ) AS n_recent_classes
        FROM ({_OWNED})
        WINDOW class AS (PARTITION BY firm, bank_id ORDER BY date)
    ), gains AS (
        SELECT *,
            coalesce(abs(value_change - price_change) > {SHARE_CHANGE}, false) AS count_changed,
            coalesce(price_return, CASE WHEN NOT count_changed THEN price_change END) AS gain,
            (total_return - gain) / nullif(1 + gain, 0) AS excess,
            -- Less is rounding; more is a spin-off or a split, and will not recur.
            CASE WHEN excess BETWEEN 0.0002 AND 0.1 THEN excess ELSE 0 END AS implied_payout,
            coalesce(dividends / market_value, implied_payout) AS payout
        FROM changes
    )
    SELECT *,
        coalesce(
            gain,
            (1 + total_return) / (1 + payout) - 1,
            CASE WHEN NOT count_changed THEN value_change END
        ) AS without_dividends,
        coalesce(total_return, (1 + without_dividends) * (1 + payout) - 1) AS with_dividends,
        coalesce(market_value / nullif(1 + without_dividends, 0), 1) AS weight
    FROM gains
"""


def _firm_days(order: str) -> str:
    """A class that traded in the last week but not today leaves the firm's value unknown."""

    def mean(column: str) -> str:
        return f"sum(weight * {column} {order}) / sum(weight {order}) FILTER ({column} IS NOT NULL)"

    return f"""
        SELECT firm, date,
            CASE WHEN count(market_value) = max(n_recent_classes)
                 THEN sum(market_value {order}) END AS value,
            CASE WHEN max(n_recent_classes) = 1 THEN max(price) END AS price,
            {mean("with_dividends")} AS total_return,
            {mean("without_dividends")} AS price_return,
            {mean("payout")} AS payout,
            max((weight, bank_id, ticker, source_file, line)) AS largest
        FROM completed
    """


# A sum of three classes rounds by its order, so that is fixed. Ordered sums cost kilobytes a group,
# so the usual one or two classes go without.
_QUERY = f"""
    WITH completed AS MATERIALIZED ({_COMPLETED}), firm_days AS (
        {_firm_days("")} WHERE n_recent_classes <= 2 GROUP BY firm, date
        UNION ALL
        {_firm_days("ORDER BY bank_id")} WHERE n_recent_classes > 2 GROUP BY firm, date
    )
    SELECT * EXCLUDE (largest),
        largest[2] AS security, largest[3] AS ticker, largest[4] AS source_file, largest[5] AS line
    FROM firm_days ORDER BY firm, date
"""


@dataclass(frozen=True)
class Shares:
    """One firm's common stock on the days that it has a price. NaN is unknown."""

    days: Dates
    value: Floats
    price: Floats
    """Of one share, if there is only one class."""
    total_return: Floats
    """Since the day before in ``days``."""
    price_return: Floats
    payout: Floats
    """The day's dividends over its market value."""

    def __getitem__(self, rows: slice) -> Self:
        return type(self)(*(series[rows] for series in vars(self).values()))


class ShareHistories:
    """The share prices that the workspace's dates can use."""

    def __init__(self, workspace: Workspace) -> None:
        span = {
            "first": (year_start(min(workspace.dates)) - 2 * WEEK).item(),
            "last": max(workspace.dates),
        }
        self._rows = workspace.connection.execute(_QUERY, span).df()
        figures = ("value", "price", "total_return", "price_return", "payout")
        self._all = Shares(
            self._rows["date"].to_numpy("datetime64[D]"),
            *(self._rows[name].to_numpy(float, na_value=np.nan) for name in figures),
        )
        self._spans = {
            firm: slice(rows[0], rows[-1] + 1)
            for firm, rows in self._rows.groupby("firm").indices.items()
        }

    def year_to(self, as_of: date) -> dict[str, Shares]:
        """Of each firm that has a price in that year."""
        first, years = year_start(as_of), {}
        for firm, span in self._spans.items():
            rows = between(self._all.days[span], first, as_of)
            if rows.stop > rows.start:
                years[firm] = self._all[span.start + rows.start : span.start + rows.stop]
        return years

    def row(self, firm: str, day: np.datetime64) -> pd.Series:
        """With the ``security``, ``ticker``, ``source_file`` and ``line`` of the largest class."""
        span = self._spans[firm]
        return self._rows.iloc[span.start + self._all.days[span].searchsorted(day)]

    @property
    def firms(self) -> list[str]:
        return list(self._spans)
