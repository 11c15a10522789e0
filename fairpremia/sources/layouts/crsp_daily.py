"""CRSP's daily stock file, in its legacy (SIZ) and current (CIZ) columns."""

import numpy as np
import pandas as pd

from fairpremia.sources.cells.parsed import LETTER_CODES
from fairpremia.sources.layouts import crsp_link
from fairpremia.sources.layouts.spacing import note_if_not_daily
from fairpremia.sources.tabular import units
from fairpremia.sources.tabular.layout import (
    AMOUNT,
    DATE,
    NUMBER,
    POSITIVE_AMOUNT,
    RATE,
    SERIAL,
    TICKER,
    WHOLE_AMOUNT,
    WORD,
    Field,
    Layout,
    Tables,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_NUMBER_CODES = (-44, -55, -66, -77, -88, -99)


def _legacy(rows: Rows) -> Tables:
    """A negative price is the midpoint of bid and ask."""
    price = np.abs(rows["prc"])
    rows.skip_blank(~(price > 0), "no price")
    if "shrout" not in rows:
        rows.note("there is no SHROUT, so share counts must come from the balance sheets")
    value = rows.if_present(price * _shares(rows), "shrout")
    equity = _equity(rows, rows["date"], price, value, "ret", "retx")
    if "divamt" in rows:
        _add_dividends(rows, equity, _days_dividends(rows, equity), _shares(rows))
    return {"equity_daily": equity, **crsp_link.links_within(rows, "permno", rows["date"])}


def _current(rows: Rows) -> Tables:
    """Accounts of ShrOut's unit differ, so DlyCap is used wherever it is given."""
    rows.skip(rows["dlydelflg"] == "y", "a delisting return")
    price = np.where(rows["dlyprc"] == 0, np.nan, np.abs(rows["dlyprc"]))
    capitalisation = np.where(rows["dlycap"] == 0, np.nan, 1000 * rows["dlycap"])
    rows.skip_blank(np.isnan(price) & np.isnan(capitalisation), "no price")
    from_shares = price * _shares(rows)
    ratio = from_shares / capitalisation
    if np.isfinite(ratio).any() and np.nanmedian(ratio) > 500:
        rows.note("ShrOut is in whole shares here, as DlyCap shows")
        from_shares = from_shares / 1000
    if "dlycap" not in rows:
        unit = "ShrOut was taken to be in thousands"
        lack = "share counts must come from the balance sheets"
        rows.note(f"there is no DlyCap, so {unit if 'shrout' in rows else lack}")
    value = np.where(np.isnan(capitalisation), from_shares, capitalisation)
    known = rows.if_present(value, "dlycap", "shrout")
    equity = _equity(rows, rows["dlycaldt"], price, known, "dlyret", "dlyretx")
    if "dlyorddivamt" in rows:
        _add_dividends(rows, equity, np.nan_to_num(rows["dlyorddivamt"]), value / price)
    return {"equity_daily": equity, **crsp_link.links_within(rows, "permno", rows["dlycaldt"])}


def _shares(rows: Rows) -> np.ndarray:
    return np.where(rows["shrout"] == 0, np.nan, 1000 * rows["shrout"])


def _equity(
    rows: Rows,
    days: np.ndarray,
    price: np.ndarray,
    value: np.ndarray | None,
    total: str,
    ex_dividend: str,
) -> pd.DataFrame:
    returns = {"total_return": total, "price_return": ex_dividend}
    equity = rows.table(
        bank_id="permno:" + rows["permno"],
        date=days,
        market_value=value,
        **{
            name: units.return_as_fraction(rows, field, _NUMBER_CODES)
            for name, field in returns.items()
            if field in rows
        },
        price=rows.if_present(price, "prc", "dlyprc"),
        company_id=rows.if_present(rows["permco"], "permco"),
        ticker=rows.if_present(rows["ticker"], "ticker"),
    )
    note_if_not_daily(rows, rows["permno"], days)
    if ex_dividend not in rows and "price" in equity and ("cfacpr" in rows or "facpr" in rows):
        equity["price_return"] = _price_returns(rows, equity)
    return equity


def _price_returns(rows: Rows, equity: pd.DataFrame) -> np.ndarray:
    """From each security's day before. CFACPR falls at a split, and FACPR is the new shares."""
    day = ["bank_id", "date"]
    cumulative = np.where(rows["cfacpr"] > 0, rows["cfacpr"], np.nan)
    new_shares = np.where(rows["facpr"] > -1, rows["facpr"], 0)
    table = equity[day].assign(price=equity["price"], cumulative=cumulative, new_shares=new_shares)
    each_day = {"price": "first", "cumulative": "first", "new_shares": "sum"}
    days = table[rows.kept].drop_duplicates().groupby(day).agg(each_day)
    before = days.groupby("bank_id").shift()
    ratio = (before["cumulative"] / days["cumulative"]).fillna(1 + days["new_shares"])
    returns = days["price"] * ratio / before["price"] - 1
    return returns.reindex(pd.MultiIndex.from_frame(equity[day])).to_numpy()


def _add_dividends(rows: Rows, equity: pd.DataFrame, each: np.ndarray, shares: np.ndarray) -> None:
    """Without a share count, a dividend can be kept only as a part of the day's return."""
    if "market_value" in equity:
        equity["dividends"] = each * shares
    elif "total_return" not in equity and "price" in equity:
        gain = _price_returns(rows, equity)
        # On other days a return would vouch for a move that may be a split.
        is_known = (each > 0) | ("price_return" in equity)
        total_return = (1 + gain) * (1 + each / equity["price"]) - 1
        equity["total_return"] = np.where(is_known, total_return, np.nan)


def _days_dividends(rows: Rows, equity: pd.DataFrame) -> np.ndarray:
    """A day's row is repeated for each distribution. Give every copy the ordinary ones' sum."""
    is_ordinary = rows["distcd"].fillna("1").str.startswith("1").to_numpy()
    paid = np.where(rows.kept & is_ordinary & (rows["divamt"] > 0), rows["divamt"], 0)
    paying = np.flatnonzero(paid)
    paid[paying[pd.Series(rows.block.written.take(paying)).duplicated()]] = 0
    day = [equity["bank_id"], equity["date"]]
    return pd.Series(paid).groupby(day, dropna=False).transform("sum").to_numpy()


_COMMON = (
    Field("permno|lpermno", SERIAL),
    optional("permco|lpermco", SERIAL),
    optional("ticker", TICKER),
    optional("shrout", WHOLE_AMOUNT, LETTER_CODES),
    optional("cfacpr|dlycumfacpr|cfacshr|dlycumfacshr", NUMBER),
    optional("facpr|disfacpr|facshr", NUMBER),
    optional("gvkey", SERIAL),
    *crsp_link.MERGED_FIELDS,
)

LEGACY = Layout(
    "CRSP daily",
    (
        *_COMMON,
        Field("date|caldt|names_date", DATE),
        Field("prc", POSITIVE_AMOUNT, missing=LETTER_CODES),
        optional("ret", RATE, LETTER_CODES),
        optional("retx", RATE, LETTER_CODES),
        optional("divamt", AMOUNT),
        optional("distcd", SERIAL),
    ),
    _legacy,
    keep_together=("permno",),
    version=2,
)
CURRENT = Layout(
    "CRSP daily (CIZ)",
    (
        *_COMMON,
        Field("dlycaldt|yyyymmdd|date", DATE),
        Field("dlyprc|dlyclose", POSITIVE_AMOUNT, missing=LETTER_CODES, unless="dlycap"),
        optional("dlycap", POSITIVE_AMOUNT, LETTER_CODES),
        optional("dlyret", RATE, LETTER_CODES),
        optional("dlyretx", RATE, LETTER_CODES),
        optional("dlyorddivamt", AMOUNT),
        optional("dlydelflg", WORD),
    ),
    _current,
    keep_together=("permno",),
    version=2,
)
