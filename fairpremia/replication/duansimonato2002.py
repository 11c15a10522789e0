"""Duan and Simonato (2002): the rate process, Citicorp's values and the Monte Carlo study."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fairpremia.models.structural.bonds import bond_terms
from fairpremia.models.structural.claims import (
    FORBEARANCE,
    horizon_deviation,
    implied_log_assets,
    value_claims,
)
from fairpremia.models.structural.simulation import PAPER_PHI_V, PAPER_PSI
from fairpremia.models.structural.vasicek import Bills, VasicekFit, fit_vasicek
from fairpremia.papers import printed_table
from fairpremia.replication.checks import Check, KnownDifference, PrintedTable
from fairpremia.replication.duansimonato2002_study import (
    PAPER_REPLICATIONS,
    QUICK_REPLICATIONS,
    run_study,
)
from fairpremia.replication.evidence import Evidence

PAPER = "duan_simonato_2002"
_OTHER_QUOTES = "the paper used quotes of individual bills, not the constant-maturity rate"
_UNPUBLISHED = "needs the banks' daily share prices and balance sheets, which were not published"
_RATE_DIFFERENCES = {
    "m": KnownDifference(_OTHER_QUOTES, -0.31, 0.26),
    "q": KnownDifference(_OTHER_QUOTES, -0.03, 0.47, relative=False),
    "v": KnownDifference(_OTHER_QUOTES, -0.18, 0.04),
}
_CITICORP = "the paper prints its inputs to three decimals, and not the dividends that it used"
_CITICORP_ASSETS = {
    "mle": KnownDifference(_CITICORP, -0.0016, 0),
    "mrv": KnownDifference(_CITICORP, -0.0003, 0.0001),
}
_CITICORP_PREMIA = {
    "mle": KnownDifference(_CITICORP, -7, 0, relative=False),
    "mrv": KnownDifference(_CITICORP, -4, 3, relative=False),
}
_PHI_V_COVERAGE = KnownDifference(
    "step 1 overstates q, which biases phi_v; the paper's joint Hessian gives wider intervals",
    *(-0.15, 0),
    relative=False,
)

_STUDY_COLUMNS = {
    "phi_v": ("phi_V_years", 0.03, 0.02),
    "psi": ("psi_decimal", 0.0005, 0.0005),
    "premium_bp": ("ipp_true_minus_estimate_bp", 2.5, 3.0),
    "asset_value": ("V_true_minus_estimate_currency", 25.0, 30.0),
}
"""Our name -> Table 4's, and the tolerances of the mean and of the standard deviation."""


def checks(evidence: Evidence) -> list[Check]:
    replications = PAPER_REPLICATIONS if evidence.full_size else QUICK_REPLICATIONS
    return [
        *_table1(evidence.bill_rates),
        *_table2(),
        *_averages(3, ["year"]),
        *_table4(replications),
        *_averages(5, ["maturity_rule", "rho", "year"]),
    ]


def figures(evidence: Evidence) -> dict[str, Figure]:
    return {}


def _table1(bill_rates: pd.DataFrame | None) -> Iterator[Check]:
    table = PrintedTable(PAPER, "Table 1")
    columns = {"m": "m_decimal", "q": "q_per_year", "v": "v_decimal_annual"}
    for _, row in printed_table("duansimonato2002_table1").iterrows():
        years = f"{row['first_year']}-{row['last_year']}"
        fit = _fit_decade(bill_rates, row["first_year"], row["last_year"])
        for name, column in columns.items():
            item = f"{years}: {name}"
            if fit is None:
                yield table.not_checkable(
                    item, row[column], "needs the daily three-month bill rate"
                )
                continue
            yield table.compare(
                *(item, row[column], float(getattr(fit.process, name))),
                absolute=0.00005,
                known_difference=_RATE_DIFFERENCES[name],
            )
        for column in ("m_se_decimal", "q_se_per_year", "v_se_decimal_annual", "lambda_annual"):
            yield table.not_checkable(f"{years}: {column}", row[column], _OTHER_QUOTES)


def _fit_decade(bill_rates: pd.DataFrame | None, first: int, last: int) -> VasicekFit | None:
    if bill_rates is None:
        return None
    in_decade = pd.to_datetime(bill_rates["date"]).dt.year.between(first, last)
    rates = bill_rates["discount_rate_pct"][in_decade].to_numpy(float) / 100
    return fit_vasicek(Bills.from_discount_rates(rates)) if len(rates) >= 2400 else None


