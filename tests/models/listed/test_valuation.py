"""However a split reaches the files, the market values are the simulated firm's true ones."""

from dataclasses import replace

import numpy as np
import pytest

from fairpremia.errors import EstimationError
from fairpremia.models.listed.books import Books
from fairpremia.models.listed.shares import ClassDays, PriceBasis, combine_classes
from fairpremia.models.listed.valuation import value_shares

DAYS = np.arange("2021-12-24", "2022-12-31", dtype="datetime64[D]")
DAYS = DAYS[np.is_busday(DAYS)]
QUARTERS = (np.datetime64("2021-10") + 3 * np.arange(6)).astype("datetime64[D]") - 1
RETURNS = np.random.default_rng(1).normal(0, 0.015, len(DAYS))
VALUE = 220 * np.cumprod(1 + RETURNS) / np.prod(1 + RETURNS)
NONE = np.full(len(DAYS), np.nan)


def after(days, day, ratio):
    return np.where(days >= np.datetime64(day), ratio, 1.0)


def shares(price, basis=PriceBasis.AS_TRADED, total=NONE, gain=NONE, factor=NONE):
    zeros = np.zeros(len(DAYS), int)
    rows = ClassDays(zeros, zeros, DAYS, NONE, price, total, gain, NONE, factor, zeros + basis)
    return combine_classes(rows)[0]


def books(counts, factors=np.nan, equity=200.0):
    ones = np.ones(len(QUARTERS))
    amounts = (2000 + equity * ones, 2000 * ones, 0 * ones, counts * ones, factors * ones)
    return Books(QUARTERS, QUARTERS, *amounts, ones, ones)


def files(day, ratio):
    """The same split as each kind of price file and of balance sheet shows it."""
    traded, counts = VALUE / 10 / after(DAYS, day, ratio), 10 * after(QUARTERS, day, ratio)
    adjusted, factor = VALUE / 10 / ratio, ratio / after(DAYS, day, ratio)
    prices = {
        "RETX": shares(traded, total=RETURNS, gain=RETURNS),
        "RET": shares(traded, total=RETURNS),
        "CFACPR": shares(traded, gain=RETURNS),
        "PRC": shares(traded),
        "Yahoo": shares(adjusted, PriceBasis.SPLIT_ADJUSTED),
        "Stock Splits": shares(adjusted, PriceBasis.SPLIT_ADJUSTED, factor=factor),
        "Yahoo, unadjusted": shares(traded, PriceBasis.SPLIT_ADJUSTED),
    }
    return prices, {"ajexq": books(counts, 10 * ratio / counts), "cshoq": books(counts)}


def assert_true(prices, sheets):
    valued, notes = value_shares(prices, sheets)
    assert valued.value == pytest.approx(VALUE)
    assert valued.total_return[1:] == pytest.approx(RETURNS[1:])
    assert valued.price_return[1:] == pytest.approx(RETURNS[1:])
    return " ".join(notes)


@pytest.mark.parametrize("ratio", [2, 3, 3 / 2, 5 / 4, 1 / 10])
@pytest.mark.parametrize("day", ["2022-02-15", "2022-06-30", "2022-10-03", "2022-12-30"])
def test_a_split_within_the_year(day, ratio):
    prices, sheets = files(day, ratio)
    for name, price in prices.items():
        for kind, sheet in sheets.items():
            notes = assert_true(price, sheet)
            is_undeclared = name in ("PRC", "Yahoo, unadjusted") or (name, kind) == (
                "Yahoo",
                "cshoq",
            )
            assert ("was inferred" in notes) == is_undeclared
            assert is_undeclared or not notes


@pytest.mark.parametrize("ratio", [4, 3 / 2, 1.05, 1 / 10])
def test_a_later_split(ratio):
    prices, sheets = files("2023-06-01", ratio)
    for name in ("RETX", "PRC", "Yahoo", "Stock Splits"):
        assert not assert_true(prices[name], sheets["ajexq"])
    assert not assert_true(prices["Stock Splits"], sheets["cshoq"])


