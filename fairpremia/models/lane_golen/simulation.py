"""What each holding, bought with six-month borrowing, is worth at the examination.

The paper rolls the debt over every six months, pays receipts into it, and values what is left on
the last curve (section 15.2.4). That is the same as giving each cash flow its value ``V_t`` at
the examination: grown at the bill rates if it comes before, and discounted if it comes after.
With ``k`` the capital and ``w`` the holdings, per unit of assets, the capital at the examination
is then::

    K = V_0 (k + sum_i w_i gain_i),    gain_i = sum_t flow_it V_t / V_0 - 1

A receipt between two rollovers earns that month's simulated rate until the next one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairpremia.errors import EstimationError, UsageError
from fairpremia.models.arrays import Floats
from fairpremia.models.history import GRID_MONTHS
from fairpremia.models.instruments import (
    USUAL_MORTGAGE,
    Instrument,
    MortgageTerms,
    cash_flows,
    extend_curve,
    present_value,
)
from fairpremia.models.lane_golen.municipals import (
    GOVERNMENT_COUPON_DATES,
    MunicipalModel,
    bradley_crane,
    fill_months,
    government_par_yields,
    municipal_curves,
)
from fairpremia.models.lane_golen.rates import RateModel
from fairpremia.models.lane_golen.sampling import draw_shocks
from fairpremia.models.result import Result

ROLLOVER_MONTHS = 6
HORIZONS_MONTHS = (6, 12, 18, 24)

_CHUNK_PATHS = 1000
_TAIL_LOAN_MONTHS = (24, 60, 120, 240)


@dataclass(frozen=True)
class Simulation(Result):
    """Paths of the term structure up to one examination. Make it with `simulate_paths`."""

    _title = "Lane and Golen (1981): simulated curves at the examination"
    curves: list[Floats]
    """Each month's curve as coefficients on ``terms``; see `RateModel.future_curves`."""
    log_values: Floats
    """``ln(V_t / V_0)`` for each month ``t`` that can be valued, as coefficients on ``terms``."""
    terms: Floats
    """(paths, 1 + shocks): a one, then the path's standard normal shocks."""
    path_weights: Floats
    """Weigh by these in any mean over paths. They are all 1 unless the tail is sampled."""
    growth: Floats
    """``V_0``: what a unit of debt has grown to on each path."""
    long_spread: float
    municipal: MunicipalModel | None
    municipal_funding: Literal["bills", "municipal"]

    @property
    def horizon_months(self) -> int:
        return len(self.curves) - 1

    @property
    def longest_months(self) -> int:
        return self.log_values.shape[1] - 1

    def gains(
        self, instruments: Sequence[Instrument], mortgage: MortgageTerms = USUAL_MORTGAGE
    ) -> Floats:
        """(instruments, paths): each one's gain over its funding. No row depends on another.

        Without a municipal model, a municipal bond is valued as a government one.
        """
        taxable, exempt = {}, {}
        curve = self._starting_curve()
        for row, held in enumerate(instruments):
            if held.kind == "municipal" and self.municipal is not None:
                exempt[row] = cash_flows(held, self._starting_curve(self.municipal))
            else:
                taxable[row] = cash_flows(held, curve, mortgage)
        gains = np.empty((len(instruments), len(self.terms)))
        for flows, municipal in ((taxable, None), (exempt, self.municipal)):
            if flows:
                self._revalue(flows, municipal, gains)
        return gains

    def schedule_gains(self, flows: Floats) -> Floats:
        """(paths,): the gain on expected receipts at months 0, 1, ..., bought at present value."""
        if len(flows) > self.longest_months + 1:
            raise UsageError(f"the schedule runs past the {self.longest_months} months simulated")
        gains = np.empty((1, len(self.terms)))
        self._revalue({0: flows / present_value(flows, self._starting_curve())}, None, gains)
        return gains[0]

    def end_capital(self, gain: Floats, capital_ratio: float) -> Floats:
        """``K`` on each path, per unit of initial assets, for a portfolio with this gain."""
        return self.growth * (capital_ratio + gain)

    def moments(self, values: Floats) -> tuple[float, float]:
        """The mean and standard deviation of a figure that is given for each path."""
        total = self.path_weights.sum()
        mean = self.path_weights @ values / total
        return float(mean), float(np.sqrt(self.path_weights @ (values - mean) ** 2 / total))

    def to_frame(self) -> pd.DataFrame:
        """The zero rate at each maturity: today, and its mean and spread at the examination."""
        end = self.curves[-1][:, 1:]
        years = np.arange(1, end.shape[1] + 1) / 12
        means, sds = zip(
            *(self.moments(self.terms @ month) for month in -(end / years).T), strict=True
        )
        start = -self.curves[0][0, 1 : len(years) + 1] / years
        return pd.DataFrame(
            {"maturity_years": years, "zero_rate": start, "end_mean": means, "end_sd": sds}
        )

    def _facts(self) -> dict[str, Any]:
        return {"n_paths": len(self.terms), "horizon_months": self.horizon_months}

    def _starting_curve(self, municipal: MunicipalModel | None = None) -> Floats:
        if municipal is not None:
            return extend_curve(
                municipal_curves(municipal.par_yields[None])[0], self.longest_months
            )
        return extend_curve(self.curves[0][0], self.longest_months, self.long_spread)

    def _revalue(
        self, flows: Mapping[int, Floats], municipal: MunicipalModel | None, gains: Floats
    ) -> None:
        """Fill the rows of ``gains`` that are the keys of ``flows``."""
        net = np.zeros((len(flows), self.longest_months + 1))
        for row, receipts in zip(net, flows.values(), strict=True):
            row[: len(receipts)] = receipts
        net[:, 0] -= 1
        # Sparse, because a dense product would round each row according to the others.
        sparse = csr_array(net)
        for start in range(0, len(self.terms), _CHUNK_PATHS):
            paths = slice(start, start + _CHUNK_PATHS)
            if municipal is None:
                log_values = self.log_values.T @ self.terms[paths].T
            else:
                log_values = self._municipal_log_values(municipal, paths)
            values = sparse @ np.exp(log_values, out=log_values)
            if not np.isfinite(values).all():
                raise EstimationError("simulated values overflow; a curve in the history is wild")
            gains[list(flows), paths] = values

    def _municipal_log_values(self, municipal: MunicipalModel, paths: slice) -> Floats:
        """(months, paths): ``ln(V_t / V_0)`` for a tax-exempt payment."""
        terms, horizon = self.terms[paths], self.horizon_months
        government = [
            _extend(curve, GOVERNMENT_COUPON_DATES[-1], self.long_spread)
            for curve in self.curves[:: municipal.step_months]
        ]
        yields = municipal.drive(
            [government_par_yields(terms @ c[:, GOVERNMENT_COUPON_DATES]) for c in government]
        )
        log_growth = np.log(self.growth[paths])
        after = extend_curve(municipal_curves(yields[-1]), self.longest_months - horizon).T[1:]
        if self.municipal_funding == "bills":
            before = self.log_values[:, : horizon + 1].T @ terms.T
        else:
            rollovers = yields[: -1 : ROLLOVER_MONTHS // municipal.step_months]
            rates = np.array(
                [bradley_crane(y, np.array([ROLLOVER_MONTHS]))[:, 0] for y in rollovers]
            )
            remaining = np.cumulative_sum(np.log1p(rates[::-1] / 2), axis=0, include_initial=True)
            before = fill_months(remaining[::-1]) - log_growth
        return np.concatenate([before, after - log_growth])


def simulate_paths(
    model: RateModel,
    *,
    seed: int | Sequence[int],
    horizon_months: int = 12,
    n_paths: int = 20_000,
    longest_months: int = GRID_MONTHS,
    sample_tail: bool = True,
    long_spread: float = 0.005,
    municipal: MunicipalModel | None = None,
    municipal_funding: Literal["bills", "municipal"] = "bills",
) -> Simulation:
    """Draw paths of the curve. As in the paper, rates have no floor and allow arbitrage.

    Parameters
    ----------
    horizon_months
        The time to the examination: 6, 12, 18 or 24.
    longest_months
        The last cash flow to be valued. Past the model's curve, yields follow `extend_curve` with
        ``long_spread``.
    sample_tail
        Send some paths far into the tail, and weight them down; see `draw_shocks`. They go where
        level-payment loans of 2 to 20 years lose most, and where five-year ones gain most, which
        is where a bank with long deposits loses.
    municipal_funding
        The rate at which municipal bonds are financed and their coupons reinvested.
    """
    if horizon_months not in HORIZONS_MONTHS:
        raise UsageError(f"the examination is after 6, 12, 18 or 24 months, not {horizon_months}")
    if n_paths < 2:
        raise UsageError(f"a simulation error takes at least 2 paths, not {n_paths}")
    if longest_months < horizon_months:
        raise UsageError(f"longest_months must be at least the horizon, {horizon_months}")
    curves = model.future_curves(horizon_months)
    log_values = _log_values(curves, max(longest_months, _TAIL_LOAN_MONTHS[-1]), long_spread)
    log_growth = log_values[:, 0]
    relative = log_values - log_growth[:, None]

    directions = None
    if sample_tail:
        loan_gains = np.cumsum(relative[1:] * np.exp(relative[0]), axis=1)[:, _TAIL_LOAN_MONTHS].T
        directions = np.vstack([-loan_gains, loan_gains[1]])
    generator = np.random.default_rng(seed)
    terms, weights = draw_shocks(generator, n_paths, len(relative) - 1, directions)
    return Simulation(
        curves=curves,
        log_values=relative[:, : longest_months + 1],
        terms=terms,
        path_weights=weights,
        growth=np.exp(terms @ log_growth),
        long_spread=long_spread,
        municipal=municipal,
        municipal_funding=municipal_funding,
    )


def _log_values(curves: list[Floats], longest_months: int, long_spread: float) -> Floats:
    """The coefficients of ``ln V_t`` for ``t = 0..longest_months``."""
    horizon = len(curves) - 1
    values = np.empty((len(curves[0]), longest_months + 1))
    values[:, horizon:] = _extend(curves[-1], longest_months - horizon, long_spread)
    for month in reversed(range(horizon)):
        wait = ROLLOVER_MONTHS - month % ROLLOVER_MONTHS
        values[:, month] = values[:, month + wait] - curves[month][:, wait]
    return values


def _extend(coefficients: Floats, months: int, long_spread: float) -> Floats:
    """`extend_curve` on coefficients, of which only the constant takes the spread."""
    spread = np.zeros((len(coefficients), 1))
    spread[0] = long_spread
    return extend_curve(coefficients, months, spread)
