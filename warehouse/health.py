"""What a reader should know before trusting a version: its surprises, and its inputs' ages."""

from dataclasses import dataclass
from datetime import date

from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.simulated import has_simulated_inputs

# A date to each observation, and the days after which a newer one should have arrived. Monthly
# series get a month and a half. A quarter's reports are public some 60 days after it ends, so the
# latest is up to five months old.
_INPUTS = {
    "Treasury quotes and yields": (
        """SELECT quote_date FROM treasury_quotes UNION SELECT quote_date FROM treasury_prices
           UNION SELECT curve_date FROM zero_yields""",
        45,
    ),
    "bill rates": ("SELECT DISTINCT date FROM bill_rates", 45),
    "municipal yields": ("SELECT DISTINCT date FROM municipal_yields", 45),
    "share prices": ("SELECT date FROM equity_daily", 45),
    "balance sheets": ("SELECT date FROM balance_sheets", 180),
}
_DATES_COMPARED = 12


@dataclass(frozen=True)
class InputAge:
    kind: str
    latest: date
    age_days: int
    stale_after_days: int

    @property
    def is_stale(self) -> bool:
        return self.age_days > self.stale_after_days

    def __str__(self) -> str:
        days = f"{self.age_days:,} day{'' if self.age_days == 1 else 's'}"
        return f"{self.kind} to {self.latest} ({days} old)"


def headline_date(connection: Connection, dates: str) -> date | None:
    """The latest date that has a fair share of the banks. ``dates`` gives one date for each.

    A fair share is over half of the most at any of the twelve dates before. So neither a mistyped
    year nor the first few banks to report can stand for them all.
    """
    query = f"""
        SELECT max(day) FROM (
            SELECT day, count(*) AS n FROM ({dates}) AS banks(day) GROUP BY day
            QUALIFY 2 * n > max(n) OVER (ORDER BY day ROWS {_DATES_COMPARED} PRECEDING)
        )
    """
    latest: date | None = scalar(connection, query)
    return latest


def input_ages(connection: Connection, today: date) -> list[InputAge]:
    """Each kind of input that the current version has."""
    ages = []
    for kind, (dates, limit) in _INPUTS.items():
        past = f"FROM ({dates}) AS observed(day) WHERE day <= DATE '{today}'"
        if latest := headline_date(connection, past):
            ages.append(InputAge(kind, latest, (today - latest).days, limit))
    return ages


def stale_warning(connection: Connection, ages: list[InputAge]) -> str | None:
    """One sentence on those of ``ages`` that are stale. A simulated market never is."""
    stale = [age for age in ages if age.is_stale]
    if not stale or has_simulated_inputs(connection):
        return None
    return (
        f"Stale inputs: {'; '.join(map(str, stale))}. The premia do not describe today. Add newer "
        "files, or run `fairpremia download`."
    )


def surprises(connection: Connection, version: int) -> list[str]:
    """What the audit found implausible in ``version``, though it was published."""
    found = connection.execute(
        """SELECT finding FROM validations
           WHERE version = (SELECT coalesce(restored_from, version) FROM versions WHERE version = ?)
             AND severity = 'warning' AND NOT success
           ORDER BY table_name, description""",
        [version],
    )
    return [finding for (finding,) in found.fetchall()]
