from itertools import product

import numpy as np
import pytest
from scipy.stats import binom, norm

from fairpremia.models.all_risk.fund import FundBanks, simulate_fund
from fairpremia.models.all_risk.pricing import price_all_risk
from tests.models.all_risk.banks import ROW_2022, random_banks, rising_market

FACTORS, FACTOR_WEIGHTS = np.polynomial.hermite_e.hermegauss(150)
FACTOR_WEIGHTS /= FACTOR_WEIGHTS.sum()


def given_factor(hazard, rho=0.12):
    return norm.cdf((norm.ppf(hazard) + rho**0.5 * FACTORS[:, None]) / (1 - rho) ** 0.5)


def small_fund(scale):
    return FundBanks(
        hazard=scale * np.array([0.002, 0.03, 0.01, 0.05, 0.0004]),
        credit_cost=np.array([100.0, 7.0, 30.0, 7.0, 400.0]),
        scare_failure=np.array([[0, 0.2, 1], [0, 0, 0.5], [0.1, 1, 1], [0, 0, 0], [0, 0, 0.3]]),
        scare_cost=np.array([[0, 60, 150], [0, 0, 11], [5, 20, 30], [0, 0, 0], [0, 0, 90.0]]),
        shock_probabilities=np.array([0.7, 0.2, 0.1]),
        scare_rate=0.05 * scale,
    )


def enumerate_years(banks):
    """Every way the year can end: each bank's loss, and the probability."""
    credit, n = given_factor(banks.hazard), len(banks.hazard)
    states = [(1 - banks.scare_rate, np.zeros(n), np.zeros(n))]
    chances = banks.scare_rate * banks.shock_probabilities
    states += zip(chances, banks.scare_failure.T, banks.scare_cost.T, strict=True)
    losses, probabilities = [], []
    for (chance, failure, cost), fates in product(states, product(range(3), repeat=n)):
        each = np.choose(fates, [(1 - credit) * (1 - failure), credit, (1 - credit) * failure])
        losses.append(np.choose(fates, [0, banks.credit_cost, cost]))
        probabilities.append(chance * FACTOR_WEIGHTS @ each.prod(axis=1))
    return np.array(losses), np.array(probabilities)


def exact_tail(losses, probabilities, tail):
    total = losses.sum(axis=1)
    threshold = min(x for x in np.unique(total) if probabilities[total <= x].sum() >= tail)
    beyond, tied = total > threshold, total == threshold
    weights = beyond + tied * (1 - tail - probabilities[beyond].sum()) / probabilities[tied].sum()
    return threshold, weights * probabilities @ losses / (1 - tail)


@pytest.mark.parametrize(("scale", "tail"), [(1, 0.99), (1, 0.95), (5, 0.99), (0.05, 0.99)])
def test_the_simulation_agrees_with_exact_enumeration(scale, tail):
    banks = small_fund(scale)
    losses, probabilities = enumerate_years(banks)
    threshold, shares = exact_tail(losses, probabilities, tail)
    fund = simulate_fund(banks, tail=tail, seed=1)
    assert fund.bank_expected_loss == pytest.approx(probabilities @ losses, rel=1e-9)
    assert fund.quantile(tail) == threshold
    # The tail holds 1,000 paths or more, so plain simulation would err by 3% a bank or more.
    assert fund.bank_tail_loss == pytest.approx(shares, rel=0.03, abs=0.003 * shares.sum())
    assert fund.tail_loss == pytest.approx(shares.sum(), rel=0.01)
    assert fund.bank_risk_charge == pytest.approx(
        0.06 * (fund.bank_tail_loss - fund.bank_expected_loss).clip(0)
    )


def test_many_equal_banks_follow_the_mixed_binomial():
    n, none = 1000, np.zeros((1000, 1))
    fund = simulate_fund(FundBanks(np.full(n, 0.02), np.ones(n), none, none, np.ones(1), 0.05))
    counts = np.arange(n + 1)
    probabilities = FACTOR_WEIGHTS @ binom.pmf(counts, n, given_factor(0.02).clip(1e-200))
    threshold, (tail_loss,) = exact_tail(counts[:, None], probabilities, 0.99)
    assert fund.quantile(0.99) == pytest.approx(threshold, abs=2)
    assert fund.tail_loss == pytest.approx(tail_loss, rel=0.015)
    assert np.ptp(fund.bank_risk_charge) == 0


@pytest.fixture(scope="module")
def premia():
    return price_all_risk(random_banks(400), rising_market(), ROW_2022)


def test_the_mean_of_the_years_is_the_sum_of_the_premia(premia):
    fund = simulate_fund(premia)
    assert fund.bank_expected_loss == pytest.approx(premia.premium_bp * premia.liabilities / 1e4)
    assert fund.weights.sum() == pytest.approx(1)
    assert fund.weights @ fund.losses == pytest.approx(fund.expected_loss, rel=0.01)
    beyond = fund.weights @ (fund.losses - fund.quantile(0.99)).clip(0)
    assert fund.tail_loss == pytest.approx(fund.quantile(0.99) + beyond / 0.01, rel=0.02)


def test_the_order_of_the_banks_changes_nothing(premia):
    order = np.random.default_rng(3).permutation(400)
    shuffled = price_all_risk(random_banks(400).take(order), rising_market(), ROW_2022)
    first, second = (simulate_fund(each, paths=20_000) for each in (premia, shuffled))
    assert list(second.bank_risk_charge) == list(first.bank_risk_charge[order])
    assert second.summary().splitlines()[:10] == first.summary().splitlines()[:10]


@pytest.mark.parametrize("scare_rate", [0, 1])
@pytest.mark.parametrize("correlation", [0, 0.9])
def test_a_lone_bank_that_rarely_fails_holds_the_whole_tail(scare_rate, correlation):
    none = np.zeros((1, 1))
    bank = FundBanks(np.array([1e-6]), np.array([50.0]), none, none, np.ones(1), scare_rate)
    fund = simulate_fund(bank, correlation=correlation)
    assert fund.quantile(0.99) == 0
    assert fund.tail_loss == pytest.approx(50e-6 / 0.01, rel=1e-4)
