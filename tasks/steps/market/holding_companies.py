"""Which share classes are priced on a regulator's balance sheet, such as a Y-9C.

``company_links`` names a listed company's RSSD number. The link in force on the date holds for the
whole year before it, so a company that changed its number keeps its prices.
"""

from collections import defaultdict
from datetime import date
from typing import Any

import pandas as pd

from fairpremia.tasks.steps.market.shares import one_spelling, share_classes, ticker_id
from fairpremia.tasks.work import Workspace

_LINKS = """
    SELECT bank_id, parent_id FROM company_links
    WHERE $1 BETWEEN first_date AND coalesce(last_date, $1)
      AND parent_id IN (SELECT bank_id FROM balance_sheets WHERE date <= $1)
    ORDER BY first_date, bank_id
"""


def stand_ins(workspace: Workspace, as_of: date, sheets: pd.DataFrame) -> dict[str, str]:
    """Each such class, and the ``bank_id`` that it is priced under. ``sheets`` are the date's.

    A company's own balance sheet comes first, and no two vendors' prices are added up.
    """
    links = workspace.query(_LINKS, [as_of])
    if links.empty:
        return {}
    parents = {one_spelling(name): parent for name, parent in links.itertuples(index=False)}
    current = {*sheets["bank_id"], *map(ticker_id, sheets["ticker"].dropna())}
    classes = share_classes(workspace, as_of)
    is_alone = (classes["firm"] == classes["security"]) & ~classes["has_reported"]
    company = ("permco:" + classes["company_id"].astype("str")).where(is_alone)

    rivals: dict[str, list[list[Any]]] = defaultdict(list)
    companies: dict[str, list[Any]] = defaultdict(list)
    for name, row in zip(company.fillna(classes["firm"]), classes.itertuples(), strict=True):
        companies[name].append(row)
    for rows in companies.values():
        names = (name for row in rows for name in _names(row))
        if parent := next((parents[name] for name in names if name in parents), None):
            rivals[parent].append(rows)

    chosen, firms = dict[str, str](), set(classes["firm"])
    for parent, listings in rivals.items():
        is_served = (
            any(one_spelling(rows[0].firm) in current for rows in listings) or parent in firms
        )
        best = listings[0]
        if not is_served and (parent in current or not best[0].has_reported):
            chosen |= {row.security: parent for row in best}
    return chosen


def _names(row: Any) -> tuple[str, ...]:
    """What a link may call a class's company, the surest first."""
    return (
        one_spelling(row.firm),
        one_spelling(row.security),
        f"permco:{row.company_id}",
        ticker_id(row.ticker),
    )
