"""What rates did between two dates, in words. It is the same for every bank."""

from collections.abc import Mapping
from datetime import date
from statistics import fmean

from fairpremia.answers.wording import amount, currency_of
from fairpremia.estimators import Estimator
from fairpremia.vocabulary import CURVE_SOURCES
from fairpremia.warehouse.reading import Connection, records

_STEADY = 0.03
"""A smaller relative move in volatility is not worth a word."""

# Two sources differ even on one day, so both ends come from the same one.
_YIELDS = f"""
    SELECT arg_max(zero_rate, curve_date) FILTER (curve_date <= $1) AS before,
           arg_max(zero_rate, curve_date) FILTER (curve_date > $1) AS after
    FROM zero_curves
    WHERE maturity_years = 10
      AND (curve_date BETWEEN $1 - 6 AND $1 OR curve_date BETWEEN $2 - 6 AND $2)
    GROUP BY source HAVING before IS NOT NULL AND after IS NOT NULL
    ORDER BY list_position({list(CURVE_SOURCES)}, source) LIMIT 1
"""
_VOLATILITY = """
    SELECT maturity_years AS years, any_value(c0 * next_weight) FILTER (as_of = $1) AS before,
           any_value(c0 * next_weight) FILTER (as_of = $2) AS after
    FROM ach_fits WHERE maturity_years IN (2, 5) AND as_of IN ($1, $2)
    GROUP BY years HAVING before > 0 AND after > 0 ORDER BY years
"""
"""Most banks' duration gaps lie near the first maturity, and all_risk's shocks use the second."""
_INDUSTRY = f"""
    SELECT min(bank_id) AS bank_id, sum(before) AS before, sum(after) AS after FROM (
        SELECT bank_id,
               any_value(premium_bp * liabilities / 1e4) FILTER (as_of = $1) AS before,
               any_value(premium_bp * liabilities / 1e4) FILTER (as_of = $2) AS after
        FROM premia WHERE as_of IN ($1, $2) AND estimator = '{Estimator.MCCULLOCH_1985}'
        GROUP BY bank_id
    ) WHERE before > 0 AND after > 0 HAVING count(*) > 1
"""


def market_words(connection: Connection, as_of: date, previous: date) -> list[str]:
    """A sentence or two on the level of rates, their volatility, and what all banks' premia did."""
    dates, words, rose = [previous, as_of], [], False
    for rates in records(connection, _YIELDS, dates):
        move_bp = round(1e4 * (rates["after"] - rates["before"]))
        rose = move_bp > 0
        moved = f"{'rose' if rose else 'fell'} {abs(move_bp)} bp, to" if move_bp else "stayed at"
        words.append(f"The ten-year Treasury yield {moved} {rates['after']:.2%}.")
    if scales := records(connection, _VOLATILITY, dates):
        words.append(_volatility({s["years"]: s["after"] / s["before"] - 1 for s in scales}, rose))
    for total in records(connection, _INDUSTRY, dates):
        currency = currency_of(total["bank_id"])
        before, after = amount(total["before"], currency), amount(total["after"], currency)
        words.append(
            f"For all banks priced at both dates, {Estimator.MCCULLOCH_1985.label} went from "
            f"{before} a year to {after}."
        )
    return words


def _volatility(changes: Mapping[float, float], rates_rose: bool) -> str:
    """``changes`` are relative, in the scale of a zero-coupon bond's return, by its maturity."""
    mean = fmean(changes.values())
    moves = " and ".join(f"{change:+.0%} at {years:g} years" for years, change in changes.items())
    if abs(mean) < _STEADY:
        return f"Rate volatility was about the same ({moves})."
    if mean > 0:
        return f"Rate volatility rose ({moves}), which raises premia."
    return (
        f"Rate volatility decayed ({moves}): calmer months followed earlier shocks, which the "
        f"estimate gradually forgets. That lowers premia{', even as rates rise' * rates_rose}."
    )
