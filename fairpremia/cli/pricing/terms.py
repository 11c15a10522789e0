"""Numbers, ratios and maturities as people type them."""

import math
import re
from decimal import Decimal

import click

_MATURITY = re.compile(r"(?P<number>[\d.]+)\s*(?:(?P<months>m|mo|months?)|y|yrs?|years?)?")


def parse_number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise click.BadParameter(f"{text!r} is not a plain number, such as 8.33.")
    return value


def parse_ratio(text: str) -> float:
    """``7%`` or ``0.07``. A bare 7 is refused, being far more often a slip than 700%."""
    digits = text.strip().removesuffix("%")
    try:
        value = parse_number(digits)
    except click.BadParameter:
        raise click.BadParameter(f"{text!r} is not a ratio, such as 7% or 0.07.") from None
    if digits != text.strip():
        return float(Decimal(digits).scaleb(-2))
    if abs(value) > 1:
        raise click.BadParameter(f"{text} would be {100 * value:g}%. Did you mean {text}%?")
    return value


def parse_years(text: str) -> float:
    """``5``, ``5y`` or ``60m``."""
    match = _MATURITY.fullmatch(text.strip().lower())
    if not match:
        raise click.BadParameter(f"{text!r} is not a maturity, such as 5y or 3m.")
    return parse_number(match["number"]) / (12 if match["months"] else 1)
