"""The month-by-month history of the zero curve, joined from several sources."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fairpremia.models.arrays import Dates, Floats
from fairpremia.vocabulary import CURVE_SOURCES

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline

GRID_MONTHS = 360
FIRST_MONTH = np.datetime64("1951-04")
"""The first return after the Treasury-Federal Reserve Accord freed rates."""
STALE_AFTER_DAYS = 7


@dataclass(frozen=True)
class CurveHistory:
    """For each month, the curves at its start and its end, both from one source.

    Attributes
    ----------
    months : (n,) datetime64[M]
        The month in which the change happened, ascending. Months that no source covers are absent.
    sources : (n,) str
    opening, closing : (n, 361)
        Before-tax ln(discount) at 0, 1, ..., 360 months; NaN beyond the curve's end.
    """

    months: Dates
    sources: NDArray[np.str_]
    opening: Floats
    closing: Floats

    def __len__(self) -> int:
        return len(self.months)

    def between(self, first: date | str | None, last: date | str | None) -> "CurveHistory":
        """The months from ``first`` to ``last``, both included; None leaves that end open."""
        start = None if first is None else np.searchsorted(self.months, _month(first))
        stop = None if last is None else np.searchsorted(self.months, _month(last), side="right")
        return self._take(slice(start, stop))

    def last(self, n_months: int) -> "CurveHistory":
        """What there is of the last ``n_months`` calendar months."""
        if not len(self):
            return self
        return self._take(slice(np.searchsorted(self.months, self.months[-1] - n_months + 1), None))

    def ends_in(self, month: date | str) -> bool:
        return bool(len(self) and self.months[-1] == _month(month))

    def gaps(self) -> list[tuple[np.datetime64, np.datetime64]]:
        """The first and last month of each stretch that is missing."""
        breaks = np.flatnonzero(np.diff(self.months).astype(int) > 1)
        return [(self.months[i] + 1, self.months[i + 1] - 1) for i in breaks]

    def _take(self, rows: slice) -> "CurveHistory":
        return CurveHistory(
            self.months[rows], self.sources[rows], self.opening[rows], self.closing[rows]
        )


def log_discount_spline(maturity_years: Floats, zero_rate: Floats) -> "CubicSpline":
    """A cubic spline through ln(discount) at the listed maturities and at zero.

    ``maturity_years`` is (k,), ascending. ``zero_rate`` is (k,), or (n, k) for n curves at once.
    """
    from scipy.interpolate import CubicSpline  # slow to import, and `bank` needs the rest

    listed = maturity_years > 0
    years = np.insert(maturity_years[listed], 0, 0.0)
    log_discount = np.insert(-(maturity_years * zero_rate)[..., listed], 0, 0.0, axis=-1)
    return CubicSpline(years, log_discount, axis=-1)


def month_end_curves(zero_curves: pd.DataFrame) -> dict[tuple[str, np.datetime64], Floats]:
    """Each source's last curve of each month, if within a week of the month's end.

    ``zero_curves`` has ``curve_date, source, maturity_years, zero_rate`` at whole months. The
    result maps (source, month) to ln(discount) at 0..360 months.
    """
    days = zero_curves["curve_date"].to_numpy().astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    years = zero_curves["maturity_years"].to_numpy()
    log_discount = -years * zero_curves["zero_rate"].to_numpy()
    curves = {}
    by_date = zero_curves.groupby(["source", "curve_date"]).indices
    for (source, _), rows in sorted(by_date.items()):
        month = months[rows[0]]
        if (month + 1).astype("datetime64[D]") - days[rows[0]] <= STALE_AFTER_DAYS:
            curve = np.full(GRID_MONTHS + 1, np.nan)
            curve[0] = 0.0
            curve[np.rint(12 * years[rows]).astype(int)] = log_discount[rows]
            curves[source, month] = curve
    return curves


def join_sources(curves: dict[tuple[str, np.datetime64], Floats]) -> CurveHistory:
    """Give each month from April 1951 to the first source that has both of its ends."""
    chosen = {}
    for source, month in sorted(curves, key=lambda key: -CURVE_SOURCES.index(key[0])):
        if month >= FIRST_MONTH and (source, month - 1) in curves:
            chosen[month] = source
    months = sorted(chosen)
    shape = (len(months), GRID_MONTHS + 1)
    return CurveHistory(
        months=np.array(months, dtype="datetime64[M]"),
        sources=np.array([chosen[month] for month in months], dtype=str),
        opening=np.array([curves[chosen[month], month - 1] for month in months]).reshape(shape),
        closing=np.array([curves[chosen[month], month] for month in months]).reshape(shape),
    )


def _month(value: date | str) -> np.datetime64:
    return np.datetime64(value).astype("datetime64[M]")
