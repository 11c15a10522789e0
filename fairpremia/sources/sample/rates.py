"""The simulated curve history, bill rate and municipal yields, as their publishers lay them out."""

import numpy as np
import pandas as pd

from fairpremia.sources.sample.economy import Economy

FED_PREAMBLE = """\
"Note: these figures are simulated. Only their layout is the Federal Reserve's."

Series,Compounding Convention,Mnemonic(s)
Zero-coupon yield,Continuously Compounded,SVENYXX
Par yield,Coupon-Equivalent,SVENPYXX
Instantaneous forward rate,Continuously Compounded,SVENFXX
One-year forward rate,Coupon-Equivalent,SVEN1FXX
Parameters,N/A,BETA0 to TAU2

"""
_BILL_DAYS = 91
_BILL_HISTORY_FROM = np.datetime64("2010-01-01")
_MUNICIPAL_RATIOS = {1: 0.64, 5: 0.7, 30: 0.9}


def fed_curve(economy: Economy) -> pd.DataFrame:
    """The Fed's fitted curve, on month-ends only."""
    day = economy.month_ends
    years = range(1, 31)

    def one_year_forward(start: int) -> np.ndarray:
        halves = economy.discount(day, start + np.array([[0], [0.5], [1]]))
        return 2 * (halves[0] - halves[2]) / (halves[1] + halves[2])

    rates = (
        {f"SVEN1F{n:02}": one_year_forward(n) for n in (1, 4, 9)}
        | {f"SVENF{n:02}": economy.forward_rate(day, n) for n in years}
        | {f"SVENPY{n:02}": economy.par_yield(day, n) for n in years}
        | {f"SVENY{n:02}": economy.zero_rate(day, n) for n in years}
    )
    return pd.DataFrame(
        {"Date": economy.days[day].astype(str)}
        | {f"BETA{n}": (100 * economy.beta[day, n]).round(8) for n in range(4)}
        | {name: (100 * rate).round(4) for name, rate in rates.items()}
        | {f"TAU{n + 1}": economy.tau[day, n].round(8) for n in range(2)}
    )


def bill_rates(economy: Economy) -> pd.DataFrame:
    """FRED's DTB3: a bank-discount rate for each weekday, blank on holidays."""
    day = np.flatnonzero(economy.days >= _BILL_HISTORY_FROM)
    rate = 100 * (1 - economy.discount(day, _BILL_DAYS / 365.25)) * 360 / _BILL_DAYS
    calendar = np.arange(economy.days[day[0]], economy.days[-1] + 1)
    weekdays = calendar[np.is_busday(calendar)].astype(str)
    series = pd.Series(rate.round(2), index=economy.days[day].astype(str)).reindex(weekdays)
    return pd.DataFrame({"observation_date": weekdays, "DTB3": series.to_numpy()})


def municipal_yields(economy: Economy, rng: np.random.Generator) -> pd.DataFrame:
    """Plain monthly yields at a noisy fraction of the government's."""
    day = economy.month_ends
    dates = economy.month_end_date(day).astype(str)
    parts = []
    for years, ratio in _MUNICIPAL_RATIOS.items():
        government = np.maximum(economy.par_yield(day, years), 0.001)
        percent = 100 * ratio * government * rng.lognormal(0, 0.02, len(day))
        parts.append(
            pd.DataFrame(
                {"date": dates, "maturity_years": years, "par_yield_pct": percent.round(3)}
            )
        )
    return pd.concat(parts).sort_values(["date", "maturity_years"])
