"""The simulated interest rates from which every file of the sample is derived."""

from dataclasses import dataclass

import numpy as np

from fairpremia.models.arrays import Dates, Floats, Ints
from fairpremia.models.trading_days import is_trading_day

FIRST_DAY, LAST_DAY = np.datetime64("2000-01-01"), np.datetime64("2024-12-31")
DAYS_A_MONTH = 21

# The rates wander about this path, which ends in a tightening so that bonds stand at a loss.
_PATH_YEARS = (2000, 2008, 2012, 2022, 2023.5, 2025)
_SHORT_PATH = (0.045, 0.035, 0.02, 0.02, 0.04, 0.04)
_LONG_PATH = (0.06, 0.05, 0.04, 0.035, 0.045, 0.048)
# The short rate, the long rate, two humps, and the logarithms of the humps' positions.
_MONTHLY_DEVIATION = np.array([0.0011, 0.0013, 0.003, 0.002, 0.04, 0.02])
_SHORT_LONG_CORRELATION = 0.5
_DAILY_PERSISTENCE = 0.998


@dataclass(frozen=True)
class Economy:
    """A Svensson curve for each trading day: ``beta`` is (days, 4) and ``tau`` (days, 2)."""

    days: Dates
    beta: Floats
    tau: Floats

    @property
    def month_ends(self) -> Ints:
        """The position of each month's last trading day."""
        months = self.days.astype("datetime64[M]")
        return np.flatnonzero(np.append(months[1:] != months[:-1], True))

    def quarter_ends(self, n_quarters: int) -> Ints:
        """The position of the last trading day of each of the last quarters."""
        return self.month_ends[2::3][-n_quarters:]

    def month_end_date(self, day: Ints) -> Dates:
        """The last calendar day of the month of each position."""
        return (self.days[day].astype("datetime64[M]") + 1).astype("datetime64[D]") - 1

    def zero_rate(self, day: Ints | int, years: Floats | float) -> Floats:
        """Continuously compounded. The positions and the maturities are broadcast."""
        level, slope, first, second = self.beta[day].T
        x, y = years / self.tau[day, 0], years / self.tau[day, 1]
        mean_x, mean_y = -np.expm1(-x) / x, -np.expm1(-y) / y
        return (
            level + slope * mean_x + first * (mean_x - np.exp(-x)) + second * (mean_y - np.exp(-y))
        )

    def forward_rate(self, day: Ints, years: float) -> Floats:
        level, slope, first, second = self.beta[day].T
        x, y = years / self.tau[day, 0], years / self.tau[day, 1]
        return level + (slope + first * x) * np.exp(-x) + second * y * np.exp(-y)

    def discount(self, day: Ints | int, years: Floats | float) -> Floats:
        return np.exp(-years * self.zero_rate(day, years))

    def par_yield(self, day: Ints, years: int) -> Floats:
        """With semiannual coupons."""
        discount = self.discount(day, np.arange(1, 2 * years + 1)[:, None] / 2)
        return 2 * (1 - discount[-1]) / discount.sum(axis=0)


def simulate_economy(rng: np.random.Generator) -> Economy:
    """Rates whose monthly changes have fat tails and come in calm and turbulent spells."""
    calendar = np.arange(FIRST_DAY, LAST_DAY + 1)
    days = calendar[is_trading_day(calendar)]
    month = (days.astype("datetime64[M]") - FIRST_DAY.astype("datetime64[M]")).astype(int)
    n_months = month[-1] + 1

    spells = np.exp(_autoregress(0.13 * rng.standard_normal(n_months), 0.95))
    # Normal days, scaled by one inverse chi variate a month, add up to a Student's t month.
    surprises = np.minimum(np.sqrt(3.5 / rng.chisquare(3.5, n_months)), 5)
    shocks = rng.standard_normal((len(days), len(_MONTHLY_DEVIATION)))
    shocks[:, 1] *= np.sqrt(1 - _SHORT_LONG_CORRELATION**2)
    shocks[:, 1] += _SHORT_LONG_CORRELATION * shocks[:, 0]
    shocks *= (spells * surprises)[month, None] * _MONTHLY_DEVIATION / np.sqrt(DAYS_A_MONTH)
    short, long, first, second, *positions = _autoregress(shocks, _DAILY_PERSISTENCE).T

    year = _PATH_YEARS[0] + (days - FIRST_DAY).astype(float) / 365.25
    short = _above_zero(short + np.interp(year, _PATH_YEARS, _SHORT_PATH))
    long = _above_zero(long + np.interp(year, _PATH_YEARS, _LONG_PATH))
    return Economy(
        days=days,
        beta=np.column_stack([long, short - long, first, second]),
        tau=np.array([1.8, 9.0]) * np.exp(np.column_stack(positions)),
    )


def _autoregress(shocks: Floats, persistence: float) -> Floats:
    path = shocks.copy()
    for step in range(1, len(path)):
        path[step] += persistence * path[step - 1]
    return path


def _above_zero(rate: Floats) -> Floats:
    softness = 0.004
    return softness * np.logaddexp(0, rate / softness)
