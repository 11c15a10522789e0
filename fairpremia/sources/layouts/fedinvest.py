"""TreasuryDirect's FedInvest prices: one day's CSV, its web table, or many days stacked."""

import re
from collections.abc import Sequence

import numpy as np

from fairpremia.models.trading_days import next_trading_day
from fairpremia.sources.cells.dates import possible_dates
from fairpremia.sources.tabular import names, units
from fairpremia.sources.tabular.layout import (
    BOND_PRICE,
    DATE,
    IDENTIFIER,
    RATE,
    WORD,
    Field,
    Layout,
    Tables,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_HEADINGS = (
    "CUSIP",
    "SECURITY TYPE",
    "RATE",
    "MATURITY DATE",
    "CALL DATE",
    "BUY",
    "SELL",
    "END OF DAY",
)
_KINDS = {"bill": "bill", "note": "note", "bond": "bond", "frn": "floating", "tips": "indexed"}
_TYPE = re.compile(r"(?i)\s*(market\W+based\W+(bill|note|bond|frn)|tips)\s*").fullmatch


def _supply_header(cells: Sequence[str]) -> list[str] | None:
    for start in range(len(cells) - len(_HEADINGS) + 1):
        if _TYPE(cells[start + 1]) and possible_dates(cells[start + 3]):
            return [*[""] * start, *_HEADINGS, *[""] * (len(cells) - start - len(_HEADINGS))]
    return None


def _convert(rows: Rows) -> Tables:
    """SELL is the bid and BUY the ask, for the same day. END OF DAY settles on the next."""
    day = names.quote_dates(rows, "price_date")
    kind = rows["security_type"].str.removeprefix("market_based_")
    coupon = units.coupon_in_percent(rows, "rate", vendor_writes_fractions=True)
    buy, sell, close = (np.nan_to_num(rows[name]) for name in ("buy", "sell", "end_of_day"))
    rows.reject((buy == 0) & (sell == 0) & (close == 0), "BUY, SELL and END OF DAY are all zero")
    at_close = (sell == 0) & (close != 0)
    settles = day.copy()
    settles[at_close & rows.kept] = next_trading_day(day[at_close & rows.kept])
    quotes = rows.table(
        quote_date=day,
        security_id=rows["cusip"],
        kind=kind.replace(_KINDS),
        coupon_pct=np.where((kind == "bill") & np.isnan(coupon), 0, coupon),
        maturity_date=rows.dates_near("maturity_date", day, 95),
        bid=np.select([at_close, sell == 0], [close, buy], sell),
        ask=np.select([at_close, buy == 0], [close, sell], buy),
        settlement_date=settles,
        call_date=rows.if_present(rows.dates_near("call_date", day, 50), "call_date"),
    )
    return {"treasury_quotes": quotes}


LAYOUT = Layout(
    "FedInvest",
    (
        Field("cusip", IDENTIFIER),
        Field("security_type|type", WORD),
        Field("rate|coupon", RATE),
        Field("maturity_date|maturity", DATE),
        optional("call_date", DATE),
        Field("buy|buy_price", BOND_PRICE),
        Field("sell|sell_price", BOND_PRICE),
        optional("end_of_day|eod_price|eod|end_of_day_price", BOND_PRICE),
        optional("price_date|quote_date|date", DATE),
    ),
    _convert,
    supply_header=_supply_header,
)
