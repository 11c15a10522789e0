"""McCulloch (1985): Tables 1 to 3, the figures quoted in the text, and Figures 1 to 3."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fairpremia.models.history import CurveHistory
from fairpremia.models.mcculloch import jumps
from fairpremia.models.mcculloch.ach import AchFit, fit_ach
from fairpremia.models.mcculloch.portfolio import Holding, Portfolio
from fairpremia.models.mcculloch.printed import SCENARIOS, printed_1981, printed_1985
from fairpremia.models.mcculloch.returns import excess_returns
from fairpremia.models.mcculloch.weights import START_MONTHS, adaptive_weights
from fairpremia.models.mcculloch.what_if import price_portfolio
from fairpremia.papers import printed_table
from fairpremia.replication.checks import Check, KnownDifference, PrintedTable
from fairpremia.replication.evidence import Evidence
from fairpremia.replication.mcculloch_samples import NEEDS_YIELDS, whole_sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAPER = "mcculloch_1985"
SAMPLE = ("1951-04", "1982-12")

_ONE_YEAR = Portfolio([Holding("discount", 1)])
_ABSOLUTE_TOLERANCES = {"alpha": 0.015, "c0": 0.005, "lr_alpha_eq_2": 1.5, "lr_theta_eq_0": 1.5}
_NO_CAUSE = "ours is larger, for no cause that we could find"
_UNEXPLAINED = {
    ("lr_alpha_eq_2", 0.5): KnownDifference(_NO_CAUSE, 0.07, 0.08),
    ("lr_alpha_eq_2", 5): KnownDifference(_NO_CAUSE, 0.19, 0.21),
}
_OTHER_CURVES = KnownDifference("the paper's own curves were not published", -0.05, 0.055)
_LATER_CURVES = KnownDifference(
    "the paper does not say which curves it used after 1982", 0.04, 0.13
)
_FOOTNOTE_WEIGHTS = {"1984-04": 0.345, "1985-01": 0.508}


def checks(evidence: Evidence) -> Iterator[Check]:
    history = whole_sample(evidence, *SAMPLE)
    maturities = printed_1985().maturity_years
    fits = {} if history is None else {years: _fit(history, years) for years in maturities}
    yield from _parameters(fits)
    yield from _premia()
    yield from _standard_errors()
    yield from _text(fits)
    yield from _sample_facts(fits)
    yield from _footnote_weights(evidence)


def figures(evidence: Evidence) -> Mapping[str, "Figure"]:
    """All three plot the data, so without the yields there are none."""
    from matplotlib.figure import Figure

    history = whole_sample(evidence, *SAMPLE)
    if history is None:
        return {}
    fit, drawn = _fit(history, 1), {}
    series = {
        "Unweighted forecasting errors, %": 100 * fit.errors,
        "Weights, %": 100 * fit.weights,
        "Weighted forecasting errors": fit.errors / fit.weights,
    }
    for number, (label, values) in enumerate(series.items(), start=1):
        figure = drawn[f"{PAPER}_figure{number}"] = Figure(figsize=(8, 4), layout="constrained")
        axes = figure.add_subplot(ylabel=label)
        axes.set_title(f"McCulloch (1985), Figure {number}: one-year duration", fontsize=10)
        axes.plot(fit.months, values, linewidth=0.8)
        axes.axhline(0, color="black", linewidth=0.5)
    return drawn


def _fit(history: CurveHistory, years: float) -> AchFit:
    return fit_ach(history.months, excess_returns(history, "discount", years))


def _parameters(fits: Mapping[float, AchFit]) -> Iterator[Check]:
    table, cells = PrintedTable(PAPER, "Table 1"), printed_table("mcculloch1985_table1")
    p_se = cells.query("quantity == 'p_se_pct_per_month'").set_index("maturity_years")["value"]
    columns = {years: _table_1_column(fit) for years, fit in fits.items()}
    for cell in cells.itertuples():
        quantity, years = cell.quantity, cell.maturity_years
        tolerance = _tolerance(quantity, p_se[years])
        if (quantity, years) in _UNEXPLAINED:
            tolerance["known_difference"] = _UNEXPLAINED[quantity, years]
        printed = [(quantity, cell.value, tolerance)]
        if isinstance(cell.month, str):
            printed.append((f"{quantity} month", _as_number(cell.month), {}))
        for name, value, limits in printed:
            ours = columns[years][name] if fits else None
            yield _from_data(table, f"{name}, {years:g} y", value, ours, **limits)


def _tolerance(quantity: str, p_se: float) -> dict[str, Any]:
    if quantity == "p_pct_per_month":
        return {"absolute": p_se / 5}
    if quantity.startswith("theta"):
        return {"absolute": 0.02}
    if quantity in _ABSOLUTE_TOLERANCES:
        return {"absolute": _ABSOLUTE_TOLERANCES[quantity]}
    return {"relative": 0.02, "known_difference": _OTHER_CURVES}


def _table_1_column(fit: AchFit) -> dict[str, float]:
    errors = fit.conditional
    low, high = fit.theta_interval or (math.nan, math.nan)
    column = {
        "alpha": errors.alpha,
        "alpha_se": errors.alpha_se,
        "c0": errors.scale,
        "c0_se_pct": 100 * errors.log_scale_se,
        "p_pct_per_month": 100 * errors.location,
        "p_se_pct_per_month": 100 * errors.location_se,
        "theta": fit.theta,
        "theta_ci95_low": low,
        "theta_ci95_high": high,
        "lr_alpha_eq_2": fit.lr_normal,
        "lr_theta_eq_0": fit.lr_constant_scale,
    }
    for scenario, (month, weight) in fit.scenarios().items():
        if month is not None:
            column[f"w_{scenario}_pct"] = 100 * weight
            column[f"w_{scenario}_pct month"] = _as_number(str(month))
    return column


def _as_number(month: str) -> int:
    return int(month.replace("-", ""))


def _from_data(
    table: PrintedTable, item: str, printed: float, ours: float | None, **tolerance: Any
) -> Check:
    if ours is None:
        return table.not_checkable(item, printed, NEEDS_YIELDS)
    return table.compare(item, printed, ours, **tolerance)


def _cells(file: str) -> Iterator[tuple[str, Any, Any]]:
    """Each cell of Table 2 or 3, with its label and the model bank's exposure."""
    estimates = {scenario: printed_1985(scenario) for scenario in SCENARIOS}
    for cell in printed_table(file).itertuples():
        bank = Portfolio([Holding("discount", cell.maturity_years)])
        scenario = "typical (inferred weight)" if cell.scenario == "typical" else cell.scenario
        item = f"{scenario}, {cell.maturity_years:g} y, capital {cell.capital_ratio:.0%}"
        yield item, cell, estimates[cell.scenario].exposure(bank)


