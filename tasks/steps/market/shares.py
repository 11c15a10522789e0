"""Each firm's share prices: which classes are its own, by the link table and their identifiers."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fairpremia.models.listed.shares import ClassDays, PriceBasis, Shares, combine_classes
from fairpremia.models.listed.windows import WEEK, between, year_start
from fairpremia.tasks.work import Workspace

_BASES = {basis.label: basis.value for basis in PriceBasis}

# A security belongs to the company that it is linked to on the day; failing that, to the company
# of another class with its PERMCO; failing that, it stands for itself.
_OWNED = """
    WITH prices AS MATERIALIZED (
        SELECT * REPLACE (nullif(market_value, 0) AS market_value, nullif(price, 0) AS price)
        FROM equity_daily
        WHERE date BETWEEN $first AND $last AND (market_value > 0 OR price > 0)
    ), reporting AS MATERIALIZED (
        SELECT DISTINCT bank_id FROM balance_sheets WHERE date <= $last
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
"""
# A firm with no balance sheet cannot be priced: its month-ends are enough to say so.
_DAYS = f"""{_OWNED}
    SELECT coalesce(stand_in, firm) AS firm, bank_id AS security, date, market_value, price,
           total_return, price_return, dividends, split_factor, price_basis, ticker, source_file,
           line
    FROM owned LEFT JOIN (
        SELECT unnest($classes::VARCHAR[]) AS bank_id, unnest($stand_ins::VARCHAR[]) AS stand_in
    ) USING (bank_id)
    WHERE coalesce(stand_in, firm) IN (FROM reporting) OR starts_with(firm, 'ticker:')
       OR date >= last_day(date) - 7
    ORDER BY 1, 2, 3
"""
_CLASSES = f"""{_OWNED}
    SELECT security, firm, company_id, ticker, firm IN (FROM reporting) AS has_reported FROM (
        SELECT bank_id AS security, arg_max(firm, date) AS firm, max(date) AS last_day,
               arg_max(company_id, date) AS company_id, arg_max(ticker, date) AS ticker,
               count(market_value) > 0 AS has_values
        FROM owned GROUP BY bank_id
    ) ORDER BY last_day <= $last - 7, NOT has_values, last_day DESC, security
"""


def share_classes(workspace: Workspace, as_of: date) -> pd.DataFrame:
    """Each class with a price in the year, as on its last day. Those best to price on are first."""
    return workspace.query(_CLASSES, _span(as_of))


def ticker_id(ticker: Any) -> str:
    """In one spelling: vendors write a share class as BRK.B, BRK-B, BRK/B or BRK B."""
    return "ticker:" + re.sub(r"[-./_ ]", ".", ticker.upper()) if isinstance(ticker, str) else ""


def one_spelling(bank_id: str) -> str:
    prefix, _, rest = bank_id.partition(":")
    return ticker_id(rest) if prefix == "ticker" else bank_id


def _span(as_of: date) -> dict[str, Any]:
    return {"first": (year_start(as_of) - 2 * WEEK).item(), "last": as_of}


class ShareHistories:
    """The share prices that a date can use. ``stand_ins`` gives some classes to other firms."""

    def __init__(self, workspace: Workspace, as_of: date, stand_ins: Mapping[str, str]) -> None:
        given = {"classes": list(stand_ins), "stand_ins": list(stand_ins.values())}
        rows = workspace.query(_DAYS, _span(as_of) | given)
        firm, names = pd.factorize(rows["firm"])
        figures = ("market_value", "price", "total_return", "price_return", "dividends")
        classes = ClassDays(
            firm,
            pd.factorize(rows["security"])[0],
            rows["date"].to_numpy("datetime64[D]"),
            basis=rows["price_basis"].map(_BASES).to_numpy(np.int8, na_value=PriceBasis.AS_TRADED),
            **{n: rows[n].to_numpy(float, na_value=np.nan) for n in (*figures, "split_factor")},
        )
        self._all, self._largest = combine_classes(classes)
        self._rows = rows[["security", "ticker", "source_file", "line"]]
        starts = firm[self._largest].searchsorted(np.arange(len(names) + 1))
        self._spans = {name: slice(starts[i], starts[i + 1]) for i, name in enumerate(names)}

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
        return self._rows.iloc[self._largest[span][self._all.days[span].searchsorted(day)]]

    @property
    def firms(self) -> list[str]:
        return list(self._spans)
