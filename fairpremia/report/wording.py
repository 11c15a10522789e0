"""What the report calls things, and how it writes numbers."""

from datetime import date

from fairpremia.estimators import Estimator

ALL_RISK = "all_risk"
NO_FIGURE = "\N{EN DASH}"


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def number(value: float | None, decimals: int = 0) -> str:
    if value is None:
        return NO_FIGURE
    return f"{value:z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def percent(ratio: float | None) -> str:
    return NO_FIGURE if ratio is None else f"{number(100 * ratio, 1)}%"


def estimator_name(key: str) -> str:
    """Any other heading passes through."""
    return Estimator(key).label if key in list(Estimator) else key


def unit_for(value: float) -> tuple[float, str]:
    units = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))
    return next((unit for unit in units if value >= unit[0]), (1, ""))
