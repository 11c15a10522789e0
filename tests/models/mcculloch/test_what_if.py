import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import lognorm

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.mcculloch.portfolio import Holding, Portfolio
from fairpremia.models.mcculloch.printed import printed_1981, printed_1985
from fairpremia.models.mcculloch.returns import ASSETS
from fairpremia.models.mcculloch.what_if import (
    adequate_capital,
    longest_maturity,
    merton_premium_bp,
    price_portfolio,
)
from fairpremia.papers import printed_table

OF_1981, OF_1985 = printed_1981(), printed_1985()
REFERENCE = printed_table("mcculloch1981_examples").set_index("case")["recomputed"]
MIXED = Portfolio([Holding("discount", 0.25, 0.9), Holding("par", 10, 0.1)])

estimates = st.sampled_from([OF_1981, OF_1985])
capital_ratios = st.floats(0.005, 0.6)
holdings = st.builds(Holding, st.sampled_from(ASSETS), st.floats(0.2, 30), st.floats(0.01, 0.33))
portfolios = st.builds(Portfolio, st.lists(holdings, min_size=1, max_size=3))


def bank(kind, years, funded_years=None):
    liabilities = [Holding("discount", funded_years)] if funded_years else []
    return Portfolio([Holding(kind, years)], liabilities)


def premium(portfolio, fit=OF_1981, capital_ratio=0.07, **terms):
    return price_portfolio(fit, portfolio, capital_ratio, **terms).premium_bp


def test_reference_cases_that_the_paper_does_not_print():
    ours = {
        "mixed_independent": premium(MIXED, independent=True),
        "cash_reserves_10pct": premium(bank("par", 1).with_cash(0.1)),
        "cash_reserves_slope_at_zero": -price_portfolio(
            OF_1981, bank("par", 1), 0.07
        ).cash_break_even_bp,
        "liability_netting_premium": premium(bank("amortized", 20, funded_years=1)),
    }
    assert ours == pytest.approx(REFERENCE[list(ours)].to_dict(), rel=1e-5)


@given(portfolios)
def test_equation_18_mixes_pure_premia(portfolio):
    pure = [(a.share, premium(bank(a.kind, a.maturity_years))) for a in portfolio.assets]
    correlated = sum(share * bp ** (1 / 1.5) for share, bp in pure) ** 1.5
    assert premium(portfolio) == pytest.approx(correlated)
    independent = sum(share**1.5 * bp for share, bp in pure)
    assert premium(portfolio, independent=True) == pytest.approx(independent)


@given(st.floats(0, 0.9))
def test_equations_20_and_21_for_cash(cash):
    quote = price_portfolio(OF_1981, MIXED.with_cash(cash), 0.07)
    assert quote.premium_bp == pytest.approx((1 - cash) ** 1.5 * premium(MIXED))
    slope = 1.5 * (1 - cash) ** 0.5 * premium(MIXED)
    assert quote.cash_break_even_bp == pytest.approx(slope, rel=1e-5)


@given(estimates, portfolios, capital_ratios, st.floats(0.001, 0.3))
def test_a_deductible_splits_the_premium_and_stops_no_failure(fit, portfolio, q, deductible):
    whole = price_portfolio(fit, portfolio, q)
    split = price_portfolio(fit, portfolio, q, deductible=deductible)
    assert split.premium_bp == pytest.approx(premium(portfolio, fit, q + deductible))
    assert split.premium_bp + split.first_loss_bp == pytest.approx(whole.premium_bp)
    assert split.failure_rate == whole.failure_rate


@given(estimates, portfolios, capital_ratios, st.sampled_from([0, 0.03]))
def test_adequate_capital_meets_its_target_exactly(fit, portfolio, q, deductible):
    quote = price_portfolio(fit, portfolio, q, deductible=deductible)
    for target in ({"premium_bp": quote.premium_bp}, {"failure_rate": quote.failure_rate}):
        assert adequate_capital(fit, portfolio, deductible=deductible, **target) == pytest.approx(q)


@pytest.mark.parametrize("fit", [OF_1981, OF_1985])
@pytest.mark.parametrize("kind", ASSETS)
@pytest.mark.parametrize("funded_years", [None, 0.5])
def test_longest_maturity_meets_its_target_exactly(fit, kind, funded_years):
    quote = price_portfolio(fit, bank(kind, 17.3, funded_years), 0.07)
    for target in ({"premium_bp": quote.premium_bp}, {"failure_rate": quote.failure_rate}):
        ours = longest_maturity(fit, bank(kind, 1, funded_years), 0.07, **target)
        assert ours == pytest.approx(17.3)


