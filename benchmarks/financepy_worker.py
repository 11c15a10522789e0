"""Fit financepy's B-spline curve for each request on standard input, one JSON object a line.

financepy needs an older NumPy than fairpremia, so this runs in an environment of its own.
"""

import contextlib
import json
import sys
from datetime import date

with contextlib.redirect_stdout(None):  # it prints a banner
    from financepy.market.curves.bond_parametric_discount_curve import BondParametricDiscountCurve
    from financepy.market.curves.curve_fits import CurveFitBSpline
    from financepy.products.bonds.bond import Bond
    from financepy.utils.calendar import CalendarTypes
    from financepy.utils.date import Date
    from financepy.utils.day_count import DayCountTypes
    from financepy.utils.frequency import FrequencyTypes


def as_date(text: str) -> Date:
    day = date.fromisoformat(text)
    return Date(day.day, day.month, day.year)


def zero_rates(request: dict) -> list[float]:
    bonds = [
        Bond(
            as_date(issue),
            as_date(maturity),
            coupon_pct / 100,
            FrequencyTypes.SEMI_ANNUAL,
            DayCountTypes.ACT_ACT_ICMA,
            cal_type=CalendarTypes.NONE,
        )
        for issue, maturity, coupon_pct in request["terms"]
    ]
    today = as_date(request["today"])
    curve = BondParametricDiscountCurve(today, bonds, request["prices"], CurveFitBSpline())
    stretch = 365.25 / 365  # its year has 365 days
    rates = curve.curve_fit.interp_rate([stretch * years for years in request["years"]])
    return (stretch * rates).tolist()


for line in sys.stdin:
    print(json.dumps(zero_rates(json.loads(line))), flush=True)
