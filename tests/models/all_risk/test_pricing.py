from dataclasses import fields, replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import cauchy, levy_stable, norm

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.all_risk.credit import credit_ratios
from fairpremia.models.all_risk.market import SHOCKS, RateMarket
from fairpremia.models.all_risk.pricing import (
    AllRiskTerms,
    price_all_risk,
    stress_banks,
    value_banks,
)
from fairpremia.models.instruments import Instrument
from tests.models.all_risk.banks import ROW_2022, flat_market, random_banks, rising_market

BANKS, MARKET = random_banks(300), rising_market()
PREMIA = price_all_risk(BANKS, MARKET, ROW_2022)


@pytest.mark.parametrize(
    ("alpha", "scale", "law"),
    [
        (2, 0.01, norm(scale=0.01 * 2**0.5)),
        (1, 0.002, cauchy(scale=0.002)),
        (1, 0.05, cauchy(scale=0.05)),
        (1.6, 0.01, levy_stable(1.6, 0, scale=0.01)),
    ],
)
def test_the_shocks_have_the_stable_laws_probabilities(alpha, scale, law):
    below = flat_market(alpha=alpha, scale=scale).probabilities().cumsum()
    assert below[-1] == pytest.approx(1, abs=1e-12)
    assert below[:-1:10] == pytest.approx(law.cdf(SHOCKS[:-1:10] + 0.0005), abs=1e-6)


def test_a_zeros_loss_on_cost_has_a_closed_form():
    rates = np.linspace(0.01, 0.05, 120)
    weights = np.exp(-np.arange(120)[::-1] / 12 / 5)
    face = np.average(np.exp(5 * rates), weights=weights)
    lost = flat_market(rates).losses([Instrument("discount", 60)], np.array([0, 0.02]))
    assert lost[0] == pytest.approx(1 - face * np.exp(-5 * np.array([0.05, 0.07])))


def test_borrowers_prepay_so_only_bonds_gain_when_rates_fall():
    held = [Instrument(kind, 120) for kind in ("par", "mortgage", "amortized")]
    unmoved, fallen = flat_market().losses(held, np.array([0, -0.01])).T
    assert unmoved == pytest.approx(0, abs=1e-12)
    assert fallen[0] < -0.08
    assert list(fallen[1:]) == [0, 0]


def test_a_curve_is_flat_beyond_its_end():
    lost = flat_market().losses([Instrument("discount", 480)], np.array([0.01]))
    assert lost[0, 0] == pytest.approx(1 - np.exp(-0.4))


def test_too_short_a_history_is_refused_with_the_count():
    curves = MARKET.curves.copy()
    curves[:3, 200:] = np.nan
    with pytest.raises(EstimationError, match="only 116 of the last 120"):
        RateMarket(curves[:-1], 1.7, 0.01)


@pytest.mark.parametrize(
    ("report", "hazard", "loss_rate"),
    [
        # Call reports of 2022-12-31, in thousands. The answers are from a separate program.
        ((209026000, 16995000, 2024000, 139000, 33495000, 424000), 0.00018259, 0.055),
        ((5972192, 326646, 11493, 18068, 859246, 260221), 0.00208037, 0.134913),
    ],
    ids=["Silicon Valley Bank", "Republic First"],
)
def test_the_credit_part_of_two_real_banks(report, hazard, loss_rate):
    assets, *others = 1000.0 * np.array(report)[:, None]
    names = "tier1_capital annual_income troubled_assets noncore_funding construction_loans"
    ratios = credit_ratios(assets, **dict(zip(names.split(), others, strict=True)))
    assert ROW_2022.hazard(ratios) == pytest.approx(hazard, rel=1e-4)
    assert ROW_2022.loss_rate(assets) == pytest.approx(loss_rate, rel=1e-5)


def test_every_part_occurs_and_none_is_negative():
    for part in (PREMIA.credit_bp, PREMIA.rate_bp, PREMIA.run_bp):
        assert part.min() >= 0
        assert part.max() > 1
    assert (PREMIA.failure_rate >= PREMIA.hazard).all()


