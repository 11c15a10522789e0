"""The model of the government term structure, and its step from one month to the next."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from fairpremia.errors import UsageError
from fairpremia.models.arrays import Floats
from fairpremia.models.history import CurveHistory
from fairpremia.models.lane_golen.components import (
    PAPER_CURVE_MONTHS,
    Components,
    fit_components,
    forward_rates,
)
from fairpremia.models.lane_golen.dynamics import ScoreModel, fit_arma, noise_model
from fairpremia.models.result import Result

PAPER_WINDOW_MONTHS = 185

Dynamics = Literal["noise", "arma"]


@dataclass(frozen=True)
class RateModel(Result):
    """Everything needed to simulate curves from the last month of a history."""

    _title = "Lane and Golen (1981): principal components of forward rates"
    curve: Floats
    """``ln(discount)`` at 0..n months, from which every path starts."""
    components: Components
    dynamics: tuple[ScoreModel, ...]
    drift: bool = True
    """Whether each step adds the forward rates' mean change, as in the paper."""

    def future_curves(self, n_months: int) -> list[Floats]:
        """``ln(discount)`` after 0, 1, ..., ``n_months`` steps, as a function of the shocks.

        A step is ``F_(t+1)(j) = F_t(j + 1) + mean_j + sd_j sum_i L_ji C_(i,t+1)``, and costs the
        curve one month. It is linear, so it is taken once, on coefficients, for all paths.

        Returns
        -------
        list of (1 + n_months * k, n + 1 - t) arrays
            Row 0 is the expected curve. Row ``1 + s * k + i`` is its response to a unit shock to
            component ``i`` in step ``s``. A path's curve is ``[1, *shocks] @ array``.
        """
        k = len(self.dynamics)
        terms = np.eye(1 + n_months * k)
        scores = np.stack(
            [model.project(terms[1 + i :: k], terms[0]) for i, model in enumerate(self.dynamics)],
            axis=-1,
        )
        moves = self.components.loadings.T * self.components.sd
        forwards = [np.outer(terms[0], forward_rates(self.curve))]
        for month_scores in scores:
            change = month_scores @ moves
            change[0] += self.components.mean * self.drift
            aged = forwards[-1][:, 1:]
            forwards.append(aged + change[:, : aged.shape[1]])
        return [np.cumulative_sum(-f / 12, axis=1, include_initial=True) for f in forwards]

    def to_frame(self) -> pd.DataFrame:
        """A row for each component: its share of the variance, and the model of its scores."""
        rows = [
            {
                "variance_share": share,
                "residual_sd": model.residual_sd,
                "white_noise_p": model.white_noise_p,
                **{f"ar{lag}": value for lag, value in enumerate(model.ar, start=1)},
                **{f"ma{lag}": value for lag, value in enumerate(model.ma, start=1)},
            }
            for share, model in zip(self.components.variance_shares, self.dynamics, strict=True)
        ]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="component"))

    def _facts(self) -> dict[str, Any]:
        own = self.components
        return {"curve_months": own.curve_months, "n_changes": own.n_changes, "drift": self.drift}


def fit_rate_model(
    history: CurveHistory,
    curve_months: int = PAPER_CURVE_MONTHS,
    dynamics: Dynamics = "noise",
    *,
    window_months: int = PAPER_WINDOW_MONTHS,
    min_changes: int = 60,
    drift: bool = True,
) -> RateModel:
    """Fit the components and their dynamics on the last ``window_months`` of ``history``.

    Raises
    ------
    EstimationError
        If the curves are too few or too short, or an ARMA model does not converge.
    """
    if dynamics not in ("noise", "arma"):
        raise UsageError(f"unknown dynamics {dynamics!r}; choose noise or arma")
    components = fit_components(history.last(window_months), curve_months, min_changes=min_changes)
    fit = fit_arma if dynamics == "arma" else noise_model
    models = tuple(fit(scores) for scores in components.scores.T)
    curve = history.closing[-1, : components.curve_months + 1]
    return RateModel(curve, components, models, drift)
