"""The Federal Reserve's fitted curve (Gurkaynak, Sack and Wright)."""

import numpy as np

from fairpremia.sources.cells.numbers import NumberStyle
from fairpremia.sources.layouts import curves
from fairpremia.sources.tabular import units
from fairpremia.sources.tabular.layout import (
    DATE,
    RATE,
    Field,
    Layout,
    Tables,
    heading_key,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_YIELDS = "SVENY01 to SVENY30"
_PARAMETERS = ("beta0", "beta1", "beta2", "beta3", "tau1", "tau2")
# The Fed fits no security under three months, so its formula is not followed below that.
_SHORT_YEARS = np.array([0.25, 0.5, 0.75])
_AGREEMENT_PCT = 0.01
_STEEPEST_PCT = 5


def _convert(rows: Rows) -> Tables:
    years = np.array([float(heading_key(name)[-2:]) for name in rows.headings(_YIELDS)])
    curves.skip_holidays(rows, rows[_YIELDS])
    percent = units.rate_in_percent(rows, _YIELDS, rows["date"], years)
    if years.min() == 1 and all(name in rows for name in _PARAMETERS):
        rows.note("yields at 3, 6 and 9 months were computed from the curve's parameters")
        one_year, short = percent[:, [years.argmin()]], _svensson(rows, _SHORT_YEARS).round(4)
        agrees = np.abs(_svensson(rows, np.ones(1)) - one_year) < _AGREEMENT_PCT
        short[~(agrees & (np.abs(short - one_year) < _STEEPEST_PCT))] = np.nan
        years, percent = np.r_[_SHORT_YEARS, years], np.hstack([short, percent])
    return {"zero_yields": curves.zero_yields(rows, rows["date"], years, percent, "fed")}


def _svensson(rows: Rows, years: np.ndarray) -> np.ndarray:
    """Zero yields in percent. Early curves have no second hump: BETA3 is 0 and TAU2 -999.99."""
    level, slope, hump, second_hump, tau1, tau2 = (rows[name][:, None] for name in _PARAMETERS)

    def mean_decay(tau: np.ndarray) -> np.ndarray:
        return -np.expm1(-years / tau) * tau / years

    def curvature(tau: np.ndarray) -> np.ndarray:
        return mean_decay(tau) - np.exp(-years / tau)

    second = np.where(tau2 > 0, second_hump * curvature(tau2), 0)
    return level + slope * mean_decay(tau1) + hump * curvature(tau1) + second


LAYOUT = Layout(
    "Fed fitted curve",
    (
        Field("date", DATE),
        Field(_YIELDS, RATE, pattern=r"sveny\d\d"),
        *(optional(name, NumberStyle(reaches_thousands=True)) for name in _PARAMETERS),
    ),
    _convert,
)
