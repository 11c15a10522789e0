"""Which of a week's curves may stand for its last day."""

from fairpremia.models.history import STALE_AFTER_DAYS

LONG_ENOUGH_YEARS = 12.5
"""What Lane and Golen's model banks need, and more than any other estimator does."""
_NEARLY_AS_LONG = 0.8


def month_end_points(where: str = "true") -> str:
    """A query for each source's curve at each month's end, from the rows that ``where`` picks."""
    last_week = f"curve_date > last_day(curve_date) - {STALE_AFTER_DAYS}"
    return _points(f"({where}) AND {last_week}", "last_day(curve_date)")


def points_in_week_to(day: str) -> str:
    """A query for each source's curve at ``day``, which is SQL for a date."""
    week = f"curve_date <= {day} AND curve_date > {day} - {STALE_AFTER_DAYS}"
    return _points(week, "NULL")


def _points(where: str, week: str) -> str:
    """The last curve of each source, but not a short one, as from bills alone, beside a longer."""
    return f"""
        SELECT curve_date, source, maturity_years, zero_rate
        FROM (FROM zero_curves WHERE {where}) SEMI JOIN (
            SELECT source, max(curve_date) AS curve_date FROM (
                SELECT curve_date, source, max(maturity_years) AS reach, {week} AS week
                FROM zero_curves WHERE {where} GROUP BY curve_date, source
                QUALIFY reach >= least(
                    {LONG_ENOUGH_YEARS}, {_NEARLY_AS_LONG} * max(reach) OVER (PARTITION BY week)
                )
            ) GROUP BY source, week
        ) USING (source, curve_date)
    """
