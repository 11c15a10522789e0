"""The after-tax pricing equations, and their solution by instrumental variables.

With income tax rate ``t``, clean price ``P`` and accrued interest ``A``::

    P + A = sum_s CF_s(P) discount(s)

    every coupon C      C (1 - t); the first also gets t A
    bill redemption     100 - t (100 - P)
    bond below par      100 - g (100 - P), with g = t / 2 beyond six months, else t
    bond above par      100, and t (P - 100) ds / m with each payment, ds years after the last

A called bond amortizes its premium over its final maturity ``m``, and deducts the rest at the call.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr
from scipy.linalg.lapack import dgeqrf, dtrtri
from scipy.optimize import minimize_scalar
from scipy.sparse import csr_array

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.curves.basis import basis
from fairpremia.models.curves.cash_flows import CashFlows
from fairpremia.models.curves.gaps import Bridges
from fairpremia.models.curves.securities import DAYS_A_YEAR, PAR, Securities

_TAX_GRID = np.linspace(0, 0.7, 15)
_LONG_TERM_GAIN_YEARS = 0.5
_SINGULAR_BELOW = 1e-11


@dataclass(frozen=True)
class Solution:
    """The coefficients that fit some securities, and what they imply for all of them.

    Attributes
    ----------
    coefficients : (k,)
    covariance_root : (k, k)
        ``L`` such that ``L L'`` is the coefficients' covariance, had the errors unit variance.
    fitted_price : (n,)
    error_scale
        ``s``: the root mean square of price errors over half-spreads, on ``n - k`` degrees of
        freedom.
    leverage : (n,)
        The share of a fitted security's own error that the curve follows. For one left out, the
        variance of its predicted price over that of its error.
    """

    tax_rate: float
    coefficients: Floats
    covariance_root: Floats
    fitted_price: Floats
    error_scale: float
    leverage: Floats


@dataclass(frozen=True)
class PricingEquations:
    """Each security's payments, valued by the constant 1 and by each basis function.

    A payment is ``gross + t relief + t (P - 100) deduction``, and each of the three values is
    (n, 1 + k). ``taxes`` holds the last two, or None where the tax rate is known to be zero.
    """

    price: Floats
    accrued_interest: Floats
    half_spread: Floats
    gross: Floats
    taxes: tuple[Floats, Floats] | None
    bridges: Bridges | None

    @classmethod
    def build(
        cls,
        securities: Securities,
        flows: CashFlows,
        knots: Floats,
        bridges: Bridges | None,
        half_spread: Floats,
        *,
        taxed: bool,
    ) -> "PricingEquations":
        # Thousands of payments fall on a few hundred days, so evaluate the basis once a day.
        is_payday = np.bincount(flows.days) > 0
        paydays = np.flatnonzero(is_payday)
        column = (np.cumsum(is_payday) - 1)[flows.days]
        values = np.column_stack([np.ones(len(paydays)), basis(paydays / DAYS_A_YEAR, knots)])

        def value(amounts: Floats) -> Floats:
            shape = (len(securities), len(paydays))
            return csr_array((amounts, column, flows.bounds), shape=shape) @ values

        taxes = (value(_relief(flows)), value(_deduction(securities, flows))) if taxed else None
        gross = value(flows.coupon + flows.principal)
        return cls(securities.price, flows.accrued_interest, half_spread, gross, taxes, bridges)

    def solve(self, used: Bools, tax_rate: float | None) -> Solution:
        """Fit the ``used`` securities, at the given tax rate or else the one that minimizes ``s``.

        The price appears among the regressors ``X``, so the instruments ``Z`` put par in its
        place (McCulloch 1975)::

            a = (Z'X)^-1 Z'y        cov(a) = s^2 (Z'X)^-1 Z' D^2 Z (X'Z)^-1

        ``D`` is diagonal, and holds the share of a change in each price that the buyer bears after
        tax. At a tax rate of zero it is 1, and this is weighted least squares.
        """
        if tax_rate is None:
            tax_rate = self._best_tax_rate(used)
        if tax_rate == 0 or self.taxes is None:
            return self._least_squares(used)
        at_par, per_point = self.gross + tax_rate * self.taxes[0], tax_rate * self.taxes[1]
        at_price = at_par + (self.price - PAR)[:, None] * per_point
        xy = self._stack(at_price, used, tax_rate)

        # With Z = QR, the estimate is (Q'X)^-1 Q'y, and no ill-conditioned Z'X is ever formed.
        q, r = qr(self._stack(at_par, used, tax_rate)[:, :-1], mode="economic", check_finite=False)
        inverse_r = _invert_triangle(r)
        root = np.linalg.inv(q.T @ xy[:, :-1])
        coefficients = root @ (q.T @ xy[:, -1])

        weights = np.concatenate([[1.0], coefficients])
        borne = 1 - per_point @ weights
        fitted_price = PAR + (at_par @ weights - self.accrued_interest - PAR) / borne
        leverage = np.vecdot(at_price[:, 1:] @ root, at_par[:, 1:] @ inverse_r)
        leverage /= self.half_spread**2
        q[: used.sum()] *= borne[used, None]
        root = root @ qr(q, mode="economic", check_finite=False)[1].T
        scale = self._error_scale(used, fitted_price, leverage)
        return Solution(tax_rate, coefficients, root, fitted_price, scale, leverage)

    def _least_squares(self, used: Bools) -> Solution:
        """The untaxed case. The QR factors of ``[X y]`` hold ``Q'y``, so ``Q`` is never formed."""
        k = self.gross.shape[1] - 1
        factors = dgeqrf(self._stack(self.gross, used, 0.0))[0]
        root = _invert_triangle(np.triu(factors[:k, :k]))
        coefficients = root @ factors[:k, k]
        fitted_price = self.gross[:, 0] + self.gross[:, 1:] @ coefficients - self.accrued_interest
        whitened = self.gross[:, 1:] @ root
        leverage = np.vecdot(whitened, whitened) / self.half_spread**2
        scale = self._error_scale(used, fitted_price, leverage)
        return Solution(0.0, coefficients, root, fitted_price, scale, leverage)

    def _stack(self, values: Floats, used: Bools, tax_rate: float) -> Floats:
        """``[X y]``: the weighted equations of the ``used`` securities, then any bridges'."""
        y = self.price + self.accrued_interest - values[:, 0]
        rows = np.column_stack([values[:, 1:], y])[used] / self.half_spread[used, None]
        if self.bridges is None:
            return rows
        prior = self.bridges.equations(tax_rate)
        return np.vstack([rows, np.column_stack([prior[:, 1:], -prior[:, 0]])])

    def _error_scale(self, used: Bools, fitted_price: Floats, leverage: Floats) -> float:
        errors = ((self.price - fitted_price) / self.half_spread)[used]
        freedom = max(len(errors) - leverage[used].sum(), 1.0)  # n - k, if no gap is bridged
        return float(np.sqrt(errors @ errors / freedom))

    def _best_tax_rate(self, used: Bools) -> float:
        """Search a grid from 0 to 70%, then between the best point's neighbours, to 0.1%."""

        def scale(tax_rate: float) -> float:
            return self.solve(used, tax_rate).error_scale

        best = int(np.argmin([scale(rate) for rate in _TAX_GRID]))
        bounds = _TAX_GRID[np.clip([best - 1, best + 1], 0, len(_TAX_GRID) - 1)]
        found = minimize_scalar(scale, bounds=bounds, method="bounded", options={"xatol": 2e-4})
        return round(float(found.x), 3)


def _invert_triangle(r: Floats) -> Floats:
    is_square = r.shape[0] == r.shape[1]
    if not (is_square and (np.abs(np.diag(r)) > _SINGULAR_BELOW * np.linalg.norm(r, axis=0)).all()):
        raise EstimationError("the securities' payments fall on too few dates to fix a curve")
    return dtrtri(r)[0]


def _relief(flows: CashFlows) -> Floats:
    """Coupons are taxed, but for the accrued interest that the buyer paid for the first."""
    relief = -flows.coupon
    relief[flows.first] += flows.accrued_interest
    return relief


def _deduction(securities: Securities, flows: CashFlows) -> Floats:
    """The share of the premium over par that is deducted from income with each payment."""
    years, maturity = flows.years, securities.maturity_years
    amortizes = (securities.price > PAR) & ~securities.is_bill
    written_off = years / flows.spread(maturity)
    written_off[flows.last] = 1.0
    shares = np.diff(written_off, prepend=0.0)
    shares[flows.first] = written_off[flows.first]
    shares *= flows.spread(amortizes)
    long_term_gain = ~securities.is_bill & (maturity > _LONG_TERM_GAIN_YEARS)
    shares[flows.last[~amortizes]] = np.where(long_term_gain, 0.5, 1.0)[~amortizes]
    return shares
