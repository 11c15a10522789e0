"""Simulated insured banks, in the layouts of the FDIC's financials and its failed-bank list."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Floats
from fairpremia.sources.sample.economy import DAYS_A_MONTH, Economy

_FIRST_CERT, _FIRST_RSSD = 900_000, 90_000_000
_BUCKETS = ("3LES", "3T12", "1T3", "3T5", "5T15", "OV15")
_BUCKET_YEARS = np.array([0.125, 0.625, 2, 4, 10, 20])
# How a typical bank spreads each class over the buckets, and the class's share of its holdings.
_CLASSES = {
    "SCNM": ((0.08, 0.12, 0.2, 0.2, 0.32, 0.08), 0.17),
    "SCPT": ((0.02, 0.02, 0.04, 0.07, 0.4, 0.45), 0.08),
    "LNRS": ((0.08, 0.1, 0.17, 0.2, 0.23, 0.22), 0.22),
    "LNOT": ((0.3, 0.14, 0.18, 0.21, 0.14, 0.03), 0.53),
}
_OTHER_MORTGAGE_SECURITIES = {"SCO3YLES": 0.01, "SCOOV3Y": 0.02}
_TIME_DEPOSITS = {"3LES": 0.27, "3T12": 0.46, "1T3": 0.22, "OV3": 0.05}
_LARGE_SHARE_OF_TIME_DEPOSITS = 0.3
_HELD_DURATION = 4.5
_HELD_FOR_DAYS = 36 * DAYS_A_MONTH
_CLOSING_DATES = ("14-Feb-25", "25-Apr-25")


@dataclass(frozen=True)
class InsuredBanks:
    financials: pd.DataFrame
    failures: pd.DataFrame


def insured_banks(
    economy: Economy, rng: np.random.Generator, n_banks: int, n_quarters: int
) -> InsuredBanks:
    """Balance sheets in thousands of dollars.

    The bank with the longest assets for its capital has, in the last quarter, a loss on
    held-to-maturity securities above its equity. It and the next riskiest fail soon afterwards.
    """
    number = np.arange(1, n_banks + 1)
    names = np.array([f"Simulated Bank {n:02}" for n in number])
    size = 6e4 * 5000 ** (rng.permutation(np.linspace(0, 1, n_banks)) ** 2.5)
    capital = rng.uniform(0.07, 0.14, n_banks)
    time_deposits = rng.uniform(0.05, 0.3, n_banks)
    held_share = rng.uniform(0, 0.5, n_banks)
    shares = _asset_shares(rng, n_banks)
    maturity = sum(shares[name] @ _BUCKET_YEARS for name in _CLASSES)
    riskiest = np.argsort(-maturity / capital)[: len(_CLOSING_DATES)]
    held_share[riskiest[0]] = 0.9

    quarters = []
    for day in economy.quarter_ends(n_quarters):
        size = size * rng.lognormal(0.01, 0.015, n_banks)
        capital = capital * rng.lognormal(0, 0.02, n_banks)
        assets = {
            name + bucket: size * shares[name][:, column] * rng.uniform(0.96, 1.04, n_banks)
            for name in _CLASSES
            for column, bucket in enumerate(_BUCKETS)
        } | {name: size * share for name, share in _OTHER_MORTGAGE_SECURITIES.items()}
        securities = sum(amount for name, amount in assets.items() if name.startswith("SC"))
        held, equity = held_share * securities, capital * size
        held_value = held * _value_per_dollar(economy, day)
        if day == len(economy.days) - 1:
            worst = riskiest[0]
            held_value[worst] = min(held_value[worst], 0.85 * held[worst])
            equity[worst] = min(equity[worst], 0.8 * (held[worst] - held_value[worst]))
        amounts = (
            {"ASSET": size, "EQ": equity, "DEP": 0.93 * (size - equity), "SC": securities}
            | {"SCHA": held, "SCHF": held_value, "SCAF": securities - held}
            | assets
            | _time_deposit_buckets(time_deposits * size)
        )
        whole = {name: np.rint(amount).astype(np.int64) for name, amount in amounts.items()}
        identity = {
            "CERT": _FIRST_CERT + number,
            "RSSDID": _FIRST_RSSD + number,
            "REPDTE": str(economy.month_end_date(day)).replace("-", ""),
            "NAME": names,
        }
        quarters.append(pd.DataFrame(identity | whole | {"LIAB": whole["ASSET"] - whole["EQ"]}))

    failures = {
        "Bank Name": names[riskiest],
        "City": "Simulated City",
        "State": "ZZ",
        "Cert": _FIRST_CERT + number[riskiest],
        "Acquiring Institution": "Simulated Acquirer",
        "Closing Date": _CLOSING_DATES[: len(riskiest)],
        "Fund": 99_001 + np.arange(len(riskiest)),
    }
    return InsuredBanks(pd.concat(quarters, ignore_index=True), pd.DataFrame(failures))


def _asset_shares(rng: np.random.Generator, n_banks: int) -> dict[str, Floats]:
    """Each class's buckets, (banks, 6), as shares of total assets."""
    invested = rng.uniform(0.72, 0.88, (n_banks, 1))
    mix = rng.dirichlet([12 * share for _, share in _CLASSES.values()], n_banks)
    reach = _BUCKET_YEARS ** rng.normal(0, 0.3, (n_banks, 1))  # some banks go long in everything
    shares = {}
    for column, (name, (profile, _)) in enumerate(_CLASSES.items()):
        buckets = rng.dirichlet(30 * np.array(profile), n_banks) * reach
        shares[name] = invested * mix[:, [column]] * buckets / buckets.sum(axis=1, keepdims=True)
    return shares


def _time_deposit_buckets(total: Floats) -> dict[str, Floats]:
    """The FDIC reports deposits above $250,000 apart from the smaller ones, suffixed S."""
    sizes = {"": _LARGE_SHARE_OF_TIME_DEPOSITS, "S": 1 - _LARGE_SHARE_OF_TIME_DEPOSITS}
    return {
        f"CD{bucket}{suffix}": total * share * part
        for bucket, share in _TIME_DEPOSITS.items()
        for suffix, part in sizes.items()
    }


def _value_per_dollar(economy: Economy, day: int) -> float:
    """What five-year securities bought evenly over the last three years are worth."""
    yields = economy.zero_rate(np.arange(day - _HELD_FOR_DAYS, day + 1), 5.0)
    return float(np.exp(-_HELD_DURATION * (yields[-1] - yields.mean())).clip(0.88, 1.1))
