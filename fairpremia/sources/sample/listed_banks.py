"""Simulated listed banks, in the layouts of CRSP, Compustat and their link table.

They follow the structural model that the stock-price estimators assume: equity is a one-year call
on assets whose returns mix a response to the short rate with the bank's own credit shocks.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fairpremia.models.arrays import Dates, Floats
from fairpremia.sources.sample.economy import DAYS_A_MONTH, Economy

_DAY = 1 / (12 * DAYS_A_MONTH)
_QUARTERS_OF_HISTORY = 5
"""The estimators need a year of prices and balance sheets before the first date that they price."""
_FORBEARANCE = 0.97
_DEBT_DURATION = 0.9
_DEBT_GROWTH = 0.04
_RECAPITALISATION = 1.5
"""How fast, a year, payouts and issues draw a bank back to its usual leverage."""
_QUARTERLY_DIVIDEND = 0.006
_REPORTING_LAG_DAYS = 35


@dataclass(frozen=True)
class ListedBanks:
    crsp_daily: pd.DataFrame
    compustat_quarterly: pd.DataFrame
    link: pd.DataFrame
    truth: pd.DataFrame
    """What the estimators should find on the last day, by ticker. It is written to no file."""


def listed_banks(
    economy: Economy, rng: np.random.Generator, n_banks: int, n_quarters: int
) -> ListedBanks:
    """Prices from over a year before the first of the last ``n_quarters`` balance sheets."""
    quarter_ends = economy.quarter_ends(n_quarters + _QUARTERS_OF_HISTORY)
    day = np.arange(quarter_ends[0], quarter_ends[-1] + 1)
    debt, equity, truth = _simulate(economy.zero_rate(day, 0.25), rng, n_banks)
    shares = np.round(equity[0] / rng.uniform(20, 90, n_banks), -3)
    price = (equity / shares).round(4)

    number = np.arange(1, n_banks + 1)
    permno, permco, gvkey = 800_000 + number, 850_000 + number, 880_000 + number
    tickers = np.array([f"SIM{n:02}" for n in number])

    price_return = np.vstack([np.zeros(n_banks), price[1:] / price[:-1] - 1])
    is_ex_dividend = np.isin(day, economy.month_ends[1::3])[:, None]
    crsp = pd.DataFrame(
        {
            "PERMNO": np.repeat(permno, len(day)),
            "date": np.tile(_compact(economy.days[day]), n_banks),
            "TICKER": np.repeat(tickers, len(day)),
            "PERMCO": np.repeat(permco, len(day)),
            "PRC": price.T.ravel(),
            "RET": (price_return + _QUARTERLY_DIVIDEND * is_ex_dividend).round(6).T.ravel(),
            "SHROUT": np.repeat((shares / 1e3).astype(np.int64), len(day)),
            "RETX": price_return.round(6).T.ravel(),
        }
    )

    reported = quarter_ends[-n_quarters - _QUARTERS_OF_HISTORY + 1 :]
    dates = economy.month_end_date(reported)
    liabilities = debt[reported - day[0]].T / 1e6
    book_leverage = rng.uniform(1.08, 1.13, (n_banks, 1))
    compustat = pd.DataFrame(
        {
            "gvkey": np.repeat(gvkey, len(dates)),
            "datadate": np.tile(dates.astype(str), n_banks),
            "indfmt": "INDL",
            "consol": "C",
            "datafmt": "STD",
            "tic": np.repeat(tickers, len(dates)),
            "conm": np.repeat([f"Simulated Bancorp {n:02}" for n in number], len(dates)),
            "rdq": np.tile((dates + _REPORTING_LAG_DAYS).astype(str), n_banks),
            "atq": (book_leverage * liabilities).round(3).ravel(),
            "ltq": liabilities.round(3).ravel(),
            "pstkq": 0.0,
            "dptcq": (0.85 * liabilities).round(3).ravel(),
            "cshoq": np.repeat(shares / 1e6, len(dates)),
        }
    )
    link = pd.DataFrame(
        {
            "gvkey": gvkey,
            "LINKPRIM": "P",
            "LINKTYPE": "LC",
            "LPERMNO": permno,
            "LPERMCO": permco,
            "LINKDT": _compact(economy.days[:1])[0],
            "LINKENDDT": "E",
        }
    )
    return ListedBanks(crsp, compustat, link, truth.set_axis(tickers))


def _simulate(
    short_rate: Floats, rng: np.random.Generator, n_banks: int
) -> tuple[Floats, Floats, pd.DataFrame]:
    """The market values of debt and of equity, in dollars, as (days, banks); and the truth."""
    first_debt = 2e9 * 250 ** rng.permutation(np.linspace(0, 1, n_banks))
    credit_risk = rng.uniform(0.018, 0.035, n_banks)
    duration_gap = rng.uniform(0.3, 2.0, n_banks)
    rate_change = np.diff(short_rate, prepend=short_rate[0])[:, None]
    risk = np.hypot(credit_risk, duration_gap * rate_change.std() / np.sqrt(_DAY))
    usual_cushion = risk * rng.permutation(np.linspace(1.4, 2.8, n_banks))

    credit_shocks = credit_risk * np.sqrt(_DAY) * rng.standard_normal((len(short_rate), n_banks))
    cushion = credit_shocks - duration_gap * rate_change  # ln(assets / debt), once accumulated
    cushion[0] = usual_cushion
    for t in range(1, len(cushion)):
        cushion[t] += cushion[t - 1] + _RECAPITALISATION * _DAY * (usual_cushion - cushion[t - 1])

    debt = first_debt * np.exp(
        np.cumsum(_DEBT_GROWTH * _DAY - _DEBT_DURATION * rate_change, axis=0)
    )
    h = (cushion - np.log(_FORBEARANCE)) / risk + risk / 2
    equity = debt * (np.exp(cushion) * ndtr(h) - _FORBEARANCE * ndtr(h - risk))
    truth = {
        "asset_value": debt[-1] * np.exp(cushion[-1]),
        "psi": credit_risk,
        "elasticity_gap": -duration_gap,
    }
    return debt, equity, pd.DataFrame(truth)


def _compact(days: Dates) -> np.ndarray:
    return np.strings.replace(days.astype(str), "-", "").astype(np.int64)
