"""What the report calls things, and how it writes numbers."""

from dataclasses import dataclass
from datetime import date

from fairpremia.vocabulary import BALANCE_SHEET_ESTIMATORS, MARKET_ESTIMATORS, Estimator


@dataclass(frozen=True)
class Family:
    """Estimators that read the same inputs, and so price the same banks."""

    key: str
    title: str
    scope: str
    estimators: tuple[Estimator, ...]


FAMILIES = (
    Family(
        "holdings",
        "By their holdings",
        "Interest-rate risk alone, from each bank's capital and the maturities that it reports.",
        BALANCE_SHEET_ESTIMATORS,
    ),
    Family(
        "market",
        "By their share prices",
        "Every risk that the stock market sees, credit risk included. Listed banks only.",
        MARKET_ESTIMATORS,
    ),
)

ESTIMATOR_NAMES: dict[str, str] = {
    Estimator.MCCULLOCH_1981: "McCulloch 1981",
    Estimator.MCCULLOCH_1985: "McCulloch 1985",
    Estimator.LANE_GOLEN_1981: "Lane-Golen",
    Estimator.RONN_VERMA_1986: "Ronn-Verma",
    Estimator.DMS_1995: "Duan-Moreau-Sealey",
    Estimator.DUAN_SIMONATO_2002: "Duan-Simonato",
}

NO_FIGURE = "\N{EN DASH}"


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def counted(n: int, thing: str) -> str:
    return f"{n:,} {thing}{'' if n == 1 else 's'}"


def number(value: float | None, decimals: int = 0) -> str:
    if value is None:
        return NO_FIGURE
    return f"{value:z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def percent(ratio: float | None) -> str:
    return NO_FIGURE if ratio is None else f"{number(100 * ratio, 1)}%"


def amount(value: float | None) -> str:
    """An amount in the inputs' currency, such as ``12.3 bn``."""
    if value is None:
        return NO_FIGURE
    size, unit = unit_for(abs(value))
    return f"{number(value / size, 1)}\N{NO-BREAK SPACE}{unit}" if unit else number(value)


def unit_for(value: float) -> tuple[float, str]:
    units = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))
    return next((unit for unit in units if value >= unit[0]), (1, ""))
