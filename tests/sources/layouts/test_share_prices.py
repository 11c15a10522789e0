"""yfinance's shapes, and closes that are adjusted for splits and dividends."""

import io

import numpy as np
import pandas as pd
import pytest

from fairpremia.sources.files import limits
from tests.sources.support import read_all, refusal

DAYS = pd.bdate_range("2024-01-02", periods=40, name="Date")
CLOSE = pd.Series(np.round(20 + np.random.default_rng(0).normal(0, 0.5, 40), 2), DAYS)
DIVIDENDS = pd.Series({DAYS[10]: 0.25, DAYS[30]: 0.3}).reindex(DAYS, fill_value=0)
ADJUSTED = CLOSE * (1 - DIVIDENDS.shift(-1, fill_value=0) / CLOSE)[::-1].cumprod()
INDEX = CLOSE / (1 + DIVIDENDS / CLOSE).shift(-1, fill_value=1)[::-1].cumprod()
ONE = pd.DataFrame({"Adj Close": ADJUSTED, "Close": CLOSE, "High": 30, "Volume": 1000})
BY_TICKER = pd.concat({"AAB": ONE, "BB-C": ONE * 2}, axis=1, names=["Ticker", "Price"])
BY_FIGURE = BY_TICKER.swaplevel(axis=1).sort_index(axis=1)


def joined(frame, join):
    return frame.set_axis(list(map(join, frame.columns)), axis=1).to_csv()


def binary(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


SHAPES = {
    "by figure": BY_FIGURE.to_csv,
    "by ticker": BY_TICKER.to_csv,
    "unnamed levels": BY_FIGURE.rename_axis(columns=[None, None]).to_csv,
    "unnamed, by ticker": BY_TICKER.rename_axis(columns=[None, None]).to_csv,
    "reset index": BY_FIGURE.reset_index().to_csv,
    "no index": lambda: BY_FIGURE.reset_index().to_csv(index=False),
    "no index, by ticker": lambda: BY_TICKER.reset_index().to_csv(index=False),
    "time zone": BY_FIGURE.tz_localize("America/New_York").to_csv,
    "European": lambda: BY_TICKER.to_csv(sep=";", decimal=","),
    "Close_AAB": lambda: joined(BY_FIGURE, "_".join),
    "AAB Close": lambda: joined(BY_TICKER, " ".join),
    "tuples": lambda: joined(BY_FIGURE, str),
    "stacked": BY_FIGURE.stack().to_csv,
    "Parquet": BY_FIGURE.to_parquet,
    "Parquet, reset index": BY_TICKER.reset_index().to_parquet,
    "workbook": lambda: binary(BY_FIGURE.to_excel),
    "workbook by ticker": lambda: binary(BY_TICKER.to_excel),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_same_two_tickers(saved, shape):
    result = read_all(saved(SHAPES[shape]()))
    assert list(result.table["ticker"]) == ["AAB"] * 40 + ["BB-C"] * 40
    assert list(result.table["price"]) == pytest.approx([*CLOSE, *2 * CLOSE])
    assert list(result.table["total_return"][41:]) == pytest.approx(list(ADJUSTED.pct_change()[1:]))
    assert not result.rejected
    assert "adjusted" not in result.notes


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize(("order", "close"), [(1, ADJUSTED), (-1, ADJUSTED), (1, INDEX)])
def test_closes_are_restored_from_the_dividends_beside_them(saved, order, close):
    history = pd.DataFrame({"Close": close, "Dividends": DIVIDENDS, "Stock Splits": 0})
    days = read_all(saved(history[::order].to_csv(), "AAB.csv")).table
    assert list(days["price"]) == pytest.approx(list(CLOSE))
    total_return = (CLOSE + DIVIDENDS) / CLOSE.shift() - 1
    assert list(days["total_return"][1:]) == pytest.approx(list(total_return[1:]))
    assert set(days["price_basis"]) == {"split_adjusted"}

    paid_since = history.assign(Close=0.9873 * ADJUSTED).to_csv()
    assert set(read_all(saved(paid_since, "AAB.csv")).values("price_basis")) == {"restored"}


@pytest.mark.usefixtures("small_blocks")
def test_dividends_cannot_be_undone_a_part_at_a_time(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES_AT_ONCE", 500)
    history = pd.DataFrame({"Close": ADJUSTED, "Dividends": DIVIDENDS})
    assert "too large to hold at once" in refusal(saved(history.to_csv(), "AAB.csv"))


@pytest.mark.parametrize(
    ("columns", "close", "is_in_doubt"),
    [
        ("Close,High,Low,Open,Volume", ADJUSTED, True),
        ("Close,High,Low,Open,Volume", ADJUSTED.round(2), True),
        ("Open,High,Low,Close,Volume", ADJUSTED, True),
        ("Close", ADJUSTED.round(4), True),
        ("Open,High,Low,Close,Volume", CLOSE.astype("float32").astype(float), False),
        ("Close,Adj Close", CLOSE / 3, False),
        ("Close/Last,Volume,Open,High,Low", CLOSE / 3, False),
        ("Close,Volume,Open,High,Low", CLOSE / 3, False),
    ],
)
def test_only_closes_that_may_be_adjusted_for_dividends_get_the_caution(
    saved, columns, close, is_in_doubt
):
    text = pd.DataFrame(dict.fromkeys(columns.split(","), close)).to_csv()
    result = read_all(saved(text, "AAB.csv"))
    assert ("auto_adjust=False" in result.notes) == is_in_doubt
    assert set(result.values("price_basis")) == {
        f"{'dividend' if is_in_doubt else 'split'}_adjusted"
    }


def test_stock_splits_become_each_days_later_splits(saved):
    splits = pd.Series({DAYS[1]: 2, DAYS[3]: 1.5}).reindex(DAYS, fill_value=0)
    text = ONE.assign(**{"Stock Splits": splits}).to_csv()
    assert read_all(saved(text, "AAB.csv")).values("split_factor")[:5] == [3, 1.5, 1.5, 1, 1]


@pytest.mark.parametrize(("step", "spacing"), [("ME", "monthly"), ("W-FRI", "weekly")])
def test_prices_that_are_not_daily_are_called_so(saved, step, spacing):
    text = ONE.set_axis(pd.date_range("2020", periods=40, freq=step, name="Date")).to_csv()
    assert f"the prices are {spacing}" in read_all(saved(text, "AAB.csv")).notes
