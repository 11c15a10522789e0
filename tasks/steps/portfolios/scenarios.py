"""What Lane and Golen's simulation starts from at one date."""

from dataclasses import dataclass, replace
from datetime import date

from fairpremia.errors import EstimationError
from fairpremia.models.history import STALE_AFTER_DAYS, CurveHistory
from fairpremia.models.lane_golen.municipals import (
    MunicipalModel,
    MunicipalYields,
    fit_municipal_model,
)
from fairpremia.models.lane_golen.rates import RateModel, fit_rate_model
from fairpremia.models.lane_golen.simulation import Simulation, simulate_paths
from fairpremia.settings.portfolios import LaneGolenSettings
from fairpremia.tasks.steps.history import curve_history
from fairpremia.tasks.steps.model_portfolios import require_month
from fairpremia.tasks.work import Workspace, read_once

_MUNICIPAL_YIELDS = f"""
    SELECT date, maturity_years, par_yield_pct / 100 AS par_yield FROM municipal_yields
    WHERE last_day(date) - date < {STALE_AFTER_DAYS}
    QUALIFY date = max(date) OVER (PARTITION BY last_day(date), maturity_years)
"""
_STEP_MONTHS = {"quarterly": 3, "monthly": 1}


@dataclass(frozen=True)
class Scenarios:
    """Everything that decides a date's paths, so its digest identifies them."""

    as_of: date
    window: CurveHistory
    municipal: MunicipalModel | None
    settings: LaneGolenSettings

    def fit(self, curve_months: int) -> RateModel:
        require_month(self.window.months, self.as_of)
        return fit_rate_model(
            self.window,
            curve_months,
            self.settings.dynamics,
            window_months=self.settings.window_months,
            min_changes=self.settings.min_months,
            drift=self.settings.drift,
        )

    def simulate(self, model: RateModel, longest_months: int) -> Simulation:
        return simulate_paths(
            model,
            seed=self.as_of.toordinal(),
            horizon_months=self.settings.examination_months,
            n_paths=self.settings.paths,
            longest_months=longest_months,
            sample_tail=self.settings.sample_tail,
            long_spread=self.settings.long_spread,
            municipal=self.municipal,
            municipal_funding=self.settings.municipal_funding,
        )

    def simulation_to(self, months: int) -> Simulation:
        return self.simulate(self.fit(months), months)

    def without_municipals(self) -> "Scenarios":
        return replace(self, municipal=None)


@read_once
def scenarios_at(workspace: Workspace, as_of: date) -> tuple[Scenarios, str]:
    """Also says why municipals have no curve of their own, if they have none."""
    settings, history = workspace.settings.lane_golen, curve_history(workspace, as_of)
    municipal, lacking = None, ""
    if history.ends_in(as_of):
        yields = _municipal_yields(workspace)
        try:
            step_months = _STEP_MONTHS[settings.municipal_step]
            municipal = fit_municipal_model(history, yields, step_months=step_months)
        except EstimationError as error:
            any_yet = (yields.months <= history.months[-1]).any()
            lacking = str(error) if any_yet else "no file gives month-end municipal yields"
    return Scenarios(as_of, history.last(settings.window_months), municipal, settings), lacking


@read_once
def _municipal_yields(workspace: Workspace) -> MunicipalYields:
    return MunicipalYields.from_frame(workspace.query(_MUNICIPAL_YIELDS))
