import math

import numpy as np
import pytest
from scipy.optimize import brentq, minimize
from scipy.stats import norm

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.structural.bonds import DAY, bond_terms
from fairpremia.models.structural.claims import value_claims
from fairpremia.models.structural.differences import hessian, jacobian
from fairpremia.models.structural.duan_simonato import fit_duan_simonato
from fairpremia.models.structural.likelihood import BankYear, Likelihood
from fairpremia.models.structural.search import NotConvergedError
from fairpremia.models.structural.simulation import PAPER_PROCESS, simulate_bank
from fairpremia.models.structural.vasicek import Bills, VasicekFit, fit_vasicek, processes

KNOWN_RATES = VasicekFit(PAPER_PROCESS, np.zeros((4, 4)), False, 0.0, 0)


@pytest.fixture(scope="module")
def bank():
    return simulate_bank(np.random.default_rng(7), forbearance=0.97)


@pytest.fixture(scope="module")
def rates(bank):
    return fit_vasicek(bank.bills)


@pytest.fixture(scope="module")
def year(bank):
    used = ~bank.resets[1:]
    equity = bank.truth.equity_value
    return BankYear(equity, bank.debt, bank.resets, used, bank.bills[-253:], 0.97, False)


def fit(bank, rates, equity=None, **options):
    equity = bank.truth.equity_value if equity is None else equity
    return fit_duan_simonato(equity, bank.debt, bank.bills, rates, **options)


def test_both_likelihoods_on_the_three_day_example():
    bills = Bills.from_prices(
        [0.9783386803925279, 0.9783591540817086, 0.9790830600464594], np.array([91, 90, 89]) / 365
    )
    assert bills.log_likelihood(PAPER_PROCESS) == pytest.approx(12.904043547, abs=1e-6)

    equity = np.array([6.414129888385176, 6.610515973495367, 6.170977342918434])
    resets, used = np.array([True, False, False]), np.array([True, True])
    days = BankYear(equity, np.full(3, 97.0), resets, used, bills, 0.97, False)
    at = Likelihood(days, PAPER_PROCESS)(np.array([[-2 * 0.03, math.log(0.04)]]))
    # The example fixes mu at 0.05, where ours takes the best mu; the difference is quadratic.
    drift_error = at.log_growth[0] - (0.05 - (0.06**2 + 0.04**2) / 2)
    at_given_mu = at.value[0] - 2 * drift_error**2 * DAY / (2 * 0.04**2)
    assert at_given_mu == pytest.approx(-3.974622516, abs=1e-6)


@pytest.mark.parametrize("scale", [1e-4, 0.03, 1, 30])
def test_the_kernel_against_its_plain_twin(year, scale):
    scaled = BankYear(**vars(year) | {"equity": scale * year.equity})
    points = np.array([(-0.025, math.log(psi)) for psi in (1e-4, 0.003, 0.04, 0.5, 2)])
    several = processes(np.array(PAPER_PROCESS) * np.linspace(0.9, 1.1, 5)[:, None])
    for process in (PAPER_PROCESS, several):
        likelihood = Likelihood(scaled, process)
        for ours, plain in zip(
            likelihood(points), likelihood.evaluate_plainly(points), strict=True
        ):
            np.testing.assert_allclose(ours, plain, rtol=1e-8)


def test_the_derivatives_against_differences(year):
    likelihood, point = Likelihood(year, PAPER_PROCESS), np.array([-0.01, math.log(0.06)])
    at, steps = likelihood(point[None]), np.array([1e-5, 1e-4])
    slopes = jacobian(lambda points: likelihood(points).value[:, None], point, steps)
    assert at.gradient[0] == pytest.approx(slopes.ravel(), rel=1e-6)
    assert at.hessian[0] == pytest.approx(
        hessian(lambda points: likelihood(points).value, point, steps), rel=1e-5
    )


def test_the_likelihood_against_the_formula_one_day_at_a_time(bank, rates):
    found = fit(bank, rates, quarter_end_returns="keep")
    process, phi_v, psi = rates.process, found.claims.phi_v, found.claims.psi
    q, _, v, _ = process
    rate, assets, slopes = bank.bills[-253:].short_rates(process), [], []
    for t, equity in enumerate(bank.truth.equity_value):
        years = 1 - t % 63 * DAY
        promised = bank.debt[t] / np.exp(process.log_price(rate[t - t % 63], bond_terms(q, 1)))
        debt = promised * np.exp(process.log_price(rate[t], bond_terms(q, years)))

        def claims(value, debt=debt, years=years):
            return value_claims(value, debt, phi_v, psi, q, v, horizon_years=years)

        assets.append(brentq(lambda a, e=equity: claims(a).equity_value - e, debt / 2, 2 * debt))
        slopes.append(claims(assets[-1]).omega * equity)
    drift = (found.mu - found.claims.sigma_v**2 / 2) * DAY
    mean = drift + phi_v * v * math.sqrt(DAY) * process.shocks(rate)
    densities = norm.logpdf(np.diff(np.log(assets)), mean, psi * math.sqrt(DAY))
    assert found.log_likelihood == pytest.approx((densities - np.log(slopes[1:])).sum(), abs=1e-7)
    assert found.claims.asset_value == pytest.approx(assets[-1], rel=1e-12)


