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
    TICKER,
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
    ticker = rows["ticker"].str.removesuffix(".US") if "ticker" in rows else names.ticker(rows)
    if "stock_splits" in rows and "adj_close" not in rows:
        rows.note(_ADJUSTED_FOR_DIVIDENDS)
    prices = rows.table(
        ticker=ticker,
        date=rows["date"],
        price=rows["close"],
        adjusted=rows["adj_close"],
        volume=rows["volume"],
        split=rows["split_coefficient"],
    )
    return _equity(rows, prices)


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
    adjusted, volumes = by_ticker("adj_close"), by_ticker("volume")
    tables = [
        rows.table(
            ticker=ticker,
            date=rows["price"],
            price=close,
            adjusted=adjusted.get(ticker, np.nan),
            volume=volumes.get(ticker, np.nan),
            split=np.nan,
        )
        for ticker, close in by_ticker("close").items()
    ]
    return _equity(rows, pd.concat(tables))


def _equity(rows: Rows, prices: pd.DataFrame) -> Tables:
    """Returns are from each ticker's previous day in the file, whatever the order of its rows."""
    position = np.arange(len(rows))
    prices = prices[rows.kept[prices.index] & (prices["price"].abs() > 0).to_numpy()]
    rows.skip_blank(~np.isin(position, prices.index), "no price")
    prices = prices.sort_values(["ticker", "date"], kind="stable")
    is_unchanged = prices["price"].diff().eq(0) & prices["ticker"].duplicated()
    prices = prices[~(is_unchanged & prices["volume"].eq(0)).to_numpy()]
    rows.skip_blank(~np.isin(position, prices.index), "no shares traded, so the price is stale")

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
        optional("ticker|symbol", TICKER),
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
