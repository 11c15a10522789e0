"""The covariance of Duan and Simonato's two-step estimates.

Both forms cover the estimated rate parameters ``a``, then the bank's point ``k``.
"""

import numpy as np

from fairpremia.models.arrays import Floats
from fairpremia.models.structural.differences import hessian, jacobian
from fairpremia.models.structural.likelihood import BankYear, Evaluation, Likelihood
from fairpremia.models.structural.vasicek import VasicekFit, processes


def two_step_covariance(
    year: BankYear, rates: VasicekFit, point: Floats, bank_hessian: Floats
) -> Floats:
    """Step 2's own error, plus step 1's as it carries into the maximum; never negative::

    dk/da = -inv(d2L/dk2) d2L/(dk da)
    """
    own = np.linalg.inv(-bank_hessian)
    free = rates.steps > 0
    carried = np.vstack([np.eye(free.sum()), own @ _cross_derivatives(year, rates, point).T])
    covariance = carried @ rates.covariance[np.ix_(free, free)] @ carried.T
    covariance[-2:, -2:] += own
    return covariance


def joint_covariance(
    year: BankYear, rates: VasicekFit, point: Floats, bank_hessian: Floats
) -> Floats:
    """The paper's equation 13: the inverse Hessian of the year's bills and equity together.

    The two-step estimate does not maximise that likelihood, so a variance can come out negative,
    and the Hessian depends on how the parameters are written. It is taken in ``q m``, in which the
    drift is linear: in ``m`` it is indefinite for most samples.
    """

    def joint(parameters: Floats) -> Floats:
        bills = year.bills.log_likelihood(processes(parameters))
        return bills + _under(parameters, year, point).value

    cross = _cross_derivatives(year, rates, point)
    estimate = np.array(rates.process)
    rate_hessian = hessian(joint, estimate, rates.steps)
    if not rates.q_at_floor:
        (slope_in_m,) = jacobian(joint, estimate, rates.steps * [0, 1, 0, 0]).ravel()
        rate_hessian[[0, 1], [1, 0]] -= slope_in_m / rates.process.q
    return np.linalg.inv(-np.block([[rate_hessian, cross], [cross.T, bank_hessian]]))


def _cross_derivatives(year: BankYear, rates: VasicekFit, point: Floats) -> Floats:
    if not rates.steps.any():
        return np.empty((0, 2))
    return jacobian(
        lambda parameters: _under(parameters, year, point).gradient,
        np.array(rates.process),
        rates.steps,
    )


def _under(parameters: Floats, year: BankYear, point: Floats) -> Evaluation:
    """The likelihood at one point, under each row of rate parameters."""
    return Likelihood(year, processes(parameters))(np.tile(point, (len(parameters), 1)))
