"""Simulated insured banks, in the layouts of the FDIC's financials and its table of failures."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Dates, Floats, Ints
from fairpremia.sources.sample.credit_and_funding import complete_report, draw_traits
from fairpremia.sources.sample.economy import DAYS_A_MONTH, Economy

_FIRST_CERT, _FIRST_RSSD, FIRST_PARENT_RSSD = 900_000, 90_000_000, 95_000_000
_STATES = np.array(["CA", "GA", "IL", "NY", "OH", "TX"])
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
_CLOSING_DATES = np.array(["2025-02-14", "2025-04-25"], dtype="datetime64[D]")
_PAST_FAILURES = 20
_PAST_GROWTH = 1.05


@dataclass(frozen=True)
class InsuredBanks:
    financials: pd.DataFrame
    failures: pd.DataFrame
    assessments: pd.DataFrame


def insured_banks(
    economy: Economy,
    rng: np.random.Generator,
    n_banks: int,
    n_quarters: int,
    n_past_years: int = 0,
    n_parents: int = 0,
) -> InsuredBanks:
    """Balance sheets in thousands of dollars.

    The bank with the longest assets for its capital has, in the last quarter, a loss on
    held-to-maturity securities above its equity. It and the next riskiest fail soon afterwards.
    Each of ``n_past_years`` adds an earlier December, with banks that then fail on bad loans.
    ``n_parents`` holding companies, numbered from the largest, own two banks each.
    """
    number = np.arange(1, n_banks + 1)
    size = 6e4 * 5000 ** (rng.permutation(np.linspace(0, 1, n_banks)) ** 2.5)
    capital = rng.uniform(0.07, 0.14, n_banks)
    time_deposits = rng.uniform(0.05, 0.3, n_banks)
    held_share = rng.uniform(0, 0.5, n_banks)
    shares = _asset_shares(rng, n_banks)
    maturity = sum(shares[name] @ _BUCKET_YEARS for name in _CLASSES)
    riskiest = np.argsort(-maturity / capital)[: len(_CLOSING_DATES)]
    held_share[riskiest[0]] = 0.9

    (for_credit,) = rng.spawn(1)
    traits = draw_traits(for_credit, n_banks)
    traits.loc[riskiest, "uninsured"] = 0.9
    identities = _identities(number, size, n_parents)

    quarters, earliest = [], None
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
        frame, end = pd.DataFrame(amounts), economy.month_end_date(day)
        earliest = frame if earliest is None else earliest
        report = complete_report(frame, traits, np.zeros(n_banks), pd.Timestamp(end).month)
        quarters.append(identities.assign(REPDTE=str(end).replace("-", "")).join(report))

    failures = _failures(quarters[-1].iloc[riskiest], _CLOSING_DATES[: len(riskiest)], for_credit)
    if n_past_years and earliest is not None:
        decembers = economy.month_ends[11::12]
        days = decembers[decembers < economy.quarter_ends(n_quarters)[0]][-n_past_years:]
        past, failed = _past_years(economy, for_credit, days, identities, earliest, traits)
        quarters, failures = [*past, *quarters], pd.concat([failed, failures], ignore_index=True)
    assessed = number[::6]
    assessments = {
        "bank_id": [f"rssd:{_FIRST_RSSD + n}" for n in assessed],
        "date": "2024-01-01",
        "rate_bp": for_credit.uniform(3, 12, len(assessed)).round(1),
    }
    return InsuredBanks(pd.concat(quarters, ignore_index=True), failures, pd.DataFrame(assessments))


def _identities(number: Ints, size: Floats, n_parents: int) -> pd.DataFrame:
    """Parent k owns the bank that is k-th by size, and one smaller bank."""
    place = np.argsort(np.argsort(-size))
    parent = pd.Series(place % max(n_parents, 1) + 1, dtype="Int64").where(place < 2 * n_parents)
    return pd.DataFrame(
        {
            "CERT": _FIRST_CERT + number,
            "RSSDID": _FIRST_RSSD + number,
            "NAME": [f"Simulated Bank {n:02}" for n in number],
            "STALP": _STATES[number % len(_STATES)],
            "BKCLASS": "NM",
            "RSSDHCR": FIRST_PARENT_RSSD + parent,
            "NAMEHCR": ("Simulated Holding Company " + parent.astype("string").str.zfill(2)),
        }
    )


def _past_years(
    economy: Economy,
    rng: np.random.Generator,
    days: Ints,
    identities: pd.DataFrame,
    later: pd.DataFrame,
    traits: pd.DataFrame,
) -> tuple[list[pd.DataFrame], pd.DataFrame]:
    """The reports of earlier Decembers, and the failures that followed, most of them in one wave.

    Those that fail are added to today's banks, as copies of the smaller ones. Most weaken for two
    years first. Some survivors weaken too, and recover.
    """
    n_survivors, n_years = len(later), len(days)
    smaller = np.argsort(later["ASSET"].to_numpy())[: 1 + 3 * n_survivors // 4]
    copied = np.append(np.arange(n_survivors), rng.choice(smaller, _PAST_FAILURES))
    added = _identities(n_survivors + 1 + np.arange(_PAST_FAILURES), np.ones(_PAST_FAILURES), 0)
    identities = pd.concat([identities, added], ignore_index=True)
    later, traits = (frame.iloc[copied].reset_index(drop=True) for frame in (later, traits))

    fails = np.arange(len(copied)) >= n_survivors
    worst_year = rng.binomial(n_years - 1, 0.45, len(copied))
    depth = np.where(fails, rng.beta(3, 1, len(copied)), rng.beta(0.4, 2, len(copied)))
    reports, failures = [], []
    for year, day in enumerate(days):
        amounts = later / _PAST_GROWTH ** (n_years - year)
        amounts["SCHF"] = amounts["SCHA"] * _value_per_dollar(economy, day)
        distress = depth * (1 - np.abs(year - worst_year) / 2).clip(0)
        end = economy.month_end_date(day)
        report = identities.assign(REPDTE=str(end).replace("-", ""))
        report = report.join(complete_report(amounts, traits, distress, 12))
        reports.append(report[~fails | (year <= worst_year)])
        closing = report[fails & (year == worst_year)]
        failures.append(_failures(closing, end + rng.integers(20, 85, len(closing)), rng))
    return reports, pd.concat(failures)


def _failures(
    reports: pd.DataFrame, closing_dates: Dates, rng: np.random.Generator
) -> pd.DataFrame:
    """In the layout of the FDIC's table, from each bank's last report."""
    loss_rate = rng.uniform(0.1, 0.3, len(reports))
    return reports[["CERT", "NAME"]].assign(
        FAILDATE=closing_dates.astype(str),
        RESTYPE="FAILURE",
        RESTYPE1="PA",
        QBFASSET=reports["ASSET"],
        COST=(loss_rate * reports["ASSET"]).round().astype(np.int64),
    )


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
