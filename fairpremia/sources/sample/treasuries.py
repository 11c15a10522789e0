"""Simulated month-end Treasury quotes, as FedInvest's daily tables look when stacked."""

import numpy as np
import pandas as pd

from fairpremia.models.curves.cash_flows import cash_flows
from fairpremia.models.curves.securities import PAR, Securities
from fairpremia.sources.sample.economy import LAST_DAY, Economy

QUOTED_MONTHS = 25

# Each programme's kind, years to maturity, months between issues, and day of the month (0: last).
_PROGRAMMES = (
    ("bill", 1, 1, 7),
    ("note", 2, 1, 0),
    ("note", 5, 3, 0),
    ("note", 10, 3, 15),
    ("bond", 30, 6, 15),
    ("indexed", 10, 36, 15),
    ("floating", 2, 12, 0),
)
_FEDINVEST_TYPES = {
    "bill": "MARKET BASED BILL",
    "note": "MARKET BASED NOTE",
    "bond": "MARKET BASED BOND",
    "indexed": "TIPS",
    "floating": "MARKET BASED FRN",
}


def fedinvest_prices(economy: Economy, rng: np.random.Generator) -> pd.DataFrame:
    """Prices off the economy's curve, give or take a half-spread."""
    issues = _issues(economy)
    return pd.concat(
        [_quotes(economy, issues, day, rng) for day in economy.month_ends[-QUOTED_MONTHS:]],
        ignore_index=True,
    )


def _issues(economy: Economy) -> pd.DataFrame:
    """Every security ever issued, with its coupon set at par to the nearest eighth."""
    parts = []
    for kind, years, every, day_of_month in _PROGRAMMES:
        months = LAST_DAY.astype("datetime64[M]") - np.arange(0, 12 * years + QUOTED_MONTHS, every)
        issued, matures = (
            (month + (day_of_month == 0)).astype("datetime64[D]") + (day_of_month - 1)
            for month in (months, months + 12 * years)
        )
        auction = np.searchsorted(economy.days, issued).clip(max=len(economy.days) - 1)
        coupon = np.maximum(np.round(800 * economy.par_yield(auction, years)), 1) / 8
        terms = {"kind": kind, "issue_date": issued, "maturity_date": matures}
        parts.append(pd.DataFrame(terms | {"coupon_pct": 0.0 if kind == "bill" else coupon}))
    issues = pd.concat(parts, ignore_index=True)
    return issues.assign(cusip=[f"SIM{number:06}" for number in issues.index])


def _quotes(
    economy: Economy, issues: pd.DataFrame, day: int, rng: np.random.Generator
) -> pd.DataFrame:
    today = economy.days[day]
    live = issues[(issues["issue_date"] <= today) & (issues["maturity_date"] > today + 4)]
    securities = Securities.from_frame(live.assign(quote_date=today, bid=PAR, ask=PAR))
    flows = cash_flows(securities)
    values = (flows.coupon + flows.principal) * economy.discount(day, flows.years)
    half_spread = 0.002 + 0.002 * securities.maturity_years
    price = np.add.reduceat(values, flows.first) - flows.accrued_interest
    # Neither of these is priced off the nominal curve, which is why a fit must leave them out.
    price = np.select(
        [securities.kind == "floating", securities.kind == "indexed"], [PAR, 104], price
    )
    price += half_spread * rng.standard_normal(len(live))
    return pd.DataFrame(
        {
            "cusip": live["cusip"],
            "security_type": live["kind"].map(_FEDINVEST_TYPES),
            "rate": live["coupon_pct"].map("{:.3f}%".format),
            "maturity_date": live["maturity_date"].dt.strftime("%m/%d/%Y"),
            "call_date": None,
            "buy_price": (price + half_spread).round(6),
            "sell_price": (price - half_spread).round(6),
            "eod_price": price.round(6),
            "price_date": str(today),
        }
    )
