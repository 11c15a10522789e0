"""McCulloch's (1981) Figures 10.1 to 10.8, redrawn."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fairpremia.models.arrays import Floats
from fairpremia.models.mcculloch import jumps
from fairpremia.models.mcculloch.estimates import scale_at
from fairpremia.models.mcculloch.printed import printed_1981
from fairpremia.models.stable.density import stable_logpdf

_TICKS = {0.25: "3 m", 0.5: "6 m", 1: "1 y", 2: "2 y", 5: "5 y", 10: "10 y", 20: "20 y", 30: "30 y"}
_YEARS = np.unique([*np.geomspace(0.25, 30, 100), *_TICKS])
_CAPITAL_RATIOS = (0.01, 0.02, 0.04, 0.07, 0.10, 0.15, 0.30, 0.60, 0.90)
_CAPITAL = "Capital, % of assets"


def draw_figures(scales: pd.DataFrame) -> dict[str, Figure]:
    """``scales`` is Table 10.1, with our own estimates, where there are any, in ``ours_pct``."""
    estimates = printed_1981()
    par = scale_at(_YEARS, *estimates.scales["par"]), estimates.alpha
    drawn = [
        _densities(
            "10.1  The effect of the exponent, at scale 1",
            {f"alpha = {alpha:g}": (alpha, 1) for alpha in (1, 1.5, 2)},
        ),
        _densities(
            "10.2  The effect of the scale, at alpha 1.5",
            {f"c = {scale:g}": (1.5, scale) for scale in (0.5, 1, 2)},
        ),
        _scales("10.3  Scale of returns, 1951 to 1977", scales.query("period == 'post_accord'")),
        _scales("10.4  Scale of returns, 1967 to 1977", scales.query("period != 'post_accord'")),
        _par_bonds(
            "10.5  Rate of failure",
            ("Failures, % a year", "Capital"),
            {f"{q:.0%}": jumps.failure_rate(*par, q) for q in _CAPITAL_RATIOS},
        ),
        _par_bonds(
            "10.6  Capital adequacy: the probability criterion",
            (_CAPITAL, "Failures a year"),
            {f"{p:g}%": jumps.capital_for_failure_rate(*par, p / 100) for p in (0.1, 1, 4, 10)},
        ),
        _par_bonds(
            "10.7  Value of insurance",
            ("Premium, % of liabilities a year", "Capital"),
            {f"{q:.0%}": jumps.fair_premium(*par, q) for q in _CAPITAL_RATIOS},
        ),
        _par_bonds(
            "10.8  Capital adequacy: the fair-insurance criterion",
            (_CAPITAL, "Premium"),
            {f"1/{n}%": jumps.capital_for_premium(*par, 0.01 / n) for n in (48, 12)},
        ),
    ]
    return {f"mcculloch_1981_figure10_{n}": figure for n, figure in enumerate(drawn, start=1)}


def _densities(title: str, parameters: Mapping[str, tuple[float, float]]) -> Figure:
    figure, axes = _figure(title, xlabel="x", ylabel="Density", xlim=(-6, 6))
    x = np.linspace(-6, 6, 601)
    for label, (alpha, scale) in parameters.items():
        axes.plot(x, np.exp(stable_logpdf(x, alpha, scale)), label=label)
    axes.set_ylim(bottom=0)
    axes.legend()
    return figure


def _scales(title: str, cells: pd.DataFrame) -> Figure:
    figure, axes = _by_maturity(title, "Maturity", "Scale of a month's log return, %")
    for (asset, rows), marker in zip(cells.groupby("asset"), "so^", strict=True):
        observed = rows.query("extrapolated == 0")
        line = rows.sort_values(["maturity_years", "extrapolated"])
        line = line.drop_duplicates("maturity_years", keep="last")
        [drawn] = axes.plot(line["maturity_years"], line["scale_monthly_pct"].to_numpy(), lw=1)
        label = f"{asset}, printed"
        style = {"data": observed, "color": drawn.get_color(), "linestyle": "", "mfc": "none"}
        axes.plot("maturity_years", "scale_monthly_pct", marker=marker, label=label, **style)
        if observed["ours_pct"].notna().any():
            axes.plot("maturity_years", "ours_pct", marker="+", label=f"{asset}, ours", **style)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.legend()
    return figure


def _par_bonds(title: str, labels: tuple[str, str], curves: Mapping[str, Floats]) -> Figure:
    """``labels`` name the vertical axis and what tells the ``curves`` apart."""
    figure, axes = _by_maturity(title, "Par bond maturity", labels[0])
    for label, values in curves.items():
        axes.plot(_YEARS, 100 * values, label=label)
    figure.legend(title=labels[1], loc="outside right center")
    return figure


def _by_maturity(title: str, xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    figure, axes = _figure(title, xlabel=xlabel, ylabel=ylabel, xscale="log", yscale="log")
    axes.set_xticks(list(_TICKS), list(_TICKS.values()))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    return figure, axes


def _figure(title: str, **properties: Any) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7, 4.8), layout="constrained")
    axes = figure.add_subplot(title=f"McCulloch (1981), Figure {title}", **properties)
    axes.title.set_fontsize(10)
    axes.grid(alpha=0.3)
    return figure, axes
