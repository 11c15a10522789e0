"""The insurer's expected payout, for many banks on the same paths.

On each path a bank just survives with the capital ratio ``b = -sum_i w_i gain_i``. With less, the
insurer pays ``V_0 (b - k)``. The cost is the mean payout, undiscounted, per unit of initial
assets. The premium is that cost per year and per unit of liabilities::

    premium = (12 / T) mean(V_0 max(b - k, 0)) / (1 - k)
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from fairpremia.errors import UsageError
from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.lane_golen.simulation import Simulation
from fairpremia.models.mcculloch.jumps import Z_95


@dataclass(frozen=True)
class Insurance:
    """One element a bank. Premia are decimals a year, per unit of liabilities."""

    cost: Floats
    """The paper's figure: the mean payout at the examination, per unit of initial assets."""
    cost_se: Floats
    """Its standard error, from simulation alone. It is conservative when the tail is sampled."""
    premium: Floats
    lower: Floats
    upper: Floats
    """With ``lower``, a 95% interval; see ``resolved``."""
    resolved: Bools
    """False if too few paths sink the bank to trust the standard error. Then ``lower`` is zero,
    and ``upper`` is the bank's upper limit at a lower capital that enough paths do use up."""
    failure_rate: Floats
    """The chance of negative capital at the examination, per year."""
    adequate_capital: Floats
    """The capital ratio at which the target premium is fair; NaN if none below 1 is enough."""


def insure(
    simulation: Simulation,
    gains: Floats,
    weights: Floats | csr_array,
    capital_ratio: ArrayLike,
    target_premium: float = 1 / 1200,
) -> Insurance:
    """Price each bank. No bank's figures depend on the others.

    Parameters
    ----------
    gains : (instruments, paths)
        From `Simulation.gains`.
    weights : (banks, instruments)
        Shares of assets; negative for a term liability.
    capital_ratio : scalar or (banks,)
        At market value, below 1.
    """
    from fairpremia.models.lane_golen.kernels import RESOLVED_ERROR, price_banks

    holdings = csr_array(weights, dtype=float)
    capital = np.full(holdings.shape[0], capital_ratio, dtype=float)
    if gains.shape != (holdings.shape[1], len(simulation.growth)):
        raise UsageError("gains must have a row for each column of weights, and a column a path")
    if not (capital < 1).all():
        raise UsageError("a capital ratio must be below 1; give it as a decimal, not in percent")
    periods = 12 / simulation.horizon_months
    cost, error, upper_cost, chance, adequate = price_banks(
        holdings.indptr.astype(np.int64),
        holdings.indices.astype(np.int64),
        holdings.data,
        capital,
        np.ascontiguousarray(gains),
        simulation.path_weights,
        simulation.path_weights * simulation.growth,
        target_premium / periods,
    ).T
    yearly = periods / (1 - capital)
    resolved = (error <= RESOLVED_ERROR * cost) & ((cost > 0) | (upper_cost == 0))
    return Insurance(
        cost=cost,
        cost_se=error,
        premium=cost * yearly,
        lower=np.where(resolved, cost - Z_95 * error, 0) * yearly,
        upper=upper_cost * yearly,
        resolved=resolved,
        failure_rate=chance * periods,
        adequate_capital=adequate,
    )
