"""McCulloch (1981): Tables 10.1 to 10.4 and the figures quoted in the text."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Floats
from fairpremia.models.mcculloch.jumps import failure_rate, fair_premium, tail_constant
from fairpremia.models.mcculloch.portfolio import Holding, Portfolio
from fairpremia.models.mcculloch.printed import printed_1981
from fairpremia.models.mcculloch.returns import excess_returns
from fairpremia.models.mcculloch.scales import extrapolated_scale
from fairpremia.models.mcculloch.what_if import (
    adequate_capital,
    longest_maturity,
    merton_premium_bp,
    price_portfolio,
)
from fairpremia.models.stable.density import stable_logpdf
from fairpremia.models.stable.fractiles import fama_roll_alpha, fama_roll_scale
from fairpremia.models.stable.inversion import tail_probability
from fairpremia.papers import printed_table
from fairpremia.replication.checks import Check, KnownDifference, PrintedTable
from fairpremia.replication.evidence import Evidence
from fairpremia.replication.mcculloch_samples import NEEDS_YIELDS, whole_sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAPER = "mcculloch_1981"
SAMPLES = {"post_accord": ("1951-04", "1977-05"), "past_10_years": ("1967-06", "1977-05")}

_OTHER_PAR_YIELDS = "the paper's coupons probably came from tax-adjusted par yields"
_SCALE_DIFFERENCES = {
    "par": KnownDifference(_OTHER_PAR_YIELDS, -0.06, 0.06),
    "amortized": KnownDifference(_OTHER_PAR_YIELDS, -0.03, 0.09),
}
_LONG_EXPONENTS = KnownDifference(
    "the paper's own curves were not published, and long maturities have few months",
    *(-0.08, 0.08),
    relative=False,
)
_GRAPH = KnownDifference("the paper read it from a graph", -0.04, 0.055)
_TEXT_DIFFERENCES = {
    "capital_for_": _GRAPH,
    "maturity_for_": _GRAPH,
    "normal_mass_": KnownDifference("a misprint: the true mass is 52.0%", -0.049, -0.048),
}


def checks(evidence: Evidence) -> Iterator[Check]:
    yield from _scales(evidence)
    yield from _extrapolations()
    yield from _exponents(evidence)
    yield from _grid("Table 10.3", "mcculloch1981_table3", "failure_rate_pct_per_year")
    yield from _grid("Table 10.4", "mcculloch1981_table4", "premium_pct_of_liabilities_per_year")
    yield from _text()


def figures(evidence: Evidence) -> Mapping[str, "Figure"]:
    from fairpremia.replication.mcculloch1981_figures import draw_figures

    scales = printed_table("mcculloch1981_table1")
    returns = (_returns(evidence, cell) for cell in scales.itertuples())
    ours = [math.nan if sample is None else 100 * fama_roll_scale(sample) for sample in returns]
    return draw_figures(scales.assign(ours_pct=ours))


def _returns(evidence: Evidence, cell: Any) -> Floats | None:
    """Those behind a cell of Table 10.1 or 10.2; None without the yields, or if it has none."""
    history = whole_sample(evidence, *SAMPLES[cell.period])
    if history is None or not cell.n_months:
        return None
    returns = excess_returns(history, cell.asset, cell.maturity_years)
    returns = returns[np.isfinite(returns)]
    return returns if returns.size > 1 else None


def _item(cell: Any) -> str:
    return f"{cell.period}, {cell.asset}, {cell.maturity_years:g} y"


def _scales(evidence: Evidence) -> Iterator[Check]:
    table = PrintedTable(PAPER, "Table 10.1")
    for cell in printed_table("mcculloch1981_table1").query("extrapolated == 0").itertuples():
        returns, printed = _returns(evidence, cell), cell.scale_monthly_pct
        if returns is None:
            yield table.not_checkable(f"scale: {_item(cell)}", printed, NEEDS_YIELDS)
        else:
            yield table.compare(
                *(f"scale: {_item(cell)}", printed, 100 * fama_roll_scale(returns)),
                relative=0.02,
                known_difference=_SCALE_DIFFERENCES.get(cell.asset),
            )
        if cell.asset == "discount":  # the months are printed once for the three assets
            item = f"months: {cell.period}, {cell.maturity_years:g} y"
            if returns is None:
                yield table.not_checkable(item, cell.n_months, NEEDS_YIELDS)
            else:
                yield table.compare(item, cell.n_months, returns.size)


def _extrapolations() -> Iterator[Check]:
    table = PrintedTable(PAPER, "Table 10.1")
    cells = printed_table("mcculloch1981_table1").query("period == 'past_10_years'")
    observed = cells.query("extrapolated == 0").set_index(["asset", "maturity_years"])
    for cell in cells.query("extrapolated == 1").itertuples():
        five, ten = (observed.loc[(cell.asset, years), "scale_monthly_pct"] for years in (5, 10))
        yield table.compare(
            f"extrapolated scale: {_item(cell)}",
            cell.scale_monthly_pct,
            extrapolated_scale(five, ten, cell.maturity_years),
            relative=0.0075,
            known_difference=None
            if pd.isna(cell.note)
            else KnownDifference(cell.note, -0.03, -0.029),
            is_arithmetic=True,
        )


def _exponents(evidence: Evidence) -> Iterator[Check]:
    table = PrintedTable(PAPER, "Table 10.2")
    for cell in printed_table("mcculloch1981_table2").itertuples():
        returns, item = _returns(evidence, cell), f"alpha: {_item(cell)}"
        if returns is None:
            yield table.not_checkable(item, cell.alpha, NEEDS_YIELDS)
        else:
            yield table.compare(
                *(item, cell.alpha, fama_roll_alpha(returns)),
                absolute=0.05,
                known_difference=_LONG_EXPONENTS if cell.maturity_years > 10 else None,
            )


def _grid(title: str, file: str, column: str) -> Iterator[Check]:
    table, estimates = PrintedTable(PAPER, title), printed_1981()
    for cell in printed_table(file).itertuples():
        bank = Portfolio([Holding(cell.asset, cell.maturity_years)])
        quote = price_portfolio(estimates, bank, cell.capital_ratio)
        yield table.compare(
            f"{cell.asset}, {cell.maturity_years:g} y, capital {cell.capital_ratio:.0%}",
            getattr(cell, column),
            100 * quote.failure_rate if column.startswith("failure") else quote.premium_bp / 100,
            relative=0.0075,
        )


def _text() -> Iterator[Check]:
    table, ours = PrintedTable(PAPER, "Text"), _worked_examples()
    rows = printed_table("mcculloch1981_examples").dropna(subset="value")
    # Equation 19 is listed twice, once for each way of working it.
    for row in rows[rows["case"] != "mixed_from_printed_premia"].itertuples():
        item, value = f"{row.case} ({row.unit})", ours[row.case]
        if row.case.endswith("upper_bound"):
            check = table.compare(item, row.value, value, absolute=row.value)
            yield check if value < row.value else replace(check, verdict="differs")
            continue
        known = (known for case, known in _TEXT_DIFFERENCES.items() if row.case.startswith(case))
        yield table.compare(
            item, row.value, value, relative=0.01, known_difference=next(known, None)
        )


def _worked_examples() -> dict[str, float]:
    """Our value for each case in the text, in its printed unit."""
    estimates = printed_1981()

    def bank(kind: str, years: float) -> Portfolio:
        return Portfolio([Holding(kind, years)])

    def quote(portfolio: Portfolio, capital_ratio: float = 0.07) -> Any:
        return price_portfolio(estimates, portfolio, capital_ratio)

    def capital_pct(**target: Any) -> float:
        return 100 * adequate_capital(estimates, bank("par", 1), **target)

    def maturity(kind: str, premium_bp: float) -> float:
        return longest_maturity(estimates, bank(kind, 1), 0.07, premium_bp=premium_bp)

    average, thrift = quote(bank("par", 1)), quote(bank("amortized", 20))
    mixed = Portfolio([Holding("discount", 0.25, 0.9), Holding("par", 10, 0.1)])
    funded = Portfolio([Holding("amortized", 20)], [Holding("discount", 1)])
    footnotes = {"a": (0.00247, 1.41, 0.07), "b": (0.001378, 1.25, 0.07)}
    values = {
        **{f"k_alpha_{alpha:g}": tail_constant(alpha) for alpha in (1, 1.5, 2)},
        "density_at_mode": np.exp(stable_logpdf(0, 1.5, scale=0.5)),
        "normal_mass_within_one_scale": 100 - 200 * tail_probability(1, 2),
        "life_safest_bank": quote(bank("par", 0.25), 0.9).expected_life_years,
        "failure_rate_average_bank": 100 * average.failure_rate,
        "life_average_bank": average.expected_life_years,
        "life_six_month_bank": quote(bank("par", 0.5)).expected_life_years,
        "failure_rate_thrift": 100 * thrift.failure_rate,
        "premium_average_bank": average.premium_bp,
        "premium_thrift": thrift.premium_bp,
        **{f"footnote4_{key}": 100 * failure_rate(*terms) for key, terms in footnotes.items()},
        **{f"footnote5_{key}": 1e4 * fair_premium(*terms) for key, terms in footnotes.items()},
        **{
            f"capital_for_failure_{p:g}pct": capital_pct(failure_rate=p / 100) for p in (10, 1, 0.1)
        },
        **{f"capital_for_premium_1/{n}pct": capital_pct(premium_bp=100 / n) for n in (12, 48)},
        **{f"maturity_for_premium_1/{n}pct": maturity("par", 100 / n) for n in (12, 48)},
        "merton_10pct": merton_premium_bp(0.003, 0.10),
        "merton_15pct_upper_bound": merton_premium_bp(0.003, 0.15),
        "stable_vs_merton_10pct": quote(bank("par", 20), 0.10).premium_bp,
        "stable_vs_merton_15pct": quote(bank("par", 20), 0.15).premium_bp,
        "mixed_from_scales": quote(mixed).premium_bp,
        "liability_netting_net_maturity": maturity("amortized", quote(funded).premium_bp),
    }
    return {case: float(value) for case, value in values.items()}
