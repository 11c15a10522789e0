"""How a component's score moves from month to month: as noise, or as an ARMA process."""

import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.special import chdtrc

from fairpremia.models.arrays import Floats
from fairpremia.models.convergence import ConvergenceError

PAPER_ORDERS = ((1, 0), (1, 2), (2, 2))
"""The (AR, MA) orders that the paper uses, simplest first."""

LJUNG_BOX_LAGS = 24
_WHITE_ENOUGH = 0.05
_WARNING_FILTERS = threading.Lock()
"""They belong to the process, so two threads must not change them at once."""

Past = TypeVar("Past", float, Floats)


@dataclass(frozen=True)
class ScoreModel:
    """``C_t = sum_k ar[k] C_(t-1-k) + u_t - sum_k ma[k] u_(t-1-k)``, with normal ``u``.

    The minus sign is Box and Jenkins's, and the paper's; statsmodels has a plus.
    """

    ar: tuple[float, ...]
    ma: tuple[float, ...]
    residual_sd: float
    white_noise_p: float
    """The Ljung-Box p-value of the residuals, which stands in for the paper's unnamed test."""
    last_scores: tuple[float, ...]
    """One for each of ``ar``, the latest first."""
    last_residuals: tuple[float, ...]
    """One for each of ``ma``, the latest first."""

    def project(self, innovations: Floats, one: Floats) -> Floats:
        """The coming scores, given each month's ``u / residual_sd`` as a row.

        The rows may be paths or coefficients; ``one`` is the number 1 in the same terms.
        """
        scores = [one * score for score in self.last_scores]
        residuals = [one * residual for residual in self.last_residuals]
        for residual in self.residual_sd * innovations:
            scores.insert(0, _forecast(self.ar, self.ma, scores, residuals) + residual)
            residuals.insert(0, residual)
        return np.array(scores[: len(innovations)][::-1])


def noise_model(scores: Floats) -> ScoreModel:
    """Independent standard normal scores (section 15.2.5)."""
    return ScoreModel((), (), 1.0, ljung_box_p(scores, 0), (), ())


def given_arma(scores: Floats, ar: Sequence[float], ma: Sequence[float]) -> ScoreModel:
    """The model with these coefficients, its residuals and its state taken from ``scores``.

    A missing score (NaN) is replaced by its forecast.
    """
    filled, residuals = [0.0] * len(ar), [0.0] * len(ma)
    for score in scores.tolist():
        forecast = _forecast(ar, ma, filled, residuals)
        filled.insert(0, forecast if np.isnan(score) else score)
        residuals.insert(0, filled[0] - forecast)
    errors = np.array(residuals[: len(scores)][::-1])[np.isfinite(scores)]
    n_coefficients = len(ar) + len(ma)
    return ScoreModel(
        ar=tuple(map(float, ar)),
        ma=tuple(map(float, ma)),
        residual_sd=float(np.sqrt((errors**2).sum() / (len(errors) - n_coefficients))),
        white_noise_p=ljung_box_p(errors, n_coefficients),
        last_scores=tuple(filled[: len(ar)]),
        last_residuals=tuple(residuals[: len(ma)]),
    )


def fit_arma(scores: Floats, orders: Sequence[tuple[int, int]] = PAPER_ORDERS) -> ScoreModel:
    """Fit by maximum likelihood the first of ``orders`` that leaves white residuals.

    If none passes the Ljung-Box test at 5%, take the converged fit with the lowest BIC.

    Raises
    ------
    ConvergenceError
        If no order converges.
    """
    from statsmodels.tsa.arima.model import ARIMA

    candidates = []
    for n_ar, n_ma in orders:
        with _WARNING_FILTERS, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Convergence is read from the result.
            arima = ARIMA(scores, order=(n_ar, 0, n_ma), trend="n", concentrate_scale=True)
            try:
                fit = arima.fit(cov_type="none", method_kwargs={"maxiter": 200})
            except np.linalg.LinAlgError:
                continue
        if not fit.mle_retvals["converged"]:
            continue
        model = given_arma(scores, fit.arparams.tolist(), (-fit.maparams).tolist())
        if model.white_noise_p >= _WHITE_ENOUGH:
            return model
        candidates.append((fit.bic, model))
    if not candidates:
        raise ConvergenceError("no ARMA model of a component converged; try noise dynamics")
    return min(candidates, key=lambda candidate: candidate[0])[1]


def ljung_box_p(residuals: Floats, n_coefficients: int) -> float:
    """The chance of so much autocorrelation, over 24 lags, in white noise."""
    errors = residuals[np.isfinite(residuals)]
    errors = errors - errors.mean()
    n, lags = len(errors), np.arange(1, LJUNG_BOX_LAGS + 1)
    correlations = np.correlate(errors, errors, "full")[n - 1 + lags] / (errors**2).sum()
    statistic = n * (n + 2) * (correlations**2 / (n - lags)).sum()
    return float(chdtrc(LJUNG_BOX_LAGS - n_coefficients, statistic))


def _forecast(
    ar: Sequence[float], ma: Sequence[float], scores: Sequence[Past], residuals: Sequence[Past]
) -> Past | float:
    carried = sum(weight * past for weight, past in zip(ar, scores, strict=False))
    return carried - sum(weight * past for weight, past in zip(ma, residuals, strict=False))
