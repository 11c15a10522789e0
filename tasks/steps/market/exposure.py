"""The listed banks of one date together: ``insurer_exposure`` and ``market_averages``."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd

from fairpremia.models.arrays import Floats
from fairpremia.models.listed.banks import Listed
from fairpremia.models.listed.shares import Shares
from fairpremia.models.structural import returns
from fairpremia.models.structural.insurer import insurer_exposure
from fairpremia.tables.market import (
    AVERAGED,
    INSURER_EXPOSURE,
    MARKET_AVERAGES,
    SIZE_CLASSES,
)
from fairpremia.tasks.steps.market.bills import BillHistory, MarketYear
from fairpremia.tasks.steps.market.observed import daily_returns
from fairpremia.tasks.steps.market.outcomes import Row
from fairpremia.tasks.steps.market.panel import cross_sections
from fairpremia.tasks.work import Batch, Frames, Step, Workspace
from fairpremia.vocabulary import MARKET_ESTIMATORS, Estimator

_PRICED = f"""
    SELECT as_of, estimator, bank_id, size_class, debt, v, insurance_value, put_elasticity, phi_i,
        premium_bp, sigma_v, psi, phi_v, phi_e, elasticity_gap,
        premium_bp - max(premium_bp) FILTER (is_plain) OVER bank AS excess_premium_bp,
        sigma_v - max(sigma_v) FILTER (is_plain) OVER bank AS excess_sigma_v
    FROM (
        SELECT *, estimator = '{Estimator.RONN_VERMA_1986}' AS is_plain,
               1e4 * insurance_value / debt AS premium_bp
        FROM structural_fits WHERE status = 'ok'
    )
    WINDOW bank AS (PARTITION BY as_of, bank_id)
    ORDER BY as_of, estimator, bank_id
"""
_DATES_PER_BATCH = 4

Job = tuple[MarketYear, dict[str, Shares], list[tuple[int, pd.DataFrame]]]
"""One date: its days, the banks' shares, and each unit with one estimator's priced banks."""


def plan(workspace: Workspace) -> Iterator[Batch]:
    if workspace.estimators.isdisjoint(MARKET_ESTIMATORS):
        return
    priced: dict[date, list[pd.DataFrame]] = {}
    for (as_of, _), fits in workspace.query(_PRICED).groupby(["as_of", "estimator"]):
        priced.setdefault(as_of.date(), []).append(fits.drop(columns="as_of"))
    jobs: list[Job] = []
    for section in cross_sections(workspace):
        if section.as_of not in priced:
            continue
        year = MarketYear.of(BillHistory.read(workspace, "bill_rates"), section.as_of)
        shares = {b.bank.bank_id: b.shares for b in section.banks if isinstance(b, Listed)}
        common = workspace.unit("exposure", year, list(shares.items()))
        units = [(workspace.unit(common, fits), fits) for fits in priced[section.as_of]]
        if new := [pair for pair in units if workspace.claim([pair[0]])[0]]:
            jobs.append((year, shares, new))
    for start in range(0, len(jobs), _DATES_PER_BATCH):
        part = jobs[start : start + _DATES_PER_BATCH]
        yield Batch(f"{part[0][0].as_of} to {part[-1][0].as_of}", add_up, {"jobs": part})


def add_up(jobs: list[Job]) -> Frames:
    rows = []
    for year, shares, units in jobs:
        daily = {bank_id: daily_returns(own, year.days) for bank_id, own in shares.items()}
        for unit, fits in units:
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


STEP = Step("Insurer's exposure", plan)
