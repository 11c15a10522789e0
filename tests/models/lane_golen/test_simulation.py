from dataclasses import replace

import numpy as np
import pytest

from fairpremia.errors import UsageError
from fairpremia.models.instruments import Instrument, cash_flows
from fairpremia.models.lane_golen.dynamics import given_arma
from fairpremia.models.lane_golen.model_banks import (
    model_bank_gains,
    model_banks,
    price_model_banks,
    single_asset_bank,
)
from fairpremia.models.lane_golen.rates import fit_rate_model
from fairpremia.models.lane_golen.simulation import simulate_paths
from tests.models.lane_golen.markets import two_factor_history

NOISE = fit_rate_model(two_factor_history())
FIRST, SECOND = NOISE.components.scores.T
ARMA = replace(
    NOISE, dynamics=(given_arma(FIRST, [-0.39], []), given_arma(SECOND, [0.12], [0.48, 0.2]))
)


def capital_as_in_the_paper(model, shocks, years, capital):
    """One path, a month at a time: step the forwards, roll the debt, and value what is left."""
    parts, horizon = model.components, len(shocks)
    scores = [list(fit.last_scores) for fit in model.dynamics]
    residuals = [list(fit.last_residuals) for fit in model.dynamics]
    forwards = -12 * np.diff(model.curve)

    def discount(months):
        return np.exp(-forwards[:months].sum() / 12)

    dates = range(6, 12 * years + 1, 6)
    coupon = (1 - discount(12 * years)) / sum(map(discount, dates))
    flows = {date: coupon + (date == 12 * years) for date in dates}
    debt = 1 - capital
    for month, innovations in enumerate(shocks):
        if month % 6 == 0:
            debt = debt / discount(6) - flows.get(month + 6, 0)
        for fit, past, errors, z in zip(
            model.dynamics, scores, residuals, innovations, strict=True
        ):
            carried = np.dot(fit.ar, past[: len(fit.ar)]) - np.dot(fit.ma, errors[: len(fit.ma)])
            errors.insert(0, fit.residual_sd * z)
            past.insert(0, carried + errors[0])
        change = parts.mean + parts.sd * (parts.loadings @ [past[0] for past in scores])
        forwards = forwards[1:] + change[: len(forwards) - 1]
    return sum(f * discount(date - horizon) for date, f in flows.items() if date > horizon) - debt


@pytest.mark.parametrize("model", [NOISE, ARMA], ids=["noise", "arma"])
@pytest.mark.parametrize("horizon", [6, 12, 18, 24])
def test_end_capital_is_that_of_the_papers_recursion(model, horizon):
    simulation = simulate_paths(model, seed=1, horizon_months=horizon, n_paths=5)
    for years in (1, 5, 12):
        ours = simulation.end_capital(simulation.gains([Instrument("par", 12 * years)])[0], 0.07)
        expected = [
            capital_as_in_the_paper(model, terms[1:].reshape(horizon, -1), years, 0.07)
            for terms in simulation.terms
        ]
        np.testing.assert_allclose(ours, expected, atol=1e-12)


def test_if_forward_rates_come_true_nothing_gains_or_loses():
    still = replace(NOISE.components, sd=0 * NOISE.components.sd)
    model = replace(NOISE, components=still, drift=False)
    simulation = simulate_paths(model, seed=1, n_paths=3, sample_tail=False)
    held = [Instrument(kind, m) for kind in ("par", "amortized", "mortgage") for m in (1, 8, 150)]
    np.testing.assert_allclose(simulation.gains(held), 0, atol=1e-13)


def test_a_seed_fixes_the_paths_and_no_instrument_affects_another():
    held = [Instrument("par", 60), Instrument("mortgage", 360), Instrument("term_deposit", 7)]
    together = simulate_paths(NOISE, seed=5, n_paths=1500).gains(held)
    assert (simulate_paths(NOISE, seed=5, n_paths=1500).gains(held[1:2]) == together[1]).all()
    assert (simulate_paths(NOISE, seed=6, n_paths=1500).gains(held) != together).all()


def test_a_given_schedule_is_valued_like_the_instrument_that_pays_it():
    simulation, loan = simulate_paths(NOISE, seed=1, n_paths=50), Instrument("mortgage", 120)
    schedule = 250 * cash_flows(loan, NOISE.curve)
    np.testing.assert_allclose(
        simulation.schedule_gains(schedule), simulation.gains([loan])[0], atol=1e-13
    )


def test_the_mixed_bank_adds_its_parts_path_by_path():
    banks = {(b.asset, b.maturity_years): b for b in model_banks([(5, 0.4), (10, 0.6)], 20)}
    parts = [("average_government", 2.785), ("average_municipal", 8), ("mortgage", 20)]
    [mixed] = (bank for bank in banks.values() if bank.asset == "mixed_bank")
    gains = model_bank_gains(
        simulate_paths(NOISE, seed=1, n_paths=50), [*map(banks.get, parts), mixed]
    )
    np.testing.assert_allclose(gains[3], [0.26, 0.31, 0.43] @ gains[:3], atol=1e-15)


def test_sampling_the_tail_leaves_the_moments_and_the_cost_as_they_were():
    plain, sampled = (
        price_model_banks(
            simulate_paths(NOISE, seed=2, sample_tail=flag), [single_asset_bank("par", 10)]
        )
        for flag in (False, True)
    )
    error = np.hypot(plain["cost_se"], sampled["cost_se"])
    assert (abs(plain["cost"] - sampled["cost"]) < 3 * error).all()
    np.testing.assert_allclose(sampled["end_capital_sd"], plain["end_capital_sd"], rtol=0.03)
    np.testing.assert_allclose(sampled["mean_end_capital"], plain["mean_end_capital"], atol=0.002)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"horizon_months": 9}, "6, 12, 18 or 24"), ({"n_paths": 1}, "at least 2 paths")],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        simulate_paths(NOISE, seed=1, **options)
