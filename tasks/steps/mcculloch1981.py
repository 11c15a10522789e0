"""McCulloch (1981) on the paper's model portfolios: scales, failure rates and premia."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.estimators import Estimator
from fairpremia.models.history import CurveHistory
from fairpremia.models.mcculloch.jumps import failure_rate, fair_premium
from fairpremia.models.mcculloch.returns import ASSETS, excess_returns
from fairpremia.models.mcculloch.scales import headline_scale
from fairpremia.models.stable.fractiles import fama_roll_alpha
from fairpremia.settings.mcculloch import McCulloch1981Settings
from fairpremia.tasks.steps.model_portfolios import Pieces, plan_date, require_month
from fairpremia.tasks.work import Batch, Step, Workspace
from fairpremia.vocabulary import Status

MATURITIES_YEARS = (0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 30.0)
CAPITAL_RATIOS = (0.01, 0.02, 0.04, 0.07, 0.10, 0.15, 0.30, 0.60, 0.90)


def plan(workspace: Workspace, as_of: date) -> Iterator[Batch]:
    settings = workspace.settings.mcculloch_1981
    return plan_date(
        workspace,
        as_of,
        lambda history: history.last(settings.window_months),
        rows_at,
        settings,
    )


def rows_at(as_of: date, window: CurveHistory, settings: McCulloch1981Settings) -> Pieces:
    scales = pd.DataFrame(
        {
            "asset": asset,
            "maturity_years": years,
            **_estimate(as_of, window, asset, years, settings),
        }
        for asset in ASSETS
        for years in MATURITIES_YEARS
        if asset != "amortized" or years >= 1
    )
    cells = scales.merge(pd.DataFrame({"capital_ratio": CAPITAL_RATIOS}), how="cross")
    terms = cells["scale"], settings.alpha, cells["capital_ratio"]
    grid = cells[["asset", "maturity_years", "capital_ratio", "status", "reason"]].assign(
        estimator=str(Estimator.MCCULLOCH_1981),
        premium_bp=1e4 * fair_premium(*terms),
        failure_rate=failure_rate(*terms),
    )
    return {"stable_scales": [scales.assign(pricing_alpha=settings.alpha)], "premium_grid": [grid]}


def _estimate(
    as_of: date, window: CurveHistory, asset: str, years: float, settings: McCulloch1981Settings
) -> dict[str, Any]:
    try:
        require_month(window.months, as_of)
        estimate = headline_scale(
            window,
            asset,
            years,
            window_months=settings.window_months,
            min_months=settings.min_months,
        )
    except EstimationError as error:
        return {
            "scale": float("nan"),
            "status": str(Status.INSUFFICIENT_DATA),
            "reason": str(error),
        }
    row = {
        "scale": estimate.scale,
        "n_months": estimate.n_months,
        "extrapolated": estimate.extrapolated,
        "status": str(Status.OK),
        "reason": None,
    }
    if not estimate.extrapolated:
        row["alpha"] = fama_roll_alpha(excess_returns(window, asset, years))
    return row


STEP = Step(
    "McCulloch 1981", plan, reads=("zero_curves",), writes=("stable_scales", "premium_grid")
)