def _premia() -> Iterator[Check]:
    table = PrintedTable(PAPER, "Table 2")
    for item, cell, risk in _cells("mcculloch1985_table2"):
        ours = 100 * float(jumps.fair_premium(risk.scale, risk.alpha, cell.capital_ratio))
        printed = cell.premium_pct_of_liabilities_per_year
        inferred = cell.scenario == "typical"
        yield table.compare(
            item, printed, ours, relative=0.01, absolute=0.00005, is_arithmetic=inferred
        )


def _standard_errors() -> Iterator[Check]:
    table = PrintedTable(PAPER, "Table 3")
    for item, cell, risk in _cells("mcculloch1985_table3"):
        ours = float(jumps.log_premium_se(risk.scale, risk.alpha, cell.capital_ratio, *risk.errors))
        item += " (inferred correlation)"
        yield table.compare(item, cell.se_log_premium, ours, absolute=0.006, is_arithmetic=True)


def _text(fits: Mapping[float, AchFit]) -> Iterator[Check]:
    table, ours = PrintedTable(PAPER, "Text"), _worked_examples()
    for row in printed_table("mcculloch1985_examples").itertuples():
        item = f"{row.case} ({row.unit})"
        if row.case == "unconditional":
            yield _from_data(table, item, row.value, _unconditional_bp(fits), relative=0.03)
        elif row.case == "zero_gap_loss":  # printed to one digit
            yield table.compare(item, row.value, ours[row.case], absolute=0.5)
        else:
            yield table.compare(item, row.value, ours[row.case], relative=0.015)


