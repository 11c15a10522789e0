"""Fit the table of coefficients to year-end reports and the failures that followed them."""

from dataclasses import dataclass

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.all_risk.credit import Calibration, Coefficients
from fairpremia.models.arrays import Bools, Floats, Ints

MIN_FAILURES, MIN_YEARS = 15, 5
"""A row needs three failures for each slope, or twice as many if it has under five year-ends."""
FIRST_COST_YEAR = 1986
"""The FDIC publishes no costs for earlier failures."""

_SIZES = {"under 1 billion": 0, "1 to 10 billion": 1e9, "10 billion or more": 1e10}
_MAX_STEPS = 100


@dataclass(frozen=True)
class YearEndReports:
    """One element a December report of a bank that was still open."""

    year: Ints
    ratios: Floats
    """(reports, 5), from `credit_ratios`."""
    fails: Bools
    """Whether the bank failed in the next calendar year. One that merged did not."""


@dataclass(frozen=True)
class FailureCosts:
    """One element a failure whose cost and assets are known."""

    year: Ints
    cost: Floats
    total_assets: Floats


def calibrate(reports: YearEndReports, costs: FailureCosts, last_year: int) -> Calibration:
    """A row for each year to ``last_year`` that has enough failures behind it.

    Year Y's hazard is fitted to the reports before Y, whose outcomes are known by Y's end, and its
    loss rates to the failures up to Y. Figures are rounded to three decimals.
    """
    rows, n_failures, needed = [], 0, MIN_FAILURES
    first_year = int(reports.year.min(initial=last_year))
    for year in range(first_year + 1, min(last_year, reports.year.max(initial=0) + 1) + 1):
        known = reports.year < year
        n_failures = int(reports.fails[known].sum())
        needed = MIN_FAILURES * (1 if len(np.unique(reports.year[known])) >= MIN_YEARS else 2)
        if n_failures >= needed and _has_costs(costs, year).any():
            logit = fit_hazard(reports.ratios[known], reports.fails[known])
            figures = np.append(logit, loss_rates(costs, year)).round(3) + 0.0
            rows.append(Coefficients(year, *figures.tolist(), n_failures=n_failures))  # type: ignore[misc]
    if n_failures < needed:
        raise EstimationError(
            f"only {n_failures} {'failure follows' if n_failures == 1 else 'failures follow'} a "
            f"complete December report within a year, and a fit needs at least {MIN_FAILURES}, or "
            f"{2 * MIN_FAILURES} with under {MIN_YEARS} years of reports"
        )
    if not rows:
        raise EstimationError("0 failures have both a cost and assets, so there is no loss rate")
    return Calibration(tuple(rows))


def fit_hazard(ratios: Floats, fails: Bools) -> Floats:
    """The intercept and slopes of a logit, in the ratios' own units.

    On standardised ratios it maximises the log-likelihood less half the sum of squared slopes.
    While any slope is negative, the most negative is fixed at 0 and the rest are fitted again.
    """
    mean, spread = ratios.mean(axis=0), ratios.std(axis=0)
    free = np.ptp(ratios, axis=0) > 0
    while True:
        fitted = _ridge_logit((ratios[:, free] - mean[free]) / spread[free], fails)
        if not (fitted[1:] < 0).any():
            break
        free[np.flatnonzero(free)[fitted[1:].argmin()]] = False
    slopes = np.zeros(len(free))
    slopes[free] = fitted[1:] / spread[free]
    return np.append(fitted[0] - slopes @ mean, slopes)


def loss_rates(costs: FailureCosts, year: int) -> Floats:
    """Total cost over total assets, for small, medium and large failures up to ``year``.

    A size that has had no failure takes the rate of the nearest that has, or the mean of both.
    """
    known = _has_costs(costs, year)
    size = np.searchsorted(list(_SIZES.values()), costs.total_assets[known], side="right") - 1
    cost, assets = (np.bincount(size, x[known], 3) for x in (costs.cost, costs.total_assets))
    seen = np.flatnonzero(assets)
    return np.interp(range(3), seen, cost[seen] / assets[seen]).clip(0, 1)


def sizes_without_costs(costs: FailureCosts, year: int) -> list[str]:
    """The sizes whose loss rate for ``year`` is borrowed from another."""
    assets = costs.total_assets[_has_costs(costs, year)]
    counts, _ = np.histogram(assets, [*_SIZES.values(), np.inf])
    return [name for name, count in zip(_SIZES, counts, strict=True) if not count]


def _has_costs(costs: FailureCosts, year: int) -> Bools:
    return (costs.year >= FIRST_COST_YEAR) & (costs.year <= year) & (costs.total_assets > 0)


def _ridge_logit(ratios: Floats, fails: Bools) -> Floats:
    """Newton's method, halving any step that lowers the concave objective."""
    design = np.column_stack([np.ones(len(ratios)), ratios])
    penalty = np.append(0, np.ones(ratios.shape[1]))
    if fails.all():
        raise EstimationError("every bank failed, so there are no survivors to compare them with")

    def objective(beta: Floats) -> float:
        index = design @ beta
        return float(index[fails].sum() - np.logaddexp(0, index).sum() - penalty @ beta**2 / 2)

    beta = np.zeros(len(penalty))
    beta[0] = np.log(fails.mean() / (1 - fails.mean()))
    for _ in range(_MAX_STEPS):
        hazard = np.exp(-np.logaddexp(0, -design @ beta))
        gradient = design.T @ (fails - hazard) - penalty * beta
        curvature = (design.T * (hazard * (1 - hazard))) @ design + np.diag(penalty)
        step = np.linalg.solve(curvature, gradient)
        if np.abs(step).max() < 1e-8:
            return beta + step
        reached = objective(beta)
        while objective(beta + step) < reached - 1e-9:
            step /= 2
        beta = beta + step
    raise EstimationError("the fit of the hazard did not converge")
