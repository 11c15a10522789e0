"""Retail price files: Yahoo, yfinance, Nasdaq, Stooq and Alpha Vantage. None has share counts."""

import numpy as np
import pandas as pd

from fairpremia.models.listed.shares import PriceBasis
from fairpremia.sources.layouts.closes import Closes
from fairpremia.sources.layouts.spacing import note_if_not_daily
from fairpremia.sources.refusal import Refusal, shown
from fairpremia.sources.tabular import names
from fairpremia.sources.tabular.layout import (
    AMOUNT,
    DATE,
    NUMBER,
    POSITIVE_AMOUNT,
    TICKER,
    WHOLE_AMOUNT,
    Field,
    Layout,
    Tables,
    heading_key,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

FOR_TICKER = " for ticker "
"""In the heading of a table with columns for each ticker, between the figure and the ticker."""

_FIGURES = {
    "close": POSITIVE_AMOUNT,
    "adj_close": POSITIVE_AMOUNT,
    "volume": WHOLE_AMOUNT,
    "dividends": AMOUNT,
    "stock_splits": NUMBER,
}
_CURE = "download with auto_adjust=False, which puts Adj Close beside Close"
_NOTES = {
    PriceBasis.DIVIDEND_ADJUSTED: (
        "Close may be adjusted for dividends, as yfinance's is by default, and earlier market "
        f"values are then understated; {_CURE}"
    ),
    PriceBasis.RESTORED: (
        "Close was taken to be adjusted for dividends, as yfinance's is by default, and was "
        f"restored from the column Dividends; to avoid that, {_CURE}"
    ),
}


def _one_row_header(rows: Rows) -> Tables:
    ticker = rows["ticker"].str.removesuffix(".US") if "ticker" in rows else names.ticker(rows)
    figures = {name: rows[name] for name in _FIGURES}
    if "split_coefficient" in rows:
        figures["stock_splits"] = rows["split_coefficient"]
    return _equity(rows, rows.table(ticker=ticker, date=rows["date"], **figures))


def _columns_by_ticker(rows: Rows) -> Tables:
    def by_ticker(name: str) -> dict[str, np.ndarray]:
        headings = [rows.header.cells[p] for p in rows.header.positions.get(name, ())]
        tickers = [heading.partition(FOR_TICKER)[2].strip().upper() for heading in headings]
        if len(set(tickers)) < len(tickers):
            raise Refusal(f"a ticker has two columns of {name}. Remove one.")
        return {ticker: rows[name][:, i] for i, ticker in enumerate(tickers)}

    figures = {name: by_ticker(name) for name in _FIGURES}
    tables = [
        rows.table(
            ticker=ticker,
            date=rows["date"],
            **{name: columns.get(ticker, np.nan) for name, columns in figures.items()},
        )
        for ticker in figures["close"]
    ]
    return _equity(rows, pd.concat(tables))


def _equity(rows: Rows, prices: pd.DataFrame) -> Tables:
    """Returns are from each ticker's previous day in the file, whatever the order of its rows."""
    position = np.arange(len(rows))
    prices = prices[rows.kept[prices.index]].sort_values(["ticker", "date"], kind="stable")
    prices = _with_adjustments(rows, prices)
    prices = prices[(prices["price"].abs() > 0).to_numpy()]
    rows.skip_blank(~np.isin(position, prices.index), "no price")
    is_unchanged = prices["close"].diff().eq(0) & prices["ticker"].duplicated()
    prices = prices[~(is_unchanged & prices["volume"].eq(0)).to_numpy()]
    rows.skip_blank(~np.isin(position, prices.index), "no shares traded, so the price is stale")
    note_if_not_daily(rows, prices["ticker"], prices["date"])

    is_first_copy = ~prices.duplicated(["ticker", "date"]).to_numpy()
    levels = ["level", "adj_close"]
    before = prices[is_first_copy].groupby("ticker", dropna=False)[levels].shift().to_numpy()
    returns = prices[levels].to_numpy() / before[np.cumsum(is_first_copy) - 1] - 1
    equity = prices[["date", "price", "ticker", "price_basis", "split_factor"]].assign(
        bank_id="ticker:" + prices["ticker"], price_return=returns[:, 0], total_return=returns[:, 1]
    )
    return {"equity_daily": equity}


def _with_adjustments(rows: Rows, prices: pd.DataFrame) -> pd.DataFrame:
    """Adds the price, what it is adjusted for, and its ``level`` in the shares of the last day."""
    is_first_copy = ~prices.duplicated(["ticker", "date"]).to_numpy()
    day, days = np.cumsum(is_first_copy) - 1, prices[is_first_copy]
    figures = days[["close", "adj_close", "dividends", "stock_splits"]].to_numpy(float)
    scale, adjusted, later = np.ones((3, len(days)))
    bases = np.full(len(days), None)
    for own in days.groupby("ticker", dropna=False).indices.values():
        closes = Closes(*figures[own].T)
        basis = _basis(rows, closes)
        if basis == PriceBasis.RESTORED:
            closes = closes.restored()
            scale[own] = closes.price / figures[own, 0]
        if basis in _NOTES and (basis != PriceBasis.RESTORED or (closes.dividend > 0).any()):
            rows.note(_NOTES[basis])
        if basis == PriceBasis.RESTORED and closes.is_as_quoted:
            basis = PriceBasis.SPLIT_ADJUSTED
        adjusted[own], later[own], bases[own] = closes.adjusted, closes.later_splits, basis.label
    price, is_as_traded = prices["close"] * scale[day], "split_coefficient" in rows
    if "stock_splits" in rows or "dividends" in rows:
        _require_all_rows(rows, days["ticker"])
    return prices.assign(
        price=price,
        level=price / later[day] if is_as_traded else price,
        adj_close=adjusted[day],
        price_basis=pd.array(bases[day], dtype="str"),
        split_factor=later[day] if "stock_splits" in rows else np.nan,
    )


def _basis(rows: Rows, closes: Closes) -> PriceBasis:
    """Only Alpha Vantage gives prices as traded. Nasdaq's are adjusted for splits alone."""
    keys = [key for key in map(heading_key, rows.header.cells) if key]
    if "split_coefficient" in rows or ("timestamp" in keys and closes.is_round()):
        return PriceBasis.AS_TRADED
    if not np.isnan(closes.adjusted).all():
        return PriceBasis.SPLIT_ADJUSTED
    if not np.isnan(closes.dividend).all():
        return PriceBasis.RESTORED
    order = " ".join(keys)
    is_nasdaq = "closelast" in keys or "close volume open high low" in order
    is_yfinance = "forticker" in order or "close high low open" in order or "stocksplits" in keys
    if is_nasdaq or (closes.is_round() and not is_yfinance):
        return PriceBasis.SPLIT_ADJUSTED
    return PriceBasis.DIVIDEND_ADJUSTED


def _require_all_rows(rows: Rows, tickers: pd.Series) -> None:
    """Dividends and splits bear on all earlier days, so a ticker's rows must come at once."""
    seen = rows.context.decisions.setdefault("tickers", set())
    if split_up := seen & set(tickers.dropna()):
        raise Refusal(
            f"it is too large to hold at once, and the dividends and splits of "
            f"{shown(min(split_up))} bear on all its rows. Save fewer tickers to a file."
        )
    seen.update(tickers)


ONE_ROW_HEADER = Layout(
    "share prices",
    (
        Field("date|timestamp|datetime", DATE),
        Field("close|close_last", POSITIVE_AMOUNT),
        optional("adj_close|adjusted_close", POSITIVE_AMOUNT),
        optional("volume|vol", WHOLE_AMOUNT),
        optional("ticker|symbol", TICKER),
        optional("dividends", AMOUNT),
        optional("split_coefficient", NUMBER),
        optional("stock_splits", NUMBER),
    ),
    _one_row_header,
    at_once=True,
    version=2,
)
YFINANCE = Layout(
    "yfinance",
    (
        Field("date", DATE),
        *(
            Field(name, kind, name == "close", pattern=f"{heading_key(name + FOR_TICKER)}.+")
            for name, kind in _FIGURES.items()
        ),
    ),
    _columns_by_ticker,
    at_once=True,
    version=2,
)
