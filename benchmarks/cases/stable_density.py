"""The symmetric stable log-density at many points."""

import math

import levy
import numpy as np
from scipy.integrate import quad
from scipy.stats import levy_stable

from benchmarks.harness import Case, Contestant
from fairpremia.models.arrays import Floats
from fairpremia.models.stable.density import stable_logpdf

ALPHA = 1.6
POINTS = 100_000


def fourier_logpdf(z: float, alpha: float) -> float:
    """QUADPACK's rule for cosine integrals on the real axis, which shares nothing with ours."""
    integral, _ = quad(
        lambda t: math.exp(-(t**alpha)),
        0,
        45 ** (1 / alpha),
        weight="cos",
        wvar=abs(z),
        epsabs=1e-16,
        epsrel=1e-9,
        limit=500,
    )
    return math.log(integral / math.pi)


def build() -> Case:
    points = levy_stable.rvs(ALPHA, 0, size=POINTS, random_state=np.random.default_rng(1985))
    by_size = np.argsort(np.abs(points))
    checked = np.concatenate([by_size[::200], by_size[-50:]])
    truth = np.array([fourier_logpdf(z, ALPHA) for z in points[checked]])

    def error(logpdf: Floats) -> float:
        return float(np.abs(logpdf[checked] - truth).max())

    return Case(
        work=f"log-density at {POINTS:,} points drawn from the distribution, alpha {ALPHA}",
        error_measure=f"largest error against Fourier quadrature, at {checked.size} of the points",
        target_speedup=20,
        ours=Contestant("stable_logpdf", lambda: stable_logpdf(points, ALPHA), error),
        peer=Contestant("levy.logpdf", lambda: levy.logpdf(points, alpha=ALPHA, beta=0.0), error),
    )
