"""CRSP's daily stock file, in its legacy (SIZ) and current (CIZ) columns."""

import string

import numpy as np
import pandas as pd

from fairpremia.sources.tabular import units
from fairpremia.sources.tabular.layout import (
    AMOUNT,
    DATE,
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

_LETTER_CODES = frozenset(dot + letter for dot in ("", ".") for letter in string.ascii_lowercase)
_NUMBER_CODES = (-44, -55, -66, -77, -88, -99)


def _legacy(rows: Rows) -> Tables:
    """A negative price is the midpoint of bid and ask."""
    price = np.abs(rows["prc"])
    rows.skip_blank(~(price > 0), "no price")
    if "shrout" not in rows:
        rows.note("there is no SHROUT, so share counts must come from the balance sheets")
    equity = _equity(rows, rows["date"], price, price * _shares(rows), "ret", "retx")
    if "divamt" in rows:
        equity["dividends"] = _days_dividends(rows, equity) * _shares(rows)
    return {"equity_daily": equity}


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
    equity = _equity(rows, rows["dlycaldt"], price, value, "dlyret", "dlyretx")
    if "dlyorddivamt" in rows:
        equity["dividends"] = np.nan_to_num(rows["dlyorddivamt"]) * value / price
    return {"equity_daily": equity}


def _shares(rows: Rows) -> np.ndarray:
    return np.where(rows["shrout"] == 0, np.nan, 1000 * rows["shrout"])


def _equity(
    rows: Rows, days: np.ndarray, price: np.ndarray, value: np.ndarray, total: str, ex_dividend: str
) -> pd.DataFrame:
    return rows.table(
        bank_id="permno:" + rows["permno"],
        date=days,
        market_value=value,
        total_return=units.return_as_fraction(rows, total, _NUMBER_CODES),
        price_return=units.return_as_fraction(rows, ex_dividend, _NUMBER_CODES),
        price=price,
        company_id=rows["permco"],
        ticker=rows["ticker"],
    )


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
    optional("permco", SERIAL),
    optional("ticker", TICKER),
    optional("shrout", WHOLE_AMOUNT),
)

LEGACY = Layout(
    "CRSP daily",
    (
        *_COMMON,
        Field("date|caldt|names_date", DATE),
        Field("prc", AMOUNT, missing=_LETTER_CODES),
        optional("ret", RATE, _LETTER_CODES),
        optional("retx", RATE, _LETTER_CODES),
        optional("divamt", AMOUNT),
        optional("distcd", SERIAL),
    ),
    _legacy,
    keep_together=("permno", "date"),
)
CURRENT = Layout(
    "CRSP daily (CIZ)",
    (
        *_COMMON,
        Field("dlycaldt|yyyymmdd|date", DATE),
        Field("dlyprc|dlyclose", AMOUNT),
        optional("dlycap", AMOUNT),
        optional("dlyret", RATE, _LETTER_CODES),
        optional("dlyretx", RATE, _LETTER_CODES),
        optional("dlyorddivamt", AMOUNT),
        optional("dlydelflg", WORD),
    ),
    _current,
)
