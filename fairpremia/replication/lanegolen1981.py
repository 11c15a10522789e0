"""Lane and Golen (1981): Tables 15.1 to 15.14, and Figure 15.1.

Every tolerance comes from the paper alone: its rounding, and for a simulated figure the 95%
sampling error of its 700 paths.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from fairpremia.models.arrays import Floats
from fairpremia.models.lane_golen.components import PAPER_CURVE_MONTHS
from fairpremia.models.lane_golen.dynamics import fit_arma, given_arma
from fairpremia.models.lane_golen.model_banks import (
    BOND_YEARS,
    average_government,
    model_bank_gains,
    single_asset_bank,
)
from fairpremia.models.lane_golen.rates import RateModel, fit_rate_model
from fairpremia.models.lane_golen.simulation import Simulation, simulate_paths
from fairpremia.models.mcculloch.jumps import Z_95
from fairpremia.papers import printed_table
from fairpremia.replication.checks import Check, KnownDifference, PrintedTable
from fairpremia.replication.evidence import Evidence
from fairpremia.replication.mcculloch_samples import NEEDS_YIELDS, whole_sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAPER = "lane_golen_1981"
SAMPLE = ("1960-01", "1975-05")
PRINTED_PATHS, OUR_PATHS = 700, 70_000

_SEED = 19750531
_SMALLEST_CHECKED_PCT = 0.05
_SAMPLING_ERROR = Z_95 / math.sqrt(PRINTED_PATHS)
"""Of a mean over the paper's paths, in standard deviations of one path."""
_OTHER_CURVES = "the paper's curves were probably an earlier vintage than McCulloch and Kwon's"
_LOWER_MEANS = f"mean capital is lower on these curves; {_OTHER_CURVES}"
_SHARES = KnownDifference(_OTHER_CURVES, -0.039, 0.041, relative=False)
_COEFFICIENTS = KnownDifference(_OTHER_CURVES, -0.5, 0.38, relative=False)
_ARMA_MEANS = KnownDifference(_LOWER_MEANS, -1.85, 0, relative=False)
_NOISE_MEANS = KnownDifference(_LOWER_MEANS, -0.8, 0, relative=False)
_ARMA_PREMIA = KnownDifference(_LOWER_MEANS, 0.2, 1.8)
_NOISE_PREMIA = KnownDifference(_OTHER_CURVES, 0.1, 0.21)
_SPREADS = KnownDifference(_OTHER_CURVES, -0.11, 0.09)
_FEW_PATHS = "too few of the paper's 700 paths sank the bank for the figure to be repeatable"
_UNPUBLISHED = {
    8: "needs the paper's municipal yields, which were not published",
    12: "needs the paper's mortgage cash flows, which were not published",
    14: "needs the paper's municipal yields and mortgage cash flows, which were not published",
}


@dataclass(frozen=True)
class Run:
    """The paper's bond portfolios on plainly drawn paths."""

    simulation: Simulation
    gains: Mapping[str, Floats]
    """By the printed column: ``average``, or a maturity in years."""

    @classmethod
    def of(cls, model: RateModel) -> "Run":
        simulation = simulate_paths(
            model,
            seed=_SEED,
            n_paths=OUR_PATHS,
            longest_months=PAPER_CURVE_MONTHS,
            sample_tail=False,
        )
        banks = {str(years): single_asset_bank("par", years) for years in BOND_YEARS}
        banks["average"] = average_government()
        gains = model_bank_gains(simulation, list(banks.values()))
        return cls(simulation, dict(zip(banks, gains, strict=True)))

    def end_capital_pct(self, portfolio: str, capital_pct: float) -> Floats:
        return 100 * self.simulation.end_capital(self.gains[portfolio], capital_pct / 100)


