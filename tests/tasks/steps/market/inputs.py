"""Simulated input tables for one bank, whose market value is a tenth of its liabilities."""

import numpy as np
import pandas as pd

from fairpremia.models.trading_days import is_trading_day

AS_OF = "2022-12-31"
_WEEKDAYS = pd.bdate_range("2019-01-01", "2023-06-30")
BILL_DAYS = _WEEKDAYS[is_trading_day(_WEEKDAYS.to_numpy())]
DAYS = BILL_DAYS[BILL_DAYS >= "2021-06-01"]
QUARTERS = pd.date_range("2021-06-30", "2023-06-30", freq="QE")
_RATE_CHANGES = pd.Series(np.random.default_rng(0).normal(0, 5e-4, len(BILL_DAYS)), BILL_DAYS)


def bill_rates():
    return pd.DataFrame({"date": BILL_DAYS, "discount_rate_pct": 3 + 100 * _RATE_CHANGES.cumsum()})


def shares(bank_id, seed=1, phi_e=-10, **columns):
    """100 million shares, priced at 10 on the last trading day of 2022."""
    returns = phi_e * _RATE_CHANGES[DAYS] + np.random.default_rng(seed).normal(0, 0.025, len(DAYS))
    index = (1 + returns).cumprod()
    price = 10 * index / index["2022-12-30"]
    frame = {"market_value": 1e8 * price, "price": price}
    frame |= {"total_return": returns, "price_return": returns}
    return pd.DataFrame({"bank_id": bank_id, "date": DAYS, **frame, **columns})


def sheets(bank_id, **columns):
    frame = {"total_assets": 11e9, "total_liabilities": 10e9, "bank_name": "Simulated"}
    return pd.DataFrame({"bank_id": bank_id, "date": QUARTERS, **frame, **columns}, QUARTERS)


def link(bank_id, security_id, first="2000-01-01", last=None, is_primary=True):
    row = {"bank_id": bank_id, "security_id": security_id, "is_primary": is_primary}
    return pd.DataFrame(
        [row | {"first_date": pd.Timestamp(first), "last_date": pd.Timestamp(last)}]
    )


def changed(frame, rows, **values):
    """A copy in which ``rows`` hold ``values``; a function is applied to what they held."""
    frame = frame.copy()
    for name, value in values.items():
        frame.loc[rows, name] = value(frame.loc[rows, name]) if callable(value) else value
    return frame
