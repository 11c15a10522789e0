"""Maximum likelihood on a symmetric stable sample as long as McCulloch's."""

import math

import levy
import numpy as np
from scipy.optimize import minimize
from scipy.stats import levy_stable

from benchmarks.harness import Case, Contestant
from fairpremia.models.stable.inversion import logpdf_by_inversion
from fairpremia.models.stable.likelihood import fit_stable

ALPHA = 1.6
POINTS = 369

Estimate = tuple[float, float, float]
"""Alpha, the scale and the location."""


def build() -> Case:
    sample = levy_stable.rvs(ALPHA, 0, size=POINTS, random_state=np.random.default_rng(1985))

    def cost(estimate: Estimate) -> float:
        alpha, scale, location = estimate
        logpdf = logpdf_by_inversion((sample - location) / scale, alpha)
        return POINTS * math.log(scale) - float(logpdf.sum())

    # Neither contestant's table or optimiser has a part in this maximum.
    best = minimize(cost, (ALPHA, 1, 0.1), method="Nelder-Mead", options={"xatol": 1e-7}).x

    def error(estimate: Estimate) -> float:
        return float(np.abs(best - estimate).max())

    def ours() -> Estimate:
        fit = fit_stable(sample)
        return fit.alpha, fit.scale, fit.location

    def peer() -> Estimate:
        fit = levy.fit(sample, beta=0.0).params
        return fit.alpha, fit.sigma, fit.mu

    return Case(
        work=f"maximum likelihood on {POINTS} simulated points, alpha {ALPHA}",
        error_measure="largest error in alpha, scale or location, against the maximum of a "
        "likelihood computed by quadrature",
        target_speedup=30,
        ours=Contestant("fit_stable", ours, error),
        peer=Contestant("levy.fit", peer, error),
    )