@dataclass(frozen=True)
class Cells:
    """A table of mean capital and its table of premia, each by (portfolio, capital in percent)."""

    means: Mapping[tuple[str, int], Any]
    premia: Mapping[tuple[str, int], Any]

    @classmethod
    def printed(cls, means_table: int, premia_table: int) -> "Cells":
        return cls(_cells(means_table), _cells(premia_table))

    def implied_sd(self, portfolio: str) -> float:
        """Of the normal capital that has the printed mean and premium at zero capital."""
        mean, premium = self.means[portfolio, 0].printed, self.premia[portfolio, 0].printed
        return brentq(lambda sd: sd * _normal_loss(mean / sd) - premium, 1e-3, 100)

    def premium_error(self, portfolio: str, capital_pct: int) -> float:
        """The 95% sampling error of a printed premium, if capital is normal."""
        sd = self.implied_sd(portfolio)
        z = self.mean(portfolio, capital_pct) / sd
        square = (1 + z * z) * ndtr(-z) - z * _normal_density(z)
        return _SAMPLING_ERROR * sd * math.sqrt(square - _normal_loss(z) ** 2)

    def mean(self, portfolio: str, capital_pct: int) -> float:
        """The printed mean, or for a misprint, what the cells at 0% and 3% imply."""
        cell = self.means[portfolio, capital_pct]
        if not cell.note:
            return cell.printed
        return self.means[portfolio, 0].printed + capital_pct * self.slope(portfolio, 3)

    def slope(self, portfolio: str, capital_pct: int) -> float:
        rise = self.means[portfolio, capital_pct].printed - self.means[portfolio, 0].printed
        return rise / capital_pct


def checks(evidence: Evidence) -> Iterator[Check]:
    noise = _noise_model(evidence)
    if noise is None:
        for number in (1, 2, 4, 5, 6, 7):
            yield from _unchecked(number, NEEDS_YIELDS)
    else:
        yield from _variance_shares(noise)
        yield from _arma_coefficients(noise)
        arma, arma_cells = Run.of(with_printed_arma(noise)), Cells.printed(4, 5)
        yield from _mean_capital("Table 15.4", arma, arma_cells, _ARMA_MEANS)
        yield from _arma_premia(arma, arma_cells)
        yield from _spreads("Tables 15.4-15.5", arma, arma_cells)
        run, cells = Run.of(noise), Cells.printed(6, 7)
        yield from _mean_capital("Table 15.6", run, cells, _NOISE_MEANS)
        yield from _noise_premia(run, cells)
        yield from _spreads("Tables 15.6-15.7", run, cells)
    for number, reason in _UNPUBLISHED.items():
        yield from _unchecked(number, reason)


def figures(evidence: Evidence) -> Mapping[str, "Figure"]:
    from fairpremia.replication.lanegolen1981_figures import quartile_curves

    noise = _noise_model(evidence)
    if noise is None:
        return {}
    run = Run.of(with_printed_arma(noise))
    figure = quartile_curves(run.simulation, run.end_capital_pct("average", 0))
    return {f"{PAPER}_figure15_1": figure}


def with_printed_arma(model: RateModel) -> RateModel:
    """Table 15.2's coefficients, with the residuals that they leave in our own scores."""
    scores = model.components.scores.T
    dynamics = tuple(given_arma(own, *_printed_arma(i)) for i, own in enumerate(scores, start=1))
    return RateModel(model.curve, model.components, dynamics)


def _noise_model(evidence: Evidence) -> RateModel | None:
    sample = whole_sample(evidence, *SAMPLE)
    return None if sample is None else fit_rate_model(sample)


def _variance_shares(model: RateModel) -> Iterator[Check]:
    table, shares = PrintedTable(PAPER, "Table 15.1"), model.components.variance_shares
    yield table.compare("components kept", 7, len(shares))
    for cell in _rows(1):
        leading = shares[: cell.component]
        ours = float(leading[-1] if cell.quantity == "contribution" else leading.sum())
        yield table.compare(cell.item, cell.printed, ours, absolute=5e-4, known_difference=_SHARES)


def _arma_coefficients(model: RateModel) -> Iterator[Check]:
    table = PrintedTable(PAPER, "Table 15.2")
    ours: dict[tuple[int, str], float] = {}
    for component, scores in enumerate(model.components.scores.T, start=1):
        ar, ma = _printed_arma(component)
        fit = fit_arma(scores, [(len(ar), len(ma))])
        for part, values in (("ar", fit.ar), ("ma", fit.ma)):
            ours |= {(component, f"{part}{lag}"): v for lag, v in enumerate(values, start=1)}
    for cell in _rows(2):
        if cell.quantity == "white_noise_p":
            yield table.not_checkable(cell.item, cell.printed, "the paper does not name its test")
        else:
            value = ours.get((cell.component, cell.quantity), math.nan)
            yield table.compare(
                cell.item, cell.printed, value, absolute=5e-5, known_difference=_COEFFICIENTS
            )