def test_longest_maturity_is_found_even_where_only_a_near_match_will_do():
    matched = bank("discount", 1, funded_years=2.04)
    for fit in (OF_1981, OF_1985):
        years = longest_maturity(fit, matched, 0.07, premium_bp=0.001)
        assert 2.04 < years < 2.2
        assert premium(matched.with_maturity(0, years), fit) == pytest.approx(0.001)


def test_targets_that_cannot_bind_or_cannot_be_met():
    assert longest_maturity(OF_1981, bank("par", 1), 0.07, premium_bp=1000) == 30
    assert adequate_capital(OF_1981, bank("par", 1), premium_bp=20, deductible=0.1) == 0
    with pytest.raises(EstimationError, match="rest of the portfolio"):
        longest_maturity(OF_1981, MIXED, 0.07, premium_bp=1)
    with pytest.raises(EstimationError, match="100%"):
        adequate_capital(OF_1981, MIXED, failure_rate=1e-12)


def test_a_zero_gap_with_overlap_is_bounded_by_the_longer_side():
    """The 1985 paper's example: one- and three-year assets, funded for two years."""
    assets = [Holding("discount", 1, 0.5), Holding("discount", 3, 0.5)]
    quote = price_portfolio(OF_1985, Portfolio(assets, [Holding("discount", 2)]), 0.07)
    assert quote.premium_bp == 0
    assert quote.overlap_upper_bp == pytest.approx(105, rel=0.01)  # Table 2, at two years
    assert any("lower bound" in note for note in quote.notes)


def test_without_overlap_the_gap_is_priced_with_no_bounds():
    quote = price_portfolio(OF_1985, bank("discount", 5, funded_years=3 + 1 / 12), 0.07)
    assert quote.premium_bp == pytest.approx(105, rel=0.01)
    assert (quote.overlap_upper_bp, quote.notes) == (None, ())


@pytest.mark.parametrize("fit", [OF_1981, OF_1985])
def test_a_negative_gap_is_priced_by_its_size_with_a_warning(fit):
    quote = price_portfolio(fit, bank("discount", 2, funded_years=7), 0.07)
    assert quote.premium_bp == pytest.approx(premium(bank("discount", 7, funded_years=2), fit))
    assert "fall in rates" in quote.notes[0]


@pytest.mark.parametrize("fit", [OF_1981, OF_1985])
def test_cash_costs_nothing(fit):
    quote = price_portfolio(fit, Portfolio([]), 0.07)
    assert (quote.premium_bp, quote.failure_rate, quote.expected_life_years) == (0, 0, None)


def test_no_interval_when_alpha_may_be_two():
    quote = price_portfolio(replace(OF_1985, alpha=np.full(6, 1.95)), bank("discount", 1), 0.07)
    assert quote.lower_bp is None
    assert "no interval" in quote.notes[0]


@pytest.mark.parametrize(("variance", "q"), [(0.003, 0.1), (0.0001, 0.01), (0.05, 0.3)])
def test_merton_premium_is_the_mean_shortfall_of_lognormal_assets(variance, q):
    assets = lognorm(math.sqrt(variance), scale=math.exp(-variance / 2))
    shortfall = assets.expect(lambda value: 1 - value / (1 - q), lb=0.1, ub=1 - q)
    assert merton_premium_bp(variance, q) == pytest.approx(1e4 * shortfall, rel=1e-6)


@pytest.mark.parametrize(
    ("question", "reason"),
    [
        (lambda: premium(MIXED, capital_ratio=7), "not 700%"),
        (lambda: premium(MIXED, capital_ratio=math.nan), "Capital must be"),
        (lambda: premium(MIXED, deductible=-0.01), "deductible"),
        (lambda: premium(MIXED, deductible=0.95), "nothing is insured"),
        (lambda: premium(MIXED, merton_variance=-1), "variance"),
        (lambda: premium(MIXED, OF_1985, independent=True), "common alpha"),
        (lambda: adequate_capital(OF_1981, MIXED), "one target"),
        (lambda: adequate_capital(OF_1981, MIXED, premium_bp=0), "above zero"),
        (lambda: longest_maturity(OF_1981, MIXED, 0.07, premium_bp=9, asset_index=2), "index 2"),
        (lambda: Holding("amortised", 5), "Did you mean amortized"),
        (lambda: Holding("par", 0), "maturity"),
        (lambda: Holding("par", 5, 90), "share"),
        (lambda: Portfolio([Holding("par", 5), Holding("par", 1)]), "200%"),
        (lambda: Portfolio([], [Holding("par", 1)]), "must be discount"),
        (lambda: MIXED.with_cash(10), "cash share"),
    ],
)
def test_refuses_questions_that_make_no_sense(question, reason):
    with pytest.raises(UsageError, match=reason):
        question()