def _unconditional_bp(fits: Mapping[float, AchFit]) -> float | None:
    if not fits:
        return None
    fit = fits[1].unconditional
    return 1e4 * float(jumps.fair_premium(fit.scale, fit.alpha, 0.04))


def _worked_examples() -> dict[str, float]:
    """Our value for each case in the text, in its printed unit."""

    def quote(estimates: Any, **terms: Any) -> Any:
        return price_portfolio(estimates, _ONE_YEAR, 0.04, **terms)

    estimates = printed_1985()
    recent, layered = quote(estimates), quote(printed_1985("typical"), deductible=0.03)
    factor = recent.upper_bp / recent.premium_bp
    cells = printed_table("mcculloch1985_table1").set_index(["quantity", "maturity_years"])["value"]
    return {
        **{scenario: quote(printed_1985(scenario)).premium_bp for scenario in SCENARIOS},
        "estimate_of_1981": quote(printed_1981()).premium_bp,
        "se_log_premium": math.log(factor) / jumps.Z_95,
        "ci95_factor": factor,
        "ci95_low": recent.lower_bp,
        "ci95_high": recent.upper_bp,
        **{
            f"update_{month.replace('-', '_')}": quote(estimates.with_weight(1, w / 100)).premium_bp
            for month, w in _FOOTNOTE_WEIGHTS.items()
        },
        "deductible_public": layered.premium_bp,
        "deductible_private": layered.first_loss_bp,
        "term_premium_annual": 12e4 * estimates.p[0],
        "term_premium_t": 100 * estimates.p[0] / cells["p_se_pct_per_month", 0.25],
        "alpha_upper_95": max(estimates.alpha + jumps.Z_95 * estimates.alpha_se),
        # At 10%, half in one-year and half in three-year zeros, funded for two years. A year on,
        # the one-year rate is 9% and the two-year rate still 10%.
        "zero_gap_loss": 100 * (1.1**2 / 1.09 / (0.5 * 1.1 + 0.5 * 1.1**3 / 1.1**2) - 1),
        "mean_lag": _mean_lag_months(1 / 6),
    }


def _mean_lag_months(theta: float) -> float:
    """From the weights that follow a single error."""
    errors = np.zeros(200)
    errors[START_MONTHS] = 1
    response = adaptive_weights(errors, np.arange(errors.size), theta)[START_MONTHS:]
    return float(np.average(np.arange(response.size), weights=response))


def _sample_facts(fits: Mapping[float, AchFit]) -> Iterator[Check]:
    table = PrintedTable(PAPER, "Text")
    alphas = [fit.unconditional.alpha for fit in fits.values()]
    for item, printed, ours, tolerance in (
        ("lowest unconditional alpha", 1.218, min(alphas, default=None), 0.01),
        ("highest unconditional alpha", 1.314, max(alphas, default=None), 0.01),
        ("returns in the sample", 381, fits[1].unconditional.n if fits else None, 0),
        ("returns in the likelihood", 369, fits[1].conditional.n if fits else None, 0),
    ):
        yield _from_data(table, item, printed, ours, absolute=tolerance)


def _footnote_weights(evidence: Evidence) -> Iterator[Check]:
    table, estimates = PrintedTable(PAPER, "Footnote 9"), printed_1985()
    for month, printed in _FOOTNOTE_WEIGHTS.items():
        history, ours = whole_sample(evidence, SAMPLE[1], str(np.datetime64(month) - 1)), None
        if history is not None:
            ours = 100 * estimates.updated(history).weight[estimates.maturity_years == 1].item()
        yield _from_data(
            table,
            f"one-year weight in {month} (pct)",
            printed,
            ours,
            relative=0.02,
            known_difference=_LATER_CURVES,
        )
