"""One absurd price must not bend the curve, and the curve must not swing where nothing matures."""

import numpy as np
import pytest

from fairpremia.models.curves.securities import Securities
from fairpremia.models.curves.selection import Exclusion
from fairpremia.models.curves.spline import fit_spline
from tests.models.curves.markets import market, true_zero_rate, with_noise

BP = 1e-4
MISTAKES = {
    "halved": lambda price: price / 2,
    "a tenth": lambda price: price / 10,
    "ninefold": lambda price: price * 9,
    "five points up": lambda price: price + 5,
    "five points down": lambda price: price - 5,
}


def fit(quotes, tax_rate=0.0):
    return fit_spline(Securities.from_frame(quotes), tax_rate)


def misquoted(quotes, rows, mistake):
    """With no spread, so that the wrong price also has the greatest weight."""
    quotes = quotes.copy()
    quotes.loc[rows, "bid"] = quotes.loc[rows, "ask"] = mistake(quotes.loc[rows, "bid"])
    return quotes


def largest_move(before, after):
    first, second = before.table().zero_rate, after.table().zero_rate
    return np.abs(first[: len(second)] - second[: len(first)]).max()


@pytest.fixture(scope="module")
def noisy():
    return with_noise(market(), seed=1)


@pytest.mark.parametrize("mistake", MISTAKES)
def test_an_absurd_price_is_the_only_outlier_whichever_security_it_hits(noisy, mistake):
    clean = fit(noisy)
    assert clean.used.all()
    for row in noisy.index:
        fitted = fit(misquoted(noisy, row, MISTAKES[mistake]))
        assert np.flatnonzero(~fitted.used).tolist() == [row]
        assert fitted.excluded_reason[row] == Exclusion.OUTLIER
        assert largest_move(clean, fitted) < 1 * BP


@pytest.mark.parametrize("mistake", MISTAKES)
def test_an_absurd_price_does_not_move_the_estimated_tax_rate(mistake):
    quotes = with_noise(market(tax_rate=0.3), seed=2)
    for row in (0, 12, 70, len(quotes) - 1):
        fitted = fit(misquoted(quotes, row, MISTAKES[mistake]), None)
        assert np.flatnonzero(~fitted.used).tolist() == [row]
        assert fitted.tax_rate == pytest.approx(0.3, abs=0.003)


def test_several_absurd_prices_do_not_hide_each_other(noisy):
    rows = [0, 1, 60, len(noisy) - 2, len(noisy) - 1]
    fitted = fit(misquoted(noisy, rows, MISTAKES["halved"]))
    assert np.flatnonzero(~fitted.used).tolist() == rows


def test_a_noisy_market_is_not_trimmed():
    assert fit(with_noise(market(), seed=3, half_spreads=25)).used.all()


def test_a_price_whose_spread_covers_the_curve_is_no_outlier(noisy):
    quotes = noisy.copy()
    quotes.loc[50, "ask"] += 12
    quotes.loc[50, "bid"] -= 1
    assert fit(quotes).used.all()


@pytest.mark.parametrize("months", [[24, 36, 60, 84, 120, 240, 360], [*range(6, 121, 3), 360]])
def test_a_lone_long_bond_is_kept_if_right_and_dropped_if_absurd(months):
    quotes = with_noise(market(months), seed=4)
    clean = fit(quotes)
    assert clean.used.all()
    for row in quotes.index:
        fitted = fit(misquoted(quotes, row, MISTAKES["halved"]))
        assert np.flatnonzero(~fitted.used).tolist() == [row]
    assert fitted.longest_years == pytest.approx(months[-2] / 12, abs=0.05)
    assert largest_move(clean, fitted) < 3 * BP


@pytest.mark.parametrize(("start", "end"), [(12, 60), (60, 240), (120, 300), (120, 360), (24, 360)])
def test_a_gap_is_bridged_close_to_the_true_curve(start, end):
    months = [m for m in [*range(2, 60), *range(60, 361, 3)] if not start < m < end]
    table = fit(with_noise(market(months), seed=5)).table()
    assert np.abs(table.zero_rate - true_zero_rate(table.maturity_years)).max() < 25 * BP
    # The true forward rate rises from 6% to 8%.
    assert 0.059 < table.forward_rate.min() < table.forward_rate.max() < 0.09


def test_real_curves_do_not_bend_to_an_absurd_price(real_quotes):
    moves = []
    for _, quotes in list(real_quotes.groupby("quote_date"))[::5]:
        clean = fit(quotes)
        by_maturity = quotes[clean.used].sort_values("maturity_date").index
        for row in by_maturity[[0, 1, 40, 150, 280, -2, -1]]:
            for mistake in MISTAKES.values():
                fitted = fit(misquoted(quotes, row, mistake))
                assert fitted.excluded_reason[quotes.index.get_loc(row)] == Exclusion.OUTLIER
                moves.append(largest_move(clean, fitted))
    # What is left is the loss of the sound price, which matters most for the newest long bond.
    assert max(moves) < 5 * BP


@pytest.mark.parametrize(
    ("start", "end"), [(2, 10), (5, 20), (10, 25), (10, 30), (20, 30), (2, 30)]
)
def test_real_curves_do_not_swing_in_a_gap(real_quotes, start, end):
    for _, quotes in list(real_quotes.groupby("quote_date"))[::3]:
        whole = fit(quotes)
        years = Securities.from_frame(quotes).maturity_years
        gapped = fit(quotes[(years < start) | (years > end) | (years == whole.longest_years)])
        assert gapped.longest_years == whole.longest_years
        assert largest_move(whole, gapped) < 100 * BP  # unbridged, this reaches 1,500 bp
        assert gapped.table().forward_rate[12 * start :].min() > 0