def test_a_general_optimiser_finds_nothing_higher(bank, rates, year):
    likelihood = Likelihood(year, rates.process)
    best = minimize(lambda x: -likelihood(x[None]).value[0], [0, -2], method="Nelder-Mead")
    assert 0 <= fit(bank, rates).log_likelihood + best.fun < 1e-4


def test_the_rates_error_is_carried_through_the_maximum(bank, rates):
    """Against refitting the bank under displaced rate parameters."""

    def refit(points):
        known = [VasicekFit(PAPER_PROCESS._make(p), np.zeros((4, 4)), False, 0, 0) for p in points]
        fits = [fit(bank, each).claims for each in known]
        return np.array([[each.phi_v, each.premium_bp] for each in fits])

    slopes = jacobian(refit, np.array(rates.process), rates.steps)
    own = fit(bank, VasicekFit(rates.process, np.zeros((4, 4)), False, 0, 0)).standard_errors
    both = fit(bank, rates).standard_errors
    for name, carried in zip(("phi_v", "premium_bp"), slopes.T, strict=True):
        extra = carried @ rates.covariance @ carried
        assert both[name] ** 2 - own[name] ** 2 == pytest.approx(extra, rel=1e-3)


def test_jumps_in_debt_inflate_risk_only_in_the_papers_form():
    """Equity is continuous here, as it is in real data, while debt grows 2.5% a quarter."""
    dropped, kept = [], []
    for seed in range(12):
        bank = simulate_bank(
            np.random.default_rng(seed),
            psi=0.01,
            quarterly_debt=tuple(1e5 * 1.025 ** np.arange(5)),
            forbearance=0.97,
            absorbs_new_debt="assets",
        )
        dropped.append(fit(bank, KNOWN_RATES).claims.psi)
        kept.append(fit(bank, KNOWN_RATES, quarter_end_returns="keep").claims.psi)
    assert np.median(dropped) == pytest.approx(0.01, rel=0.1)
    assert np.median(kept) > 0.04


def test_a_share_issue_is_no_return(bank, rates):
    issue = np.arange(253) == 252 - 30
    equity = np.where(np.arange(253) >= 252 - 30, 1.5, 1) * bank.truth.equity_value
    marked, unmarked = fit(bank, rates, equity, share_issues=issue), fit(bank, rates, equity)
    assert marked.n_returns == unmarked.n_returns - 1 == 252 - 4 - 1
    assert unmarked.claims.psi > 1.1 * marked.claims.psi


def test_days_without_a_price_lose_the_returns_on_both_sides(bank, rates):
    equity = bank.truth.equity_value.copy()
    equity[[10, 100, 101]] = np.nan
    gappy = fit(bank, rates, equity)
    assert gappy.n_returns == 248 - 5
    assert gappy.claims.psi == pytest.approx(fit(bank, rates).claims.psi, rel=0.03)


def test_the_currency_unit_does_not_matter(bank, rates):
    small = fit(bank, rates, quarterly_dividend=50)
    large = fit_duan_simonato(
        1e9 * bank.truth.equity_value, 1e9 * bank.debt, bank.bills, rates, quarterly_dividend=50e9
    )
    assert large.claims.premium_bp == pytest.approx(small.claims.premium_bp, rel=1e-9)
    assert large.interval("premium_bp") == pytest.approx(small.interval("premium_bp"), rel=1e-6)


def test_the_premiums_interval_is_positive_and_leans_upwards(bank, rates):
    found = fit(bank, rates, 2 * bank.truth.equity_value + 2e4)
    lower, upper = found.interval("premium_bp")
    premium = found.claims.premium_bp
    assert premium - 1.96 * found.standard_errors["premium_bp"] < 0 < lower < premium
    assert upper - premium > premium - lower
    assert np.diff(found.interval("psi")) == pytest.approx(
        3.92 * found.standard_errors["psi"], 1e-4
    )


def test_equity_that_moves_only_with_rates_has_no_maximum():
    bank = simulate_bank(np.random.default_rng(0), psi=0.0)
    with pytest.raises(NotConvergedError, match="no maximum"):
        fit(bank, KNOWN_RATES, forbearance=1.0)


@pytest.mark.parametrize(
    ("equity", "options", "error", "message"),
    [
        (np.full(253, 5e3), {}, EstimationError, "never moves"),
        (None, {"min_returns": 250}, EstimationError, "only 248 daily returns"),
        (np.full(253, -1.0), {}, UsageError, "equity_value must be positive"),
        (np.ones(100), {}, UsageError, "debt must be one number"),
        (None, {"maturity": "falling"}, UsageError, "decreasing or constant"),
        (None, {"resets": np.zeros(253)}, UsageError, "falls due after 252 days"),
        (None, {"share_issues": np.zeros(5)}, UsageError, "share_issues must be"),
        (None, {"forbearance": 0}, UsageError, "forbearance must be positive"),
    ],
)
def test_what_cannot_be_fitted(bank, rates, equity, options, error, message):
    with pytest.raises(error, match=message):
        fit(bank, rates, equity, **options)


def test_the_true_rate_process_removes_the_bias_of_phi_v():
    banks = [simulate_bank(np.random.default_rng([5, seed])) for seed in range(150)]
    estimates = [fit(bank, KNOWN_RATES, forbearance=1.0).claims.phi_v for bank in banks]
    assert np.mean(estimates) == pytest.approx(-0.8333, abs=0.03)
