"""McCulloch (1985) on the paper's model portfolios: ACH fits, weights and premia."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.estimators import Estimator
from fairpremia.models.arrays import Dates, Floats
from fairpremia.models.convergence import ConvergenceError
from fairpremia.models.history import CurveHistory
from fairpremia.models.mcculloch import jumps
from fairpremia.models.mcculloch.ach import AchFit, fit_ach
from fairpremia.models.mcculloch.returns import excess_returns
from fairpremia.models.stable.inversion import MIN_ALPHA
from fairpremia.models.stable.likelihood import StableFit
from fairpremia.settings.mcculloch import McCulloch1985Settings
from fairpremia.tasks.steps.history import curve_history, thin_tails_caution
from fairpremia.tasks.steps.model_portfolios import Pieces, plan_date, require_month
from fairpremia.tasks.work import Batch, Step, Workspace
from fairpremia.vocabulary import Status

MATURITIES_YEARS = (0.25, 0.5, 1.0, 2.0, 5.0, 10.0)
CAPITAL_RATIOS = np.array([0.01, 0.02, 0.04, 0.07, 0.10])


@dataclass(frozen=True)
class Returns:
    months: Dates
    by_maturity: dict[float, Floats]
    caution: str = ""

    @classmethod
    def of(cls, history: CurveHistory) -> "Returns":
        returns = {years: excess_returns(history, "discount", years) for years in MATURITIES_YEARS}
        return cls(history.months, returns, thin_tails_caution(history))


@dataclass(frozen=True)
class Failure:
    status: Status
    reason: str


def plan(workspace: Workspace, as_of: date) -> Iterator[Batch]:
    settings = workspace.settings.mcculloch_1985
    if caution := thin_tails_caution(curve_history(workspace, as_of)):
        workspace.say(
            f"McCulloch 1985 is {caution}. all_risk takes its rate shocks from the same fit. Add "
            "those yields to the inbox, and they take precedence."
        )
    return plan_date(workspace, as_of, Returns.of, rows_at, settings)


def rows_at(as_of: date, returns: Returns, settings: McCulloch1985Settings) -> Pieces:
    rows: Pieces = {"premium_grid": [], "ach_weights": [], "ach_scenarios": []}
    fits = []
    for years, series in returns.by_maturity.items():
        fit = _fit(as_of, returns.months, series, settings)
        key = {"maturity_years": years}
        cell = {**key, "estimator": str(Estimator.MCCULLOCH_1985), "asset": "discount"}
        if isinstance(fit, Failure):
            outcome = {"status": str(fit.status), "reason": fit.reason}
            fits.append(key | outcome)
            prices = {"capital_ratio": CAPITAL_RATIOS}
        else:
            outcome = {"status": str(Status.OK)}
            fits.append(key | outcome | _parameters(fit, returns.caution))
            prices = _prices(fit.conditional, np.array([fit.next_weight]))
            path = {"month": _last_days(fit.months), "error": fit.errors, "weight": fit.weights}
            rows["ach_weights"].append(pd.DataFrame(key | path))
            rows["ach_scenarios"].append(pd.DataFrame(key | _scenarios(fit)))
        rows["premium_grid"].append(pd.DataFrame(cell | prices | outcome))
    return {"ach_fits": [pd.DataFrame(fits)], **rows}


def _fit(
    as_of: date, months: Dates, returns: Floats, settings: McCulloch1985Settings
) -> AchFit | Failure:
    try:
        require_month(months, as_of)
        fit = fit_ach(months, returns, theta=settings.theta, min_months=settings.min_months)
    except ConvergenceError as error:
        return Failure(Status.NOT_CONVERGED, str(error))
    except EstimationError as error:
        return Failure(Status.INSUFFICIENT_DATA, str(error))
    if fit.conditional.alpha == 2:
        return Failure(
            Status.NO_SOLUTION,
            "the weighted errors look normal (alpha = 2), so the sample shows no jumps to price",
        )
    if fit.conditional.alpha == MIN_ALPHA:
        return Failure(Status.NO_SOLUTION, f"alpha is at or below {MIN_ALPHA}, the least supported")
    return fit


def _parameters(fit: AchFit, caution: str) -> dict[str, Any]:
    errors = fit.conditional
    theta_lower, theta_upper = fit.theta_interval or (np.nan, np.nan)
    return {
        "alpha": errors.alpha,
        "c0": errors.scale,
        "p": errors.location,
        "theta": fit.theta,
        "weight": fit.weights[-1],
        "next_weight": fit.next_weight,
        "alpha_se": errors.alpha_se,
        "log_c0_se": errors.log_scale_se,
        "p_se": errors.location_se,
        "alpha_c0_correlation": errors.alpha_scale_correlation,
        "theta_lower": theta_lower,
        "theta_upper": theta_upper,
        "log_likelihood": errors.log_likelihood,
        "lr_constant_scale": fit.lr_constant_scale,
        "lr_constant_scale_p_value": fit.lr_constant_scale_p_value,
        "lr_normal": fit.lr_normal,
        "unconditional_alpha": fit.unconditional.alpha,
        "unconditional_scale": fit.unconditional.scale,
        "unconditional_p": fit.unconditional.location,
        "n_months": errors.n,
        "note": "; ".join(filter(None, [*_cautions(fit), caution])) or None,
    }


def _cautions(fit: AchFit) -> Iterator[str]:
    if jumps.near_normal(fit.conditional.alpha, fit.conditional.alpha_se):
        yield "alpha cannot be told from 2, where the premium vanishes, so premia have no interval"
    if fit.n_pegged:
        yield f"{fit.n_pegged} months of pegged rates are left out of the likelihood"


def _scenarios(fit: AchFit) -> dict[str, Any]:
    scenarios = fit.scenarios()
    months = np.array([month for month, _ in scenarios.values()], dtype="datetime64[M]")
    weights = np.array([weight for _, weight in scenarios.values()])
    labels = {"scenario": np.array(list(scenarios)), "month": _last_days(months), "weight": weights}
    return {
        **{name: values.repeat(CAPITAL_RATIOS.size) for name, values in labels.items()},
        **_prices(fit.conditional, weights),
        "log_premium_se": jumps.log_premium_se(*_terms(fit.conditional, weights)),
    }


def _prices(errors: StableFit, weights: Floats) -> dict[str, Floats]:
    """One row for each weight and capital ratio."""
    terms = _terms(errors, weights)
    scale, alpha, capital_ratio, *_ = terms
    lower, upper = jumps.premium_interval(*terms)
    return {
        "capital_ratio": capital_ratio,
        "premium_bp": 1e4 * jumps.fair_premium(scale, alpha, capital_ratio),
        "lower_bp": 1e4 * lower,
        "upper_bp": 1e4 * upper,
        "failure_rate": jumps.failure_rate(scale, alpha, capital_ratio),
    }


def _terms(errors: StableFit, weights: Floats) -> tuple[Floats, float, Floats, float, float, float]:
    return (
        errors.scale * weights.repeat(CAPITAL_RATIOS.size),
        errors.alpha,
        np.tile(CAPITAL_RATIOS, weights.size),
        errors.alpha_se,
        errors.log_scale_se,
        errors.alpha_scale_correlation,
    )


def _last_days(months: Dates) -> Dates:
    return (months + 1).astype("datetime64[D]") - 1


STEP = Step(
    "McCulloch 1985",
    plan,
    reads=("zero_curves",),
    writes=("ach_fits", "ach_weights", "ach_scenarios", "premium_grid"),
)
