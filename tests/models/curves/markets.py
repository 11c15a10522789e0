"""Made-up Treasury markets, priced one payment at a time without the code under test."""

from datetime import date

import numpy as np
import pandas as pd
import QuantLib as ql
from scipy.optimize import brentq

TODAY = date(1980, 6, 30)


def true_zero_rate(years):
    return 0.08 - 0.02 * -np.expm1(-years / 3) / (years / 3)


def quantlib_bond(coupon_pct, maturity, issue=None, first_coupon=None):
    end = ql.Date.from_date(maturity)
    schedule = ql.Schedule(
        ql.Date.from_date(issue) if issue else end - ql.Period(45, ql.Years),
        end,
        ql.Period(ql.Semiannual),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        ql.Date.isEndOfMonth(end),
        ql.Date.from_date(first_coupon) if first_coupon else ql.Date(),
    )
    day_count = ql.ActualActual(ql.ActualActual.ISMA, schedule)
    return ql.FixedRateBond(0, 100, schedule, [coupon_pct / 100], day_count, ql.Unadjusted)


def payments(bond, settlement):
    """Days from settlement to each date, what is paid on it, and the accrued interest."""
    today, paid = ql.Date.from_date(settlement), {}
    for flow in bond.cashflows():
        if (days := flow.date() - today) > 0:
            paid[days] = paid.get(days, 0) + flow.amount()
    return np.array(list(paid)), np.array(list(paid.values())), bond.accruedAmount(today)


def fair_price(coupon_pct, maturity, tax_rate=0.0, call=None):
    """The clean price at which the after-tax payments are worth what they cost."""
    life = (maturity - TODAY).days / 365.25
    days, gross, accrued = payments(quantlib_bond(coupon_pct, call or maturity), TODAY)
    years = days / 365.25
    discount = np.exp(-(1 - tax_rate) * true_zero_rate(years) * years)

    def surplus(price):
        income = gross.copy()
        income[-1] -= 100
        income[0] -= accrued
        if price > 100:
            amortized = (price - 100) * np.diff(years, prepend=0) / life
            income -= amortized
            income[-1] -= price - 100 - amortized.sum()
        else:
            income[-1] += (100 - price) * (0.5 if coupon_pct and life > 0.5 else 1)
        return (gross - tax_rate * income) @ discount - accrued - price

    return brentq(surplus, 1, 300, xtol=1e-12)


def quote(coupon_pct, maturity, price, **terms):
    half_spread = 0.004 + 0.002 * (maturity - TODAY).days / 365.25
    kind = "bond" if coupon_pct else "bill"
    basics = {"quote_date": TODAY, "kind": kind, "coupon_pct": coupon_pct}
    prices = {"bid": price - half_spread, "ask": price + half_spread}
    return basics | {"maturity_date": maturity} | prices | terms


def market(months=None, tax_rate=0.0):
    """Twelve bills, and bonds maturing on the 15th this many months ahead, at exact prices."""
    if months is None:
        months = [*range(2, 60), *range(60, 120, 2), *range(120, 361, 6)]
    terms = [(0.0, month) for month in range(1, 13)]
    terms += [((4.0, 7.5, 11.0, 6.0, 9.0)[i % 5], month) for i, month in enumerate(months)]
    rows = []
    for coupon_pct, month in terms:
        maturity = (pd.Timestamp(TODAY.replace(day=15)) + pd.DateOffset(months=month)).date()
        rows.append(quote(coupon_pct, maturity, fair_price(coupon_pct, maturity, tax_rate)))
    return pd.DataFrame(rows).rename_axis("security_id").reset_index()


def with_noise(quotes, seed, half_spreads=1.0):
    draws = np.random.default_rng(seed).standard_normal(len(quotes))
    error = half_spreads * draws * (quotes["ask"] - quotes["bid"]) / 2
    return quotes.assign(bid=quotes["bid"] + error, ask=quotes["ask"] + error)


def with_rows(quotes, *rows):
    return pd.concat([quotes, pd.DataFrame(rows)], ignore_index=True)