def _mean_capital(name: str, run: Run, cells: Cells, known: KnownDifference) -> Iterator[Check]:
    table = PrintedTable(PAPER, name)
    for (portfolio, capital_pct), cell in cells.means.items():
        if cell.note:
            yield table.not_checkable(cell.item, cell.printed, cell.note)
            continue
        yield table.compare(
            cell.item,
            cell.printed,
            float(run.end_capital_pct(portfolio, capital_pct).mean()),
            absolute=_SAMPLING_ERROR * cells.implied_sd(portfolio) + 0.005,
            known_difference=known,
        )
    yield table.compare(
        "mean capital per point of capital",
        cells.slope("1", 10),
        float(run.simulation.growth.mean()),
        absolute=2 * 0.005 / 10,
    )


def _noise_premia(run: Run, cells: Cells) -> Iterator[Check]:
    table = PrintedTable(PAPER, "Table 15.7")
    for key, cell in cells.premia.items():
        if reason := _why_not(cell):
            yield table.not_checkable(cell.item, cell.printed, reason)
        else:
            yield _premium(table, cells, key, run.end_capital_pct(*key), _NOISE_PREMIA)


def _arma_premia(run: Run, cells: Cells) -> Iterator[Check]:
    """As simulated, and then with capital shifted to the printed means."""
    table = PrintedTable(PAPER, "Table 15.5")
    shifted, later = PrintedTable(PAPER, "Table 15.5, at the printed means"), []
    for key, cell in cells.premia.items():
        if reason := _why_not(cell):
            yield table.not_checkable(cell.item, cell.printed, reason)
            continue
        capital = run.end_capital_pct(*key)
        yield _premium(table, cells, key, capital, _ARMA_PREMIA)
        moved = capital - capital.mean() + cells.mean(*key)
        check = _premium(shifted, cells, key, moved, None)
        later.append(replace(check, is_arithmetic=True))
    yield from later


def _premium(
    table: PrintedTable,
    cells: Cells,
    key: tuple[str, int],
    capital: Floats,
    known: KnownDifference | None,
) -> Check:
    cell, ours = cells.premia[key], float(np.maximum(-capital, 0).mean())
    error = cells.premium_error(*key)
    return table.compare(cell.item, cell.printed, ours, absolute=error, known_difference=known)


def _spreads(name: str, run: Run, cells: Cells) -> Iterator[Check]:
    table = PrintedTable(PAPER, name)
    for portfolio in map(str, BOND_YEARS):
        yield table.compare(
            f"portfolio {portfolio}, standard deviation implied by the cells at zero capital",
            round(cells.implied_sd(portfolio), 2),
            float(run.end_capital_pct(portfolio, 0).std()),
            relative=_SAMPLING_ERROR / math.sqrt(2),
            known_difference=_SPREADS,
        )


def _why_not(cell: Any) -> str:
    return cell.note or (_FEW_PATHS if cell.printed < _SMALLEST_CHECKED_PCT else "")


def _normal_density(z: float) -> float:
    return math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _normal_loss(z: float) -> float:
    """The mean of ``max(-z - x, 0)`` for a standard normal ``x``."""
    return _normal_density(z) - z * ndtr(-z)


def _unchecked(number: int, reason: str) -> Iterator[Check]:
    table = PrintedTable(PAPER, f"Table 15.{number}")
    return (table.not_checkable(cell.item, cell.printed, reason) for cell in _rows(number))


def _printed_arma(component: int) -> tuple[list[float], list[float]]:
    own = [cell for cell in _rows(2) if cell.component == component]
    ar, ma = ([c.printed for c in own if c.quantity.startswith(part)] for part in ("ar", "ma"))
    return ar, ma


def _cells(number: int) -> dict[tuple[str, int], Any]:
    return {(str(cell.portfolio), cell.capital_pct): cell for cell in _rows(number)}


def _rows(number: int) -> list[Any]:
    """A table's cells, each with its keys, ``printed``, ``note`` and an ``item`` that names it."""
    table = printed_table(f"lanegolen1981_table{number}")
    *keys, value, _ = table.columns
    table = table.rename(columns={value: "printed", "portfolio_maturity_years": "portfolio"})
    labels = {
        "component": "component {}",
        "capital_pct": "capital {}%",
        "portfolio": "portfolio {}",
        "municipal_maturity_months": "municipal {} months",
        "government_maturity_months": "on government {} months",
    }
    template = ", ".join(labels.get(key, "{}") for key in table.columns[: len(keys)])
    items = [template.format(*row) for row in table.iloc[:, : len(keys)].itertuples(index=False)]
    return list(table.assign(item=items, note=table["note"].astype(object).fillna("")).itertuples())
