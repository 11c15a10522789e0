"""A call report's maturity buckets as holdings. The FDIC and FFIEC name them differently."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairpremia.sources.tabular.rows import Rows

THOUSAND = 1000


@dataclass(frozen=True)
class Item:
    fdic_name: str
    ffiec_code: str
    kind: str
    years: float
    is_security: bool = False


def _six(prefix: str, first_code: int, kind: str) -> list[Item]:
    buckets = {"3LES": 0.125, "3T12": 0.625, "1T3": 2, "3T5": 4, "5T15": 10, "OV15": 20}
    return [
        Item(prefix + suffix, f"A{code}", kind, years, prefix.startswith("SC"))
        for code, (suffix, years) in enumerate(buckets.items(), start=first_code)
    ]


def _time_deposits(size: str, first_code: int) -> list[Item]:
    buckets = {"3LES": 0.125, "3T12": 0.625, "1T3": 2, "OV3": 4}
    return [
        Item(f"CD{suffix}{size}", f"HK{code:02}", "term_deposit", years)
        for code, (suffix, years) in enumerate(buckets.items(), start=first_code)
    ]


ASSET_ITEMS = (
    *_six("SCNM", 549, "par"),
    *_six("SCPT", 555, "mortgage"),
    Item("SCO3YLES", "A561", "par", 1.5, is_security=True),
    Item("SCOOV3Y", "A562", "par", 6, is_security=True),
    *_six("LNRS", 564, "mortgage"),
    *_six("LNOT", 570, "amortized"),
)
ITEMS = (*ASSET_ITEMS, *_time_deposits("S", 7), *_time_deposits("", 12))


def holdings(
    rows: Rows, bank_id: pd.Series, days: np.ndarray, thousands: Mapping[Item, np.ndarray]
) -> dict[str, pd.DataFrame]:
    """The table of holdings, if the file has any of the assets' items.

    Zeros are kept, so that a restatement to zero replaces the earlier figure.
    """
    absent = [item for item in ASSET_ITEMS if item not in thousands]
    if len(absent) == len(ASSET_ITEMS):
        rows.note("there are no maturity buckets, so it gives balance sheets without holdings")
        return {}
    if absent:
        rows.note(
            f"{len(absent)} of the {len(ASSET_ITEMS)} buckets of assets are missing, such as "
            f"{absent[0].fdic_name} ({absent[0].ffiec_code}); those assets will count as cash"
        )
    buckets = sorted({(item.kind, item.years) for item in thousands})
    amount, securities = np.empty((2, len(rows), len(buckets)))
    for column, bucket in enumerate(buckets):
        items = [item for item in thousands if (item.kind, item.years) == bucket]
        parts = THOUSAND * np.array([thousands[item] for item in items])
        lowest = np.fmin.reduce(parts)
        # A negative part must reach the row rules, and not vanish in a sum.
        amount[:, column] = np.where(lowest >= 0, np.nansum(parts, axis=0), lowest)
        securities[:, column] = np.nansum(parts[[item.is_security for item in items]], axis=0)
    kinds, years = zip(*buckets, strict=True)
    table = rows.long_table(
        {"bank_id": bank_id, "date": days, "from_call_report": True},
        {"kind": kinds, "maturity_years": np.array(years, dtype=float)},
        {"amount": amount, "securities_amount": securities.clip(0)},
    )
    return {"holdings": table}


def first_reported(*alternatives: np.ndarray) -> np.ndarray:
    values = alternatives[0]
    for other in alternatives[1:]:
        values = np.where(np.isnan(values), other, values)
    return values