def test_a_later_split_that_nothing_declares_shows_only_against_book_equity():
    prices, sheets = files("2023-06-01", 4)
    assert (
        "wrong if the shares have split since"
        in value_shares(prices["Yahoo"], sheets["cshoq"])[1][0]
    )


def test_prices_that_were_saved_before_a_split_that_the_counts_know():
    prices, sheets = files("2023-06-01", 4)
    with pytest.raises(EstimationError, match="agreed on a later split"):
        value_shares(prices["Yahoo, unadjusted"], sheets["ajexq"])
    with pytest.raises(EstimationError, match="agreed on a later split"):
        value_shares(prices["Stock Splits"], books(40))


def test_a_stock_dividend_needs_a_declaration():
    prices, sheets = files("2022-11-01", 1.05)
    for name, kind in (("RETX", "cshoq"), ("Yahoo", "ajexq"), ("Stock Splits", "cshoq")):
        assert not assert_true(prices[name], sheets[kind])


@pytest.mark.parametrize("name", ["RETX", "PRC", "Stock Splits"])
def test_a_count_that_shows_the_split_a_report_early(name):
    assert_true(files("2022-10-14", 2)[0][name], files("2022-09-01", 2)[1]["cshoq"])


def test_counts_that_were_restated_for_the_split():
    prices, _ = files("2022-11-01", 2)
    assert not assert_true(prices["Yahoo"], books(20))
    assert "taken to be restated" in assert_true(prices["Stock Splits"], books(20))


def test_factors_from_downloads_before_and_after_a_split():
    prices, _ = files("2023-06-01", 2)
    assert not assert_true(prices["Yahoo"], books(10, np.array([1, 1, 1, 2, 2, 2])))


def test_a_split_since_the_last_balance_sheet():
    prices, sheets = files("2022-11-01", 2)
    for name in ("RETX", "RET", "CFACPR", "Yahoo", "Stock Splits"):
        assert_true(prices[name], sheets["ajexq"][:-1])
    with pytest.raises(EstimationError, match="on 2022-11-01, as in a 2-for-1 split"):
        value_shares(prices["PRC"], sheets["cshoq"][:-1])


def test_a_crash_is_a_return():
    crashed = VALUE / 10 * after(DAYS, "2022-11-01", 0.5)
    valued, notes = value_shares(shares(crashed), books(10))
    assert valued.value == pytest.approx(10 * crashed)
    assert "the share count shows none" in notes[0]

    unsettled = crashed * np.where(np.datetime64("2022-11-01") < DAYS, 1 + RETURNS * 6, 1)
    assert "stays unsettled" in value_shares(shares(unsettled), books(10)[:-1])[1][0]
    vouched = shares(crashed, total=crashed / np.roll(crashed, 1) - 1)
    assert not value_shares(vouched, books(10)[:-1])[1]


def test_shares_that_were_paid_for_are_no_split():
    doubled = after(QUARTERS, "2022-11-01", 2)
    merged = books(10 * doubled, equity=200 * doubled)
    for price in (VALUE / 10, VALUE / 10 * after(DAYS, "2022-11-01", 0.5)):
        valued, _ = value_shares(shares(price, PriceBasis.SPLIT_ADJUSTED), merged)
        assert valued.value == pytest.approx(10 * price * after(DAYS, "2022-12-30", 2))


def test_a_split_in_a_quarter_with_an_issue():
    prices, sheets = files("2022-11-01", 2)
    issued = replace(
        sheets["cshoq"], shares=sheets["cshoq"].shares * after(QUARTERS, "2022-11-01", 1.1)
    )
    valued, _ = value_shares(prices["PRC"], issued)
    assert valued.value == pytest.approx(VALUE * after(DAYS, "2022-12-30", 1.1))
