"""Zero rates from published par yields."""

import numpy as np

from fairpremia.models.arrays import Floats


def zero_rates_from_par(maturity_years: Floats, par_yield: Floats) -> Floats:
    """Bootstrap continuously compounded zero rates from semiannual par yields.

    Up to six months a yield is a bill's bond-equivalent yield, so ``d(m) = 1 / (1 + y m)``.
    Beyond, par yields are interpolated linearly to every half year (and held flat outside a
    row's listed maturities), and each par bond gives the next discount factor::

        d_n = (1 - y_n / 2 * (d_1 + ... + d_(n-1))) / (1 + y_n / 2)

    Parameters
    ----------
    maturity_years : (k,)
        Positive, in any order.
    par_yield : (n, k)
        Decimals, one row a date; NaN where a maturity is not published.

    Returns
    -------
    (n, k)
        NaN where the yield is missing, or where the yields admit no positive discount factor.
    """
    years = np.asarray(maturity_years, dtype=float)
    yields = np.asarray(par_yield, dtype=float)
    if not yields.size:
        return np.empty(yields.shape)
    order = np.argsort(years)
    half_years = 0.5 * np.arange(1, np.ceil(2 * years.max()) + 1)
    coupons = _interpolate(half_years, years[order], yields[:, order]) / 2

    discount = np.empty_like(coupons)
    annuity = np.zeros(len(yields))
    with np.errstate(invalid="ignore", divide="ignore"):
        for period, coupon in enumerate(coupons.T):
            discount[:, period] = (1 - coupon * annuity) / (1 + coupon)
            annuity += discount[:, period]
        half_yearly = -np.log(discount) / half_years
        bills = np.log1p(yields * years) / years
        zero_rates = np.where(years <= 0.5, bills, _interpolate(years, half_years, half_yearly))
    last_needed = np.ceil(2 * years).astype(int) - 1
    sound = np.logical_and.accumulate(discount > 0, axis=1)[:, last_needed] | (years <= 0.5)
    return np.where(sound & np.isfinite(yields) & np.isfinite(zero_rates), zero_rates, np.nan)


def _interpolate(wanted: Floats, years: Floats, rows: Floats) -> Floats:
    """Interpolate each row linearly between its own finite values."""
    result = np.full((len(rows), len(wanted)), np.nan)
    for row, values, known in zip(result, rows, np.isfinite(rows), strict=True):
        if known.any():
            row[:] = np.interp(wanted, years[known], values[known])
    return result
