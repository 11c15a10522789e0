"""Lane and Golen (1981) on the paper's model portfolios, and the fits behind their paths."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.estimators import Estimator
from fairpremia.models.instruments import MortgageTerms
from fairpremia.models.lane_golen.components import PAPER_CURVE_MONTHS
from fairpremia.models.lane_golen.model_banks import model_banks, model_cells, price_model_banks
from fairpremia.models.lane_golen.municipals import (
    GOVERNMENT_MONTHS,
    MUNICIPAL_MONTHS,
    MunicipalModel,
)
from fairpremia.models.lane_golen.rates import RateModel
from fairpremia.models.portfolios.results import status_of
from fairpremia.tables.portfolios import LANE_GOLEN_OUTCOMES
from fairpremia.tasks.steps.history import curve_history, say_skipped
from fairpremia.tasks.steps.portfolios.scenarios import Scenarios, scenarios_at
from fairpremia.tasks.work import Batch, Frames, Step, Workspace
from fairpremia.vocabulary import Status
from fairpremia.warehouse.marking import mortgage_terms

_CELL = ["asset", "maturity_years", "capital_ratio"]


def plan(workspace: Workspace, as_of: date) -> Iterator[Batch]:
    if not len(curve_history(workspace, as_of)):
        say_skipped(workspace, "Lane and Golen's model portfolios", as_of)
        return
    scenarios, lacking = scenarios_at(workspace, as_of)
    if lacking:
        workspace.say(
            "Lane and Golen: municipals were valued on the government curve at {count} of "
            "{n_dates} dates. At {last}.",
            detail=f"{as_of}, {lacking}",
        )
    mortgage = mortgage_terms(workspace.settings.holdings)
    unit = workspace.unit(scenarios, mortgage)
    if workspace.claim([unit])[0]:
        yield Batch(price_grid, {"unit": unit, "scenarios": scenarios, "mortgage": mortgage})


def plan_longer_fit(
    workspace: Workspace, scenarios: Scenarios, curve_months: int
) -> Iterator[Batch]:
    """Store the components of a longer curve than the paper's, on which some bank is priced."""
    scenarios = scenarios.without_municipals()
    unit = workspace.unit("Lane and Golen's components", scenarios, curve_months)
    if workspace.claim([unit])[0]:
        arguments = {"unit": unit, "scenarios": scenarios, "curve_months": curve_months}
        yield Batch(fit_alone, arguments)


def price_grid(unit: int, scenarios: Scenarios, mortgage: MortgageTerms) -> Frames:
    settings = scenarios.settings
    banks = model_banks(settings.municipal_weights, settings.mortgage_years)
    estimator = str(Estimator.LANE_GOLEN_1981)
    try:
        model = scenarios.fit(PAPER_CURVE_MONTHS)
        longest = max(held.months for bank in banks for held, _ in bank.holdings)
        cells = price_model_banks(scenarios.simulate(model, longest), banks, mortgage)
    except EstimationError as error:
        failure = {"estimator": estimator, "status": str(status_of(error)), "reason": str(error)}
        return _stamped({"premium_grid": model_cells(banks).assign(**failure)}, unit, scenarios)

    grid = cells[[*_CELL, "premium_bp", "lower_bp", "upper_bp", "failure_rate"]]
    frames = {
        "premium_grid": grid.assign(estimator=estimator, status=str(Status.OK)),
        "lane_golen_outcomes": cells.filter(LANE_GOLEN_OUTCOMES.names),
        **_fit_rows(model, PAPER_CURVE_MONTHS, settings.dynamics),
    }
    if scenarios.municipal is not None:
        frames["municipal_regressions"] = _regression_rows(scenarios.municipal)
    return _stamped(frames, unit, scenarios)


def fit_alone(unit: int, scenarios: Scenarios, curve_months: int) -> Frames:
    try:
        model = scenarios.fit(curve_months)
    except EstimationError:
        return {}  # The banks' own rows give the reason.
    return _stamped(_fit_rows(model, curve_months, scenarios.settings.dynamics), unit, scenarios)


def _fit_rows(model: RateModel, curve_months: int, dynamics: str) -> Frames:
    components = model.components
    n_rates, n_components = components.loadings.shape
    ranks = np.arange(1, n_components + 1)
    fits = pd.DataFrame(
        {
            "residual_sd": fit.residual_sd,
            "white_noise_p": fit.white_noise_p,
            **{f"ar{lag}": value for lag, value in enumerate(fit.ar, start=1)},
            **{f"ma{lag}": value for lag, value in enumerate(fit.ma, start=1)},
        }
        for fit in model.dynamics
    ).assign(
        curve_months=curve_months,
        component=ranks,
        fitted_months=components.curve_months,
        n_changes=components.n_changes,
        eigenvalue=components.eigenvalues,
        variance_share=components.variance_shares,
        dynamics=dynamics,
    )
    loadings = {
        "curve_months": curve_months,
        "component": ranks.repeat(n_rates),
        "forward_month": np.tile(np.arange(1, n_rates + 1), n_components),
        "loading": components.loadings.T.ravel(),
        "change_mean": np.tile(components.mean, n_components),
        "change_sd": np.tile(components.sd, n_components),
    }
    return {"lane_golen_components": fits, "lane_golen_loadings": pd.DataFrame(loadings)}


def _regression_rows(municipal: MunicipalModel) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, municipal.regressions)).assign(
        municipal_months=MUNICIPAL_MONTHS,
        government_months=GOVERNMENT_MONTHS,
        step_months=municipal.step_months,
        par_yield=municipal.par_yields,
    )


def _stamped(frames: Frames, unit: int, scenarios: Scenarios) -> Frames:
    as_of = pd.Timestamp(scenarios.as_of)
    return {name: frame.assign(unit=unit, as_of=as_of) for name, frame in frames.items()}


STEP = Step(
    "Lane and Golen",
    plan,
    reads=("zero_curves", "municipal_yields"),
    writes=(
        "premium_grid",
        "lane_golen_outcomes",
        "lane_golen_components",
        "lane_golen_loadings",
        "municipal_regressions",
    ),
)
