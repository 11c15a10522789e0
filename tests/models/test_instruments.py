import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairpremia.errors import UsageError
from fairpremia.models.instruments import (
    Instrument,
    MortgageTerms,
    cash_flows,
    duration_years,
    extend_curve,
    present_value,
)
from tests.models.lane_golen.markets import flat_curve

KINDS = ("discount", "par", "amortized", "mortgage", "municipal", "term_deposit")


@given(st.sampled_from(KINDS), st.integers(1, 360), st.floats(-0.02, 0.2))
def test_every_holding_is_bought_at_its_value_and_lasts_no_longer_than_its_term(kind, months, rate):
    flows = cash_flows(Instrument(kind, months), flat_curve(rate))
    assert present_value(flows, flat_curve(rate)) == pytest.approx(1)
    assert len(flows) == months + 1
    assert rate < 0 or 0 < duration_years(flows, flat_curve(rate)) <= months / 12 + 1e-12


def test_a_par_bond_has_the_textbook_coupon_and_duration():
    curve = flat_curve(2 * np.log(1.03))
    flows = cash_flows(Instrument("par", 120), curve)
    np.testing.assert_allclose(flows[flows != 0], [*[0.03] * 19, 1.03])
    assert duration_years(flows, curve) == pytest.approx(1.03 / 0.06 * (1 - 1.03**-20))


def test_a_mortgage_that_is_never_prepaid_is_the_textbook_annuity():
    flows = cash_flows(
        Instrument("mortgage", 360), flat_curve(12 * np.log(1.005)), MortgageTerms(0)
    )
    np.testing.assert_allclose(1e5 * flows[1:], 599.55, atol=0.005)


def test_a_pool_pays_what_a_month_by_month_ledger_says():
    curve, balance, ledger = flat_curve(12 * np.log(1.005)), 1.0, [0.0]
    prepaying, defaulting = 1 - 0.92 ** (1 / 12), 1 - 0.98 ** (1 / 12)
    for left in range(240, 0, -1):
        recovered, balance = 0.75 * defaulting * balance, (1 - defaulting) * balance
        payment = balance * 0.005 / (1 - 1.005**-left)
        balance = 1.005 * balance - payment
        ledger.append(recovered + payment + prepaying * balance)
        balance *= 1 - prepaying
    ours = cash_flows(Instrument("mortgage", 240), curve, MortgageTerms(0.08, 0.02, 0.25))
    np.testing.assert_allclose(ours, ledger / present_value(np.array(ledger), curve))


def test_the_curve_is_extended_to_a_thirty_year_yield_half_a_point_above_the_twelve_year():
    months = np.array([144, 252, 360, 480])
    curve = extend_curve(flat_curve(0.08, 144), 480, 0.005)
    np.testing.assert_allclose(-12 * curve[months] / months, [0.08, 0.0825, 0.085, 0.085])


@pytest.mark.parametrize("held", [Instrument("cash", 12), Instrument("par", 361)])
def test_what_has_no_cash_flows_on_the_curve_is_refused(held):
    with pytest.raises(UsageError):
        cash_flows(held, flat_curve(0.05))
