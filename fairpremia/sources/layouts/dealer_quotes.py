"""Wall Street Journal tables and dealers' sheets: prices in 32nds, bills as discount rates."""

import numpy as np
import pandas as pd

from fairpremia.models.trading_days import next_trading_day
from fairpremia.sources.cells.numbers import NumberStyle
from fairpremia.sources.refusal import Refusal
from fairpremia.sources.tabular import names, units
from fairpremia.sources.tabular.layout import (
    DATE,
    IDENTIFIER,
    RATE,
    TEXT,
    Field,
    Layout,
    Tables,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_PRICE_OR_RATE = NumberStyle(currency=True, percent=True, fractions=True)
_HIGHEST_RATE = 30
_LONGEST_BILL = np.timedelta64(372, "D")
_LONGEST_NOTE = np.timedelta64(3660, "D")
# A third of all decimals could pass for 32nds, so a dozen by chance would be one in a million.
_ENOUGH_PRICES = 12


def _convert(rows: Rows) -> Tables:
    day = names.quote_dates(rows, "quote_date")
    rows.skip_blank(np.isnan(rows["bid"]) & np.isnan(rows["asked"]), "no price")
    settles = rows["settlement_date"].copy()
    usual = np.isnat(settles) & rows.kept
    settles[usual] = next_trading_day(day[usual])
    maturity = rows.dates_near("maturity", day, 95)
    rows.skip_blank(
        (day <= maturity) & (maturity <= settles), "matures before a trade would settle"
    )

    coupon = np.zeros(len(rows))
    if "coupon" in rows:
        coupon = units.coupon_in_percent(rows, "coupon")
    is_bill = ~(coupon > 0) & (maturity - day <= _LONGEST_BILL)
    is_rate = is_bill & (np.fmax(rows["bid"], rows["asked"]) < _HIGHEST_RATE)
    if "coupon" not in rows:
        rows.reject(~is_rate, "this is no bill at a discount rate; for prices, add a coupon column")
    bid, ask = np.where(
        is_rate, _bill_prices(rows, is_rate, day, maturity - settles), _prices(rows, ~is_rate)
    )

    coupon = np.where(is_bill, 0, coupon)
    kind = np.select([is_bill, maturity - day <= _LONGEST_NOTE], ["bill", "note"], "bond")
    quotes = rows.table(
        quote_date=day,
        kind="indexed" if "accrued_principal" in rows else kind,
        coupon_pct=coupon,
        maturity_date=maturity,
        bid=bid,
        ask=ask,
        settlement_date=settles,
    )
    return {"treasury_quotes": quotes.assign(security_id=rows["cusip"].fillna(_labels(quotes)))}


def _bill_prices(rows: Rows, chosen: np.ndarray, day: np.ndarray, term: np.ndarray) -> np.ndarray:
    """Price = 100 - rate x days / 360."""
    if not chosen.any():
        return np.full((2, len(rows)), np.nan)
    rows.note("bills were read as bank-discount rates")
    rates = np.array([units.rate_in_percent(rows, side, day, 1) for side in ("bid", "asked")])
    return 100 - rates * (term / np.timedelta64(360, "D"))


def _prices(rows: Rows, chosen: np.ndarray) -> np.ndarray:
    """The Journal's 99.2660 only looks decimal: it is 99 and 26 6/8 thirty-seconds."""
    prices = np.array([rows["bid"], rows["asked"]])
    bare = chosen & rows.kept & ~np.array([rows.marked("bid"), rows.marked("asked")]) & (prices > 0)
    whole = np.floor(prices)
    digits = 1000 * (prices - whole)
    ticks, eighths = np.divmod(np.rint(digits), 10)
    fits = (np.abs(digits - np.rint(digits)) < 1e-6) & (ticks < 32) & (eighths < 8)
    telling = bare & (digits > 0)
    if "notation" not in rows.context.decisions and telling.any():
        rows.context.decisions["notation"] = _notation(rows, prices[telling], fits[telling])
    if rows.context.decisions.get("notation") != "32nds":
        return prices
    rows.note("prices such as 99.266 were read as 32nds and eighths of a 32nd")
    rows.reject((bare & ~fits).any(axis=0), "a price is not in 32nds, as the others are")
    return np.where(bare, whole + (ticks + eighths / 8) / 32, prices)


def _notation(rows: Rows, prices: np.ndarray, fits: np.ndarray) -> str:
    if fits.mean() <= 0.75:
        return "decimal"
    if fits.mean() >= 0.9 and len(np.unique(np.round(prices % 1, 6))) >= _ENOUGH_PRICES:
        return "32nds"
    if chosen := rows.context.remarks.setting("price_notation"):
        return chosen
    if fits.all() and "chg" in rows and "asked_yield" in rows:
        return "32nds"
    raise Refusal(
        f"a price such as {prices[fits][0]:g} may be a decimal or in 32nds, and there are too few "
        "to tell. Add --set input.price_notation=decimal or --set input.price_notation=32nds."
    )


def _labels(quotes: pd.DataFrame) -> pd.Series:
    """Such as "4.25% 2034-11-15". Two issues with the same terms are told apart by their order."""
    coupon = quotes["coupon_pct"].map("{:g}% ".format).astype("str")
    label = coupon + quotes["maturity_date"].dt.strftime("%Y-%m-%d").astype("str")
    label = label.where(quotes["kind"] != "indexed", label + " indexed")
    is_new = ~quotes.duplicated()
    number = is_new.groupby([quotes["quote_date"], label], dropna=False).cumsum()
    return label.where(number == 1, label + " #" + number.astype("str"))


_COMMON = (
    Field("maturity|maturity_date|maturity_dt|mat_date|matures", DATE),
    optional("quote_date|date|trade_date|price_date|quote_dt|as_of_date", DATE),
    optional("settlement_date|settlement|settle_date", DATE),
    optional("cusip|isin", IDENTIFIER),
    optional("chg", TEXT),
    optional("asked_yield|ask_yield", TEXT),
)
_BID, _ASK = (
    "bid|bid_price|bid_rate|bid_discount|bid_px|px_bid",
    "asked|ask|offer|ask_price|ask_rate|ask_discount|asked_price|offer_price|ask_px|px_ask",
)

COUPONS = Layout(
    "WSJ or dealer quotes",
    (
        *_COMMON,
        Field("coupon|cpn|coupon_rate|cpn_rate|cpn_pct|coup|coupon_percent|interest_rate", RATE),
        Field(_BID, _PRICE_OR_RATE),
        Field(_ASK, _PRICE_OR_RATE),
        optional("accrued_principal", TEXT),
    ),
    _convert,
)
BILLS = Layout(
    "WSJ or dealer bill rates",
    (*_COMMON, Field(_BID, _PRICE_OR_RATE), Field(_ASK, _PRICE_OR_RATE)),
    _convert,
)