def _table2() -> Iterator[Check]:
    """Asset values from the printed risks, and premia from the printed asset values.

    Both are printed as whole numbers, so the tolerance is a half.
    """
    table, printed = PrintedTable(PAPER, "Table 2"), printed_table("duansimonato2002_table2")
    rates = printed_table("duansimonato2002_table1").set_index("last_year").loc[printed["year"]]
    q, v = rates["q_per_year"].to_numpy(), rates["v_decimal_annual"].to_numpy()
    equity, debt = printed["equity_musd"].to_numpy(), printed["debt_musd"].to_numpy()
    for method in ("mle", "mrv"):
        psi, phi_v, assets, premium = (
            printed[column.format(method)].to_numpy(float)
            for column in ("psi_{}_decimal", "phi_V_{}_years", "V_{}_musd", "ipp_{}_bp")
        )
        delta, strike = (
            horizon_deviation(phi_v * v, psi, v, 1.0, bond_terms(q, 1)),
            FORBEARANCE * debt,
        )
        our_assets = strike * np.exp(implied_log_assets(equity / strike, delta))
        our_premium = value_claims(assets, debt, phi_v, psi, q, v).premium_bp
        for i, year in enumerate(printed["year"]):
            item = f"Citicorp, {year}, {method}"
            for name, theirs, ours, known in (
                ("V", assets[i], our_assets[i], _CITICORP_ASSETS[method]),
                ("premium, bp", premium[i], our_premium[i], _CITICORP_PREMIA[method]),
            ):
                yield table.compare(
                    f"{item}: {name}", theirs, ours, absolute=0.5, known_difference=known
                )
    estimates = printed.set_index("year").filter(regex="psi|phi|_se_")
    for (year, column), figure in estimates.stack().items():
        yield table.not_checkable(f"Citicorp, {year}: {column}", figure, _UNPUBLISHED)


def _averages(number: int, keys: list[str]) -> Iterator[Check]:
    table = PrintedTable(PAPER, f"Table {number}")
    printed = printed_table(f"duansimonato2002_table{number}").set_index(keys)
    for (*key, column), figure in printed.filter(regex="mle|mrv").stack().items():
        row = ", ".join(f"{name} {value}" for name, value in zip(keys, key, strict=True))
        yield table.not_checkable(f"ten banks, {row}: {column}", figure, _UNPUBLISHED)


def _table4(replications: int) -> Iterator[Check]:
    """Tolerances are for the paper's 500 replications, and grow with a smaller study's error."""
    table = PrintedTable(PAPER, "Table 4")
    printed = printed_table("duansimonato2002_table4").set_index("statistic")
    study, widening = run_study(replications), math.sqrt(PAPER_REPLICATIONS / replications)
    true_values = printed.loc["true_value"]
    yield table.compare(
        "true phi_v, whose minus sign is lost",
        true_values["phi_V_years"],
        -PAPER_PHI_V,
        absolute=5e-5,
        is_arithmetic=True,
    )
    yield table.compare(
        "true psi", true_values["psi_decimal"], PAPER_PSI, absolute=5e-5, is_arithmetic=True
    )
    for name, (column, of_mean, of_deviation) in _STUDY_COLUMNS.items():
        sample, item = study.tabulated[name], f"{column}, {replications} replications"
        for statistic, ours, tolerance in (
            ("median", sample.median(), of_mean),
            ("mean", sample.mean(), of_mean),
            ("std_dev", sample.std(), of_deviation),
        ):
            figure = printed.loc[statistic, column]
            yield table.compare(f"{item}: {statistic}", figure, ours, absolute=tolerance * widening)
        for percent in (25, 50, 75, 95):
            level = percent / 100
            # Three standard deviations of the difference between two studies; 0.041 at 95%.
            tolerance = 3 * math.sqrt(
                level * (1 - level) * (1 / PAPER_REPLICATIONS + 1 / replications)
            )
            yield table.compare(
                f"{item}: coverage of the {percent}% interval",
                printed.loc[f"coverage_{percent}", column],
                study.coverage(level, "two_step")[name],
                absolute=tolerance,
                known_difference=_PHI_V_COVERAGE if name == "phi_v" else None,
            )
