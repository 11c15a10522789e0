"""The listed banks of one date together: ``insurer_exposure`` and ``market_averages``."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from itertools import compress

import numpy as np
import pandas as pd

from fairpremia.estimators import Estimator
from fairpremia.models.arrays import Floats
from fairpremia.models.listed.banks import Listed
from fairpremia.models.listed.shares import Shares
from fairpremia.models.structural import returns
from fairpremia.models.structural.insurer import insurer_exposure
from fairpremia.ranking import SIZE_CLASSES
from fairpremia.tables.market import (
    AVERAGED,
    INSURER_EXPOSURE,
    MARKET_AVERAGES,
)
from fairpremia.tasks.steps.market.bills import BILL_TABLES, MarketYear, market_year
from fairpremia.tasks.steps.market.observed import daily_returns
from fairpremia.tasks.steps.market.outcomes import Row
from fairpremia.tasks.steps.market.panel import PANEL_TABLES, cross_section
from fairpremia.tasks.work import Batch, Frames, Step, Workspace

_PRICED = f"""
    SELECT estimator, bank_id, size_class, debt, v, insurance_value, put_elasticity, phi_i,
        premium_bp, sigma_v, psi, phi_v, phi_e, elasticity_gap,
        premium_bp - max(premium_bp) FILTER (is_plain) OVER bank AS excess_premium_bp,
        sigma_v - max(sigma_v) FILTER (is_plain) OVER bank AS excess_sigma_v
    FROM (
        SELECT *, estimator = '{Estimator.RONN_VERMA_1986}' AS is_plain,
               1e4 * insurance_value / debt AS premium_bp
        FROM structural_fits WHERE status = 'ok' AND as_of = ?
    )
    WINDOW bank AS (PARTITION BY bank_id)
    ORDER BY estimator, bank_id
"""


def plan(workspace: Workspace, as_of: date) -> Iterator[Batch]:
    if (priced := workspace.query(_PRICED, [as_of])).empty:
        return
    year, banks = market_year(workspace, as_of), cross_section(workspace, as_of).banks
    shares = {each.bank.bank_id: each.shares for each in banks if isinstance(each, Listed)}
    common = workspace.unit(year, list(shares.items()))
    units = {workspace.unit(common, fits): fits for _, fits in priced.groupby("estimator")}
    if new := dict(compress(units.items(), workspace.claim(units))):
        yield Batch(add_up, {"year": year, "shares": shares, "units": new})


def add_up(year: MarketYear, shares: dict[str, Shares], units: dict[int, pd.DataFrame]) -> Frames:
    """Each unit is one estimator's priced banks."""
    rows = []
    daily = {bank_id: daily_returns(own, year.days) for bank_id, own in shares.items()}
    for unit, fits in units.items():
        own = [daily[bank_id] for bank_id in fits["bank_id"]]
        key = {"unit": unit, "as_of": year.as_of}
        rows += [key | row for row in _by_size(fits, own, np.diff(year.bill_rate))]
    frame, tables = pd.DataFrame(rows), (INSURER_EXPOSURE, MARKET_AVERAGES)
    return {table.name: frame.filter(["unit", *table.names]) for table in tables}


def _by_size(fits: pd.DataFrame, daily: list[Floats], rate_changes: Floats) -> Iterator[Row]:
    estimator, sizes = fits["estimator"].iloc[0], fits["size_class"].to_numpy()
    figures = {name: fits[name].to_numpy(float) for name in fits.select_dtypes("number")}
    is_plain = estimator == Estimator.RONN_VERMA_1986
    if not is_plain:
        daily = [returns.credit_shocks(series, rate_changes) for series in daily]
    correlations = returns.correlation_matrix(np.column_stack(daily))
    for size in (*SIZE_CLASSES, "all"):
        members = np.flatnonzero((sizes == size) | (size == "all"))
        if not len(members):
            continue
        group = {name: values[members] for name, values in figures.items()}
        among = correlations[np.ix_(members, members)]
        averaged = [name for name in AVERAGED if not (is_plain and name.startswith("excess"))]
        yield {
            "estimator": estimator,
            "size_class": size,
            "n_banks": len(members),
            "debt": group["debt"].sum(),
            **(_plain_exposure(group, among) if is_plain else _exposure(group, among)),
            **{name: _weighted_mean(group[name], group["debt"]) for name in averaged},
        }


def _exposure(group: dict[str, Floats], correlations: Floats) -> Row:
    terms = {name: group[name] for name in ("insurance_value", "phi_i", "put_elasticity", "psi")}
    v = float(np.median(group["v"]))
    return asdict(insurer_exposure(**terms, v=v, correlations=correlations))


def _plain_exposure(group: dict[str, Floats], correlations: Floats) -> Row:
    """Ronn and Verma's assets have one kind of risk, which is not split between causes."""
    exposure = insurer_exposure(
        group["insurance_value"], 0.0, group["put_elasticity"], group["sigma_v"], 0.0, correlations
    )
    return {"liability": exposure.liability, "volatility": exposure.volatility}


def _weighted_mean(values: Floats, weights: Floats) -> float:
    known = ~np.isnan(values)
    return float(np.average(values[known], weights=weights[known])) if known.any() else np.nan


STEP = Step(
    "Insurer's exposure",
    plan,
    reads=("structural_fits", *PANEL_TABLES, *BILL_TABLES),
    writes=("insurer_exposure", "market_averages"),
)
