"""Retail price files: Yahoo, yfinance, Nasdaq, Stooq and Alpha Vantage. None has share counts."""

import numpy as np
import pandas as pd

from fairpremia.sources.refusal import Refusal
from fairpremia.sources.tabular import names
from fairpremia.sources.tabular.layout import (
    AMOUNT,
    DATE,
    NUMBER,
    TEXT,
    WHOLE_AMOUNT,
    Field,
    Layout,
    Tables,
    heading_key,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_ADJUSTED_FOR_DIVIDENDS = (
    "yfinance adjusts Close for dividends unless Adj Close is beside it, so earlier market values "
    "are understated; download with auto_adjust=False to avoid that"
)


def _one_row_header(rows: Rows) -> Tables:
    if "ticker" in rows:
        ticker = rows["ticker"].str.upper().str.removesuffix(".US")
    else:
        ticker = names.ticker(rows)
    if "stock_splits" in rows and "adj_close" not in rows:
        rows.note(_ADJUSTED_FOR_DIVIDENDS)
    rows.skip_blank(np.isnan(rows["close"]) | (rows["close"] == 0), "no price")
    rows.skip_blank(_is_stale(rows["volume"]), "no shares traded, so the price is stale")
    prices = rows.table(
        ticker=ticker,
        date=rows["date"],
        price=rows["close"],
        adjusted=rows["adj_close"],
        split=rows["split_coefficient"],
    )
    return _equity(prices[rows.kept])


def _yfinance(rows: Rows) -> Tables:
    """The second of its three header rows has each column's ticker."""
    first = rows.header.positions["price"][0]
    below = (row.cells for row in rows.header.below if len(row.cells) >= rows.header.named_width)
    captions = next((cells for cells in below if heading_key(cells[first]) == "ticker"), None)
    if captions is None:
        raise Refusal(
            f"the row of tickers under line {rows.header.line} is missing. Download it again."
        )

    def by_ticker(name: str) -> dict[str, np.ndarray]:
        positions = rows.header.positions.get(name, ())
        return {captions[p].strip().upper(): rows[name][:, i] for i, p in enumerate(positions)}

    if "adj_close" not in rows:
        rows.note(_ADJUSTED_FOR_DIVIDENDS)
    adjusted, volumes, tables = by_ticker("adj_close"), by_ticker("volume"), []
    for ticker, close in by_ticker("close").items():
        prices = rows.table(
            ticker=ticker, date=rows["price"], price=close, adjusted=adjusted.get(ticker, np.nan)
        )
        traded = ~_is_stale(volumes.get(ticker, close)) & ~np.isnan(close) & (close != 0)
        tables.append(prices[rows.kept & traded].assign(split=np.nan))
    return _equity(pd.concat(tables))


def _is_stale(volume: np.ndarray) -> np.ndarray:
    return (volume == 0) & (volume > 0).any()


def _equity(prices: pd.DataFrame) -> Tables:
    """Returns are from each ticker's previous day in the file, whatever the order of its rows."""
    prices = prices.sort_values(["ticker", "date"], kind="stable")
    is_first_copy = ~prices.duplicated(["ticker", "date"]).to_numpy()
    days = prices[is_first_copy]
    before = days.groupby("ticker", dropna=False)[["price", "adjusted"]].shift().to_numpy()
    before = before[np.cumsum(is_first_copy) - 1]
    equity = prices[["date", "price", "ticker"]].assign(
        bank_id="ticker:" + prices["ticker"],
        total_return=prices["adjusted"] / before[:, 1] - 1,
        price_return=prices["price"] * prices["split"].fillna(1) / before[:, 0] - 1,
    )
    return {"equity_daily": equity}


ONE_ROW_HEADER = Layout(
    "share prices",
    (
        Field("date|timestamp", DATE),
        Field("close|close_last", AMOUNT),
        optional("adj_close|adjusted_close", AMOUNT),
        optional("volume|vol", WHOLE_AMOUNT),
        optional("ticker|symbol", TEXT),
        optional("split_coefficient", NUMBER),
        optional("stock_splits", TEXT),
    ),
    _one_row_header,
    keep_together=("ticker",),
)
YFINANCE = Layout(
    "yfinance",
    (
        Field("price", DATE),
        Field("close", AMOUNT, pattern="close"),
        Field("adj_close", AMOUNT, required=False, pattern="adjclose"),
        Field("volume", WHOLE_AMOUNT, required=False, pattern="volume"),
    ),
    _yfinance,
)
