import numpy as np
import pandas as pd
import pytest

from fairpremia.models.trading_days import next_trading_day

KINDS = {"BILL": "bill", "NOTE": "note", "BOND": "bond", "FRN": "floating", "TIPS": "indexed"}


@pytest.fixture(scope="session")
def real_quotes(real_data):
    """FedInvest's 60 month-ends in the plain layout."""
    table = pd.read_csv(real_data / "rates" / "fedinvest_monthend_2021_2026.csv.gz")
    days = pd.to_datetime(table["price_date"])
    closing_only = table["sell_price"] == 0
    bid = table["sell_price"].mask(closing_only, table["eod_price"])
    return pd.DataFrame(
        {
            "quote_date": days,
            "security_id": table["cusip"],
            "kind": table["security_type"].str.split().str[-1].map(KINDS),
            "coupon_pct": table["rate"].str.rstrip("%").astype(float),
            "maturity_date": pd.to_datetime(table["maturity_date"]),
            "bid": bid,
            "ask": np.maximum(table["buy_price"], bid),
            "settlement_date": days.mask(closing_only, next_trading_day(days.to_numpy())),
        }
    )
