"""Par yield curves, bootstrapped to zero curves; and the Treasury's own files of them."""

import re

import numpy as np
import pandas as pd

from fairpremia.models.curves.bootstrap import zero_rates_from_par
from fairpremia.sources.layouts import curves
from fairpremia.sources.tabular import units
from fairpremia.sources.tabular.layout import DATE, RATE, Field, Layout, Tables, heading_key
from fairpremia.sources.tabular.rows import Rows

FEWEST_MATURITIES = 3

_YIELDS = "1 Mo to 30 Yr"
_MATURITY = r"x?([1-9]\d?(?:\.\d)?)(mo|month|yr|year)s?"
_LOWEST_PCT, _HIGHEST_PCT = -10, 60


def bootstrapped(rows: Rows, years: np.ndarray, percent: np.ndarray) -> pd.DataFrame:
    """One absurd yield would spoil all the longer ones, so its whole row is rejected."""
    curves.refuse_repeats(rows, years)
    rows.note("par yields were bootstrapped to zero yields")
    absurd = (percent < _LOWEST_PCT) | (percent > _HIGHEST_PCT)
    rows.reject(
        absurd.any(axis=1),
        lambda row: (
            f"the yield {percent[row][absurd[row]][0]:g} is not between {_LOWEST_PCT} and "
            f"{_HIGHEST_PCT} (it must be in percent a year, not basis points)"
        ),
    )
    is_curve = np.isfinite(percent).sum(axis=1) >= FEWEST_MATURITIES
    par = np.where(is_curve[:, None], percent / 100, np.nan)
    zero = zero_rates_from_par(years, par)
    rows.reject(
        (np.isnan(zero) & ~np.isnan(par)).any(axis=1),
        "these par yields imply a negative discount factor; one may be mistyped",
    )
    return curves.zero_yields(rows, rows["date"], years, 100 * zero, "par_yields")


def _convert(rows: Rows) -> Tables:
    found = [re.findall(_MATURITY, heading_key(name))[0] for name in rows.headings(_YIELDS)]
    years = np.array([float(count) / (12 if unit[0] == "m" else 1) for count, unit in found])
    curves.skip_holidays(rows, rows[_YIELDS])
    percent = units.rate_in_percent(rows, _YIELDS, rows["date"], years)
    rows.skip_blank(
        np.isfinite(percent).sum(axis=1) < FEWEST_MATURITIES, "too few yields for a curve"
    )
    return {"zero_yields": bootstrapped(rows, years, percent)}


TREASURY = Layout(
    "Treasury par yields",
    (
        Field("date", DATE),
        Field(_YIELDS, RATE, pattern=_MATURITY, at_least=FEWEST_MATURITIES),
        # The Treasury's real yields come in the same form, but begin at five years.
        Field("1 Yr|1 Year|X1.Yr|3 Mo|3 Month|2 Yr|2 Year", RATE),
    ),
    _convert,
)
