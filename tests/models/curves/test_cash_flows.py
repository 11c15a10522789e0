from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from fairpremia.models.curves.cash_flows import cash_flows
from fairpremia.models.curves.securities import Securities
from tests.models.curves.markets import payments, quantlib_bond, quote


def flows_of(maturity, settlement, *, called=False, **terms):
    row = quote(6.0, maturity, 100.0, settlement_date=settlement, **terms)
    return cash_flows(Securities.from_frame(pd.DataFrame([row])), np.array([called]))


def assert_agree(flows, position, expected):
    days, amounts, accrued = expected
    own = slice(*flows.bounds[position : position + 2])
    assert flows.days[own].tolist() == days.tolist()
    assert np.abs(flows.coupon[own] + flows.principal[own] - amounts).max() < 1e-10
    assert abs(flows.accrued_interest[position] - accrued) < 1e-10


def test_every_real_note_and_bond_agrees_with_quantlib(real_quotes):
    quotes = real_quotes.query("kind in ('note', 'bond') and maturity_date > settlement_date")
    flows = cash_flows(Securities.from_frame(quotes))
    assert len(quotes) > 19_000
    for (coupon, maturity), rows in quotes.groupby(["coupon_pct", "maturity_date"]).indices.items():
        bond = quantlib_bond(coupon, maturity.date())
        settlements = quotes["settlement_date"].iloc[rows].dt.date.tolist()
        accrued = [bond.accruedAmount(ql.Date.from_date(d)) for d in settlements]
        np.testing.assert_allclose(flows.accrued_interest[rows], accrued, rtol=0, atol=1e-10)
        assert_agree(flows, rows[0], payments(bond, settlements[0]))
        assert_agree(flows, rows[-1], payments(bond, settlements[-1]))


@given(st.dates(date(1950, 1, 1), date(2060, 1, 1)), st.integers(1, 11_000))
def test_any_maturity_and_settlement_agree_with_quantlib(maturity, days_left):
    settlement = maturity - timedelta(days_left)
    expected = payments(quantlib_bond(6.0, maturity), settlement)
    assert_agree(flows_of(maturity, settlement), 0, expected)


@pytest.mark.parametrize(
    ("maturity", "paid"),
    [
        ("2025-04-30", ["2024-04-30", "2024-10-31", "2025-04-30"]),
        ("2025-02-28", ["2024-02-29", "2024-08-31", "2025-02-28"]),
        ("2024-08-30", ["2024-02-29", "2024-08-30"]),
        ("2024-07-15", ["2024-07-15"]),  # the coupon due at settlement is the seller's
    ],
)
def test_payment_dates(maturity, paid):
    flows = flows_of(date.fromisoformat(maturity), date(2024, 1, 15))
    assert (np.datetime64("2024-01-15") + flows.days).astype(str).tolist() == paid


@pytest.mark.parametrize("first_coupon", [None, date(1980, 8, 15), date(1981, 2, 15)])
@pytest.mark.parametrize("days_held", [0, 30, 73, 100, 257, 300])
def test_short_and_long_first_coupons_agree_with_quantlib(first_coupon, days_held):
    issue, maturity = date(1980, 6, 3), date(1985, 8, 15)
    settlement = issue + timedelta(days_held)
    flows = flows_of(maturity, settlement, issue_date=issue, first_coupon_date=first_coupon)
    assert_agree(flows, 0, payments(quantlib_bond(6.0, maturity, issue, first_coupon), settlement))


@pytest.mark.parametrize(
    ("call", "redeemed"),
    [(date(1990, 5, 15), date(1990, 5, 15)), (date(1975, 5, 15), date(1980, 11, 15))],
)
def test_a_called_bond_ends_at_its_call_or_if_that_has_passed_at_the_next_coupon(call, redeemed):
    settlement = date(1980, 6, 30)
    flows = flows_of(date(1995, 5, 15), settlement, called=True, call_date=call)
    assert_agree(flows, 0, payments(quantlib_bond(6.0, redeemed), settlement))