def test_the_premium_is_the_mean_of_stress_tests_over_shocks_and_runs():
    banks, shares = BANKS.take(slice(40)), (np.arange(2000) + 0.5) / 2000
    terms, shocks = AllRiskTerms(), MARKET.applied(SHOCKS)
    value = value_banks(banks, MARKET, shocks)
    f, uninsured = terms.franchise(MARKET.ten_year_rate + shocks), banks.uninsured_deposits[:, None]
    failing = np.mean(
        [
            value.going_concern - s * f * uninsured
            <= 0.1 * np.maximum(s * uninsured - value.liquid_assets, 0)
            for s in shares
        ],
        axis=0,
    )
    expected = (
        0.05 * (1 - PREMIA.hazard[:40]) * (failing * value.closing_loss @ MARKET.probabilities())
    )
    in_a_scare = (PREMIA.rate_bp + PREMIA.run_bp)[:40]
    assert in_a_scare == pytest.approx(1e4 * expected / banks.liabilities, rel=2e-3, abs=1e-4)


def test_the_breaking_share_agrees_with_a_root_search():
    today, f = PREMIA.today, AllRiskTerms().franchise(np.array(0.04))
    solvent = np.flatnonzero(today.going_concern[:, 0] > 0)
    assert len(solvent) > 200

    def worth(s, bank):
        leaving = s * BANKS.uninsured_deposits[bank]
        sold = max(0, leaving - today.liquid_assets[bank, 0])
        return today.going_concern[bank, 0] - f * leaving - 0.1 * sold

    roots = [brentq(worth, 0, 1e3, args=(bank,)) for bank in solvent]
    assert today.breaking_share[solvent, 0] == pytest.approx(roots)


def test_the_unit_of_money_changes_only_the_loss_rate():
    amounts = [field.name for field in fields(BANKS) if field.name != "instruments"]
    scaled = replace(BANKS, **{name: getattr(BANKS, name) / 1000 for name in amounts})
    other = price_all_risk(scaled, MARKET, ROW_2022)
    for name in ("rate_bp", "run_bp", "hazard", "failure_rate"):
        assert getattr(other, name) == pytest.approx(getattr(PREMIA, name))
    assert other.credit_bp / other.loss_rate == pytest.approx(PREMIA.credit_bp / PREMIA.loss_rate)


def test_without_uninsured_deposits_there_is_no_run():
    insured = price_all_risk(replace(BANKS, uninsured_deposits=np.zeros(300)), MARKET, ROW_2022)
    assert not insured.run_bp.any()
    assert insured.rate_bp.any()


def test_uninsured_depositors_may_share_the_loss():
    shared = price_all_risk(BANKS, MARKET, ROW_2022, AllRiskTerms(insured_only=True))
    insured = 1 - BANKS.uninsured_deposits / BANKS.deposits
    assert shared.run_bp == pytest.approx(PREMIA.run_bp * insured)
    assert list(shared.credit_bp) == list(PREMIA.credit_bp)


@pytest.mark.parametrize("rows", [slice(7, 8), slice(100, 300)])
def test_a_banks_figures_do_not_depend_on_the_others_to_the_last_bit(rows):
    alone = price_all_risk(BANKS.take(rows), MARKET, ROW_2022).to_frame()
    assert alone.equals(PREMIA.to_frame()[rows].reset_index(drop=True))


def test_a_stress_test_takes_any_shock_and_stops_at_a_zero_yield():
    mild, severe = (stress_banks(BANKS, MARKET, 0.01234, share) for share in (0, 1))
    assert list(mild.fails) == list(mild.going_concern_ratio <= 0)
    assert 0 < mild.fails.sum() < severe.fails.sum()
    assert not severe.loss[~severe.fails].any()
    assert stress_banks(BANKS, MARKET, -0.1).shock == pytest.approx(-0.04)
    with pytest.raises(UsageError, match="from 0 to 1"):
        stress_banks(BANKS, MARKET, 0.02, 50)
