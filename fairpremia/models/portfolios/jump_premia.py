"""McCulloch's two premia for each bank: a weighted sum, and then his formula."""

from functools import partial

import numpy as np

from fairpremia.errors import EstimationError
from fairpremia.models.arrays import Floats
from fairpremia.models.history import GRID_MONTHS, CurveHistory
from fairpremia.models.instruments import Instrument, MortgageTerms, cash_flows, present_value
from fairpremia.models.mcculloch import jumps
from fairpremia.models.mcculloch.returns import excess_returns
from fairpremia.models.mcculloch.scales import scale_from_returns
from fairpremia.models.portfolios.adaptive import AchByMaturity
from fairpremia.models.portfolios.holdings import Portfolios
from fairpremia.models.portfolios.results import BankPremia, add_note, status_of

_PRICED_AS = {"municipal": "par", "term_deposit": "discount"}
_REVERSED = "term deposits outweigh the assets' risk, so the bank loses when rates fall"


def premia_1981(
    portfolios: Portfolios,
    capital_ratio: Floats,
    window: CurveHistory,
    *,
    alpha: float = 1.5,
    min_months: int = 36,
    target_premium: float = 1 / 1200,
) -> BankPremia:
    """Price at the scale ``c = |sum_i w_i c_i|``, which takes returns to be perfectly correlated.

    ``c_i`` is the Fama-Roll scale of instrument ``i``'s monthly excess return over ``window``. A
    bank that holds an instrument with too short a history gets a status and no figure.
    """
    result = BankPremia.blank(len(portfolios))
    scales = np.full(len(portfolios.instruments), np.nan)
    for index, (kind, months) in enumerate(portfolios.instruments):
        returns_at = partial(holding_returns, window, kind, mortgage=portfolios.mortgage)
        try:
            scales[index] = scale_from_returns(returns_at, months / 12, min_months=min_months).scale
        except EstimationError as error:
            holders = portfolios.holds(np.arange(len(scales)) == index)
            result.refuse(holders, status_of(error), str(error))
    signed = portfolios.total(scales)
    _price(result, np.abs(signed), alpha, capital_ratio, target_premium)
    add_note(result.note, signed < 0, _REVERSED)
    return result


def premia_1985(
    gap_years: Floats, capital_ratio: Floats, fits: AchByMaturity, target_premium: float = 1 / 1200
) -> BankPremia:
    """Price each bank as a zero-coupon bond with its duration gap, for the coming month."""
    result = BankPremia.blank(len(gap_years))
    own = fits.at_gap(gap_years)
    _price(result, own.scale, own.alpha, capital_ratio, target_premium)
    result.lower[:], result.upper[:] = jumps.premium_interval(
        own.scale, own.alpha, capital_ratio, own.alpha_se, own.log_c0_se, own.correlation
    )
    add_note(result.note, gap_years < 0, _REVERSED)
    add_note(
        result.note,
        fits.lacks_neighbour(gap_years),
        "a fit next to the bank's maturity failed (see ach_fits), so further ones were used",
    )
    add_note(
        result.note,
        jumps.near_normal(own.alpha, own.alpha_se) & (gap_years != 0),
        "alpha cannot be told from 2, where the premium vanishes, so there is no interval",
    )
    return result


def holding_returns(
    history: CurveHistory, kind: str, maturity_years: float, mortgage: MortgageTerms
) -> Floats:
    """Each month's excess log return on a new holding; NaN where a curve is too short.

    A mortgage is treated as McCulloch treats an amortized loan: the return is that of the payments
    after the first, ``ln[sum_t f_t d'(t - 1) / sum_t f_t d(t)] + ln d(1)``, for ``t >= 2``.
    """
    months = round(12 * maturity_years)
    if kind != "mortgage" or not 1 < months <= GRID_MONTHS:
        asset = "amortized" if kind == "mortgage" else _PRICED_AS.get(kind, kind)
        return excess_returns(history, asset, maturity_years)
    later = cash_flows(Instrument(kind, months), history.opening, mortgage)[:, 2:]
    before = present_value(later, history.opening[:, 2:])
    return np.log(present_value(later, history.closing[:, 1:]) / before) + history.opening[:, 1]


def _price(
    result: BankPremia, scale: Floats, alpha: float | Floats, capital_ratio: Floats, target: float
) -> None:
    result.premium[:] = jumps.fair_premium(scale, alpha, capital_ratio)
    result.failure_rate[:] = jumps.failure_rate(scale, alpha, capital_ratio)
    result.adequate_capital[:] = jumps.capital_for_premium(scale, alpha, target)
