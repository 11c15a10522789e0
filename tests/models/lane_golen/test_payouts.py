import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from fairpremia.errors import UsageError
from fairpremia.models.instruments import Instrument
from fairpremia.models.lane_golen.payouts import insure
from fairpremia.models.lane_golen.rates import fit_rate_model
from fairpremia.models.lane_golen.simulation import simulate_paths
from tests.models.lane_golen.markets import two_factor_history

MODEL = fit_rate_model(two_factor_history())
ZERO = Instrument("discount", 60)


def insure_zero(capital_ratios, seed=1, **options):
    simulation = simulate_paths(MODEL, seed=seed, horizon_months=6, longest_months=60, **options)
    weights = np.ones((len(capital_ratios), 1))
    return insure(simulation, simulation.gains([ZERO]), weights, capital_ratios)


def black(capital_ratio):
    """Over six months the debt is certain and a zero is lognormal: the cost is a put's value."""
    log_price = MODEL.future_curves(6)[-1][:, ZERO.months - 6]
    mean, sd = log_price[0] - MODEL.curve[ZERO.months], np.linalg.norm(log_price[1:])
    debt = (1 - capital_ratio) * np.exp(-MODEL.curve[6])
    z = (np.log(debt) - mean) / sd
    return debt * norm.cdf(z) - np.exp(mean + sd**2 / 2) * norm.cdf(z - sd), norm.cdf(z)


def test_the_cost_is_blacks_put_far_into_the_tail():
    capital = np.array([0, 0.02, 0.05, 0.10, 0.15])
    (cost, chance), ours = black(capital), insure_zero(capital)
    assert chance[-1] < 1e-9
    assert ours.resolved.all()
    assert (abs(ours.cost - cost) < 3 * ours.cost_se).all()
    assert (ours.cost_se < 0.1 * cost).all()
    np.testing.assert_allclose(ours.failure_rate, 2 * chance, rtol=0.2)
    np.testing.assert_allclose(ours.premium, 2 * ours.cost / (1 - capital))


@pytest.mark.parametrize("sample_tail", [True, False])
def test_the_interval_covers_the_truth_even_where_no_path_sinks_the_bank(sample_tail):
    capital = np.array([0.02, 0.05, 0.08, 0.12, 0.2, 0.5])
    truth = 2 * black(capital)[0] / (1 - capital)
    runs = [
        insure_zero(capital, seed, n_paths=2000, sample_tail=sample_tail) for seed in range(400)
    ]
    covered = np.mean([(run.lower <= truth) & (truth <= run.upper) for run in runs], axis=0)
    assert (covered >= 0.917).all()  # three standard errors below 95%
    assert all(r.premium[-1] == 0 < r.upper[-1] and not r.resolved[-1] for r in runs)


def test_adequate_capital_makes_the_target_premium_fair():
    exact = brentq(lambda k: 2 * black(k)[0] / (1 - k) - 1 / 1200, 0, 0.5)
    found = insure_zero([0.1]).adequate_capital
    assert found == pytest.approx(exact, rel=0.02)
    assert insure_zero(found).premium == pytest.approx(1 / 1200, rel=1e-6)


@pytest.fixture(scope="module")
def book():
    simulation = simulate_paths(MODEL, seed=3, n_paths=3001)
    held = [Instrument(kind, m) for kind in ("par", "amortized") for m in (3, 24, 60, 120, 240)]
    rng = np.random.default_rng(0)
    weights = rng.uniform(-0.05, 0.2, (21, len(held))) * (rng.random((21, len(held))) < 0.7)
    return simulation, simulation.gains(held), weights, rng.uniform(0, 0.04, 21)


def test_the_compiled_kernel_agrees_with_plain_numpy(book):
    simulation, gains, weights, capital = book
    end = simulation.growth * (capital[:, None] + weights @ gains)
    payouts = simulation.path_weights * np.maximum(-end, 0)
    ours = insure(*book)
    np.testing.assert_allclose(ours.cost, payouts.mean(axis=1), rtol=1e-10)
    np.testing.assert_allclose(ours.cost_se, payouts.std(axis=1, ddof=1) / 3001**0.5, rtol=1e-10)
    np.testing.assert_allclose(ours.failure_rate, (end < 0) @ simulation.path_weights / 3001)


def test_no_bank_affects_another_by_a_single_bit(book):
    simulation, gains, weights, capital = book
    together = insure(*book)
    for bank in range(len(capital)):
        held = np.flatnonzero(weights[bank])
        alone = insure(simulation, gains[held], weights[None, bank, held], capital[bank])
        for name, values in vars(alone).items():
            assert values[0] == getattr(together, name)[bank], name


def test_a_bank_that_holds_cash_costs_nothing_for_certain(book):
    simulation, gains, *_ = book
    ours = insure(simulation, gains, np.zeros((1, len(gains))), 0.05)
    assert (ours.premium, ours.upper, ours.adequate_capital, ours.resolved) == (0, 0, 0, True)


def test_capital_in_percent_is_refused(book):
    with pytest.raises(UsageError, match="not in percent"):
        insure(*book[:3], 7)
