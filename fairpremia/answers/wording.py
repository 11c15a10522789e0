"""Figures as a person would write them."""

import math
from collections.abc import Sequence

from fairpremia.plain_text import for_terminal

CAPITAL_BASES = {
    "book": "book equity",
    "htm": "book equity less the reported loss on held-to-maturity securities",
    "marked": "book equity less the holdings' loss since capital.marked_from",
}

_US_PREFIXES = ("rssd:", "cert:", "gvkey:", "permno:", "permco:")
_SCALES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"))


def currency_of(bank_id: str) -> str:
    """A bank with a US identifier reports in dollars. Nothing says what any other reports in."""
    return "$" if bank_id.startswith(_US_PREFIXES) else ""


def amount(value: float | None, currency: str = "") -> str:
    """``$209 bn``, ``-$1.25 m`` or ``$48,200``."""
    if value is None or math.isnan(value):
        return ""
    size, sign = abs(value), "-" if value < 0 else ""
    for scale, unit in _SCALES:
        if size >= 0.9995 * scale:
            return f"{sign}{currency}{_three_digits(size / scale)} {unit}"
    if 0 < size < 0.005:
        return f"{sign}<{currency}0.01"
    return f"{sign}{currency}{size:,.{2 if 0 < size < 99.995 else 0}f}"


def basis_points(value: float | None) -> str:
    if value is None:
        return ""
    return "<0.01" if 0 < value < 0.005 else f"{value:,.2f}"


def percent(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:.1%}"


def doubt_of(shock_bp: float) -> str | None:
    """A shock of 2 or 0.02 is far more often meant as 2% than as so few basis points."""
    if not 0 < abs(shock_bp) < 10:
        return None
    meant = 100 * shock_bp if abs(shock_bp) < 0.1 else shock_bp
    return (
        f"A shock of {shock_bp:g} is only {shock_bp:g} basis points. Did you mean {meant:g}%? That "
        f"is a shock of {100 * meant:g}."
    )


def signed(figure: str) -> str:
    """Give a written figure its plus sign, unless it is negative or reads as zero."""
    if not any(digit in figure for digit in "123456789"):
        return figure.lstrip("-")
    return figure if figure.startswith("-") else f"+{figure}"


def counted(n: int, thing: str, plural: str = "") -> str:
    return f"{n:,} {thing if n == 1 else plural or thing + 's'}"


def _three_digits(value: float) -> str:
    return f"{value:,.{0 if value >= 99.95 else 1 if value >= 9.995 else 2}f}"


def table_lines(header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """``align`` has ``<`` or ``>`` for each column. A column with nothing in it is left out."""
    columns = []
    for place, (name, side) in enumerate(zip(header, align, strict=True)):
        cells = [for_terminal(row[place]) for row in rows]
        if any(cells):
            width = max(map(len, [name, *cells]))
            ruled = [name, "-" * width] if any(header) else []
            columns.append([f"{cell:{side}{width}}" for cell in (*ruled, *cells)])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
