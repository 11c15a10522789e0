"""Lane and Golen's Figure 15.1, redrawn."""

import numpy as np
from matplotlib.figure import Figure

from fairpremia.models.arrays import Floats
from fairpremia.models.lane_golen.simulation import Simulation

_QUARTILES = {"First quartile": 0.25, "Median": 0.5, "Third quartile": 0.75}


def quartile_curves(simulation: Simulation, end_capital_pct: Floats) -> Figure:
    """The curves at the examination, on the paths at the quartiles of a portfolio's value."""
    figure = Figure(figsize=(7, 4.8), layout="constrained")
    axes = figure.add_subplot(xlabel="Maturity, years", ylabel="Zero yield, % a year")
    title = "Lane and Golen (1981), Figure 15.1  Simulated curves after a year"
    axes.set_title(title, fontsize=10)
    axes.plot(*_yields(simulation.curves[0][0]), "k--", lw=1, label="Start, 31 May 1975")
    ranked = np.argsort(end_capital_pct)
    for name, share in _QUARTILES.items():
        path = ranked[int(share * len(ranked))]
        curve = simulation.terms[path] @ simulation.curves[-1]
        axes.plot(*_yields(curve), label=f"{name}: {end_capital_pct[path]:+.2f}% of assets")
    axes.legend(title="Path, by the average government portfolio's gain")
    axes.grid(alpha=0.3)
    return figure


def _yields(log_discount: Floats) -> tuple[Floats, Floats]:
    years = np.arange(1, len(log_discount)) / 12
    return years, -100 * log_discount[1:] / years
