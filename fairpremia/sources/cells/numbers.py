"""Numbers, read both with a decimal point and with a decimal comma."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpremia.sources.cells.parsed import Parsed, distinct, is_missing, simplified
from fairpremia.sources.files.grid import matches

DECIMAL_MARKS = ("point", "comma")

_PLAIN = r"^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?$"
_LIKE_THOUSANDS = r"^[-+]?[1-9]\d{0,2}\.\d{3}$"
_CURRENCY = re.compile(r"(?:us|c|a|r)?\$|[€£¥₹]|(?<![a-z])(?:usd|eur|gbp|chf|jpy|cad|aud)(?![a-z])")
_THIRTY_SECONDS = re.compile(
    r"(\d{1,3})[-:'](?P<ticks>[0-2]\d|3[01])(?:(?P<eighths>[0-7])|(?P<half> ?\+)| ([1-7])/([248]))?"
)
_EIGHTHS = re.compile(r"(?:(\d{1,3})[ -]+)?(\d{1,2})/(2|4|8|16|32|64)")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are allowed before the last, as in India.
    groups = r"(?:(?:\d{3}(?P=mark))*|(?:\d\d(?P=mark))*)"
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} ']){groups}\d{{3}}"
    return re.compile(
        rf"(?P<whole>{grouped}|\d*)(?:[{decimal}](?P<fraction>\d*))?(?P<exponent>e[-+]?\d{{1,3}})?",
        re.ASCII,
    )


_PATTERNS = (_pattern(".", ","), _pattern(",", "."))


@dataclass(frozen=True)
class NumberStyle:
    """What a column's numbers may look like."""

    reaches_thousands: bool = False
    """If not, the mark in 4,125 can only be a decimal mark."""
    currency: bool = False
    percent: bool = False
    fractions: bool = False
    """4 1/8 and, with ``currency``, the dealers' 99-03+."""
    whole: bool = False
    """The publisher writes no decimals, so a lone mark in 4,125 or 4.125 divides thousands."""
    dash_is_zero: bool = False
    """As in a spreadsheet's accounting format. Otherwise a dash is no value."""


def parse_numbers(cells: pa.StringArray, style: NumberStyle, missing: frozenset[str]) -> Parsed:
    """Plain numbers are converted by Arrow; each distinct other cell goes through Python once."""
    blank = pc.binary_length(cells).to_numpy() == 0
    values = _plain_values(cells, blank)
    readings = np.stack([values, _under_decimal_comma(cells, values, style)])
    marked = np.zeros(len(cells), dtype=bool)

    others = ~np.isfinite(values) & ~blank
    if others.any():
        texts, positions = distinct(cells.filter(others))
        table = np.array([_parse(simplified(text), style, missing) for text in texts])[positions]
        readings[:, others] = table[:, :2].T
        blank[others], marked[others] = table[:, 2], table[:, 3]
    return Parsed(readings + 0.0, blank, marked)  # Adding zero turns -0.0 into 0.0.


def whole_number(text: str) -> int | None:
    """A code or serial number that a spreadsheet may have written as 1,690, 1690.0 or 1.69e3."""
    if text.isascii() and text.isdigit() and len(text) < 19:
        return int(text)
    whole = [value for value in _both_ways(text, reaches_thousands=True) if value.is_integer()]
    return int(max(whole)) if whole and max(whole) < 1e15 else None


def _plain_values(cells: pa.StringArray, blank: np.ndarray) -> np.ndarray:
    def converted(chosen: np.ndarray) -> np.ndarray:
        values = np.full(len(cells), np.nan)
        values[chosen] = cells.filter(chosen).cast(pa.float64()).to_numpy()
        return values

    try:
        # Arrow is slow to fail on many cells, so the first few are tried alone.
        cells[:100].filter(~blank[:100]).cast(pa.float64())
        return converted(~blank)
    except pa.ArrowInvalid:
        return converted(matches(cells, _PLAIN))


def _under_decimal_comma(
    cells: pa.StringArray, values: np.ndarray, style: NumberStyle
) -> np.ndarray:
    """What plain numbers mean if their point divides thousands."""
    point = pc.find_substring(cells, ".").to_numpy()
    result = np.where(point < 0, values, np.nan)
    if style.reaches_thousands:
        possible = (point > 0) & (pc.binary_length(cells).to_numpy() - point == 4)
        possible[possible] = matches(cells.filter(possible), _LIKE_THOUSANDS)
        result[possible] = np.rint(1000 * values[possible])
    return result


def _parse(
    text: str, style: NumberStyle, missing: frozenset[str]
) -> tuple[float, float, bool, bool]:
    """The value under each decimal mark, whether the cell is blank, and whether it is marked."""
    if style.currency:
        text = _CURRENCY.sub("", text, count=1).strip()
    if style.dash_is_zero and text in ("-", "--", "-0-"):
        return 0.0, 0.0, False, False
    if is_missing(text) or text in missing:
        return math.nan, math.nan, True, False
    if style.fractions and style.currency and (quote := _THIRTY_SECONDS.fullmatch(text)):
        price = _from_32nds(quote)
        return price, price, False, True

    sign = 1
    if text.startswith("(") and text.endswith(")"):
        sign, text = -1, text[1:-1]
    elif text.startswith("-") or text.endswith("-"):
        sign, text = -1, text[1:] if text.startswith("-") else text[:-1]
    text = text.removeprefix("+").strip()
    is_percent = style.percent and text.endswith("%")
    if is_percent:
        text = text[:-1].rstrip()

    if style.fractions and (mixed := _EIGHTHS.fullmatch(text)) and int(mixed[2]) < int(mixed[3]):
        value = sign * (int(mixed[1] or 0) + int(mixed[2]) / int(mixed[3]))
        return value, value, False, True
    point, comma = _both_ways(text, reaches_thousands=style.reaches_thousands)
    return sign * point, sign * comma, False, is_percent


def _both_ways(text: str, *, reaches_thousands: bool) -> tuple[float, float]:
    point, comma = (_value(pattern.fullmatch(text)) for pattern in _PATTERNS)
    if not reaches_thousands and point > comma:
        point = math.nan
    if not reaches_thousands and comma > point:
        comma = math.nan
    return point, comma


def _value(found: re.Match[str] | None) -> float:
    if not found or not (found["whole"] or found["fraction"]):
        return math.nan
    whole = found["whole"].replace(found["mark"] or " ", "")
    value = float(f"{whole or 0}.{found['fraction'] or 0}{found['exponent'] or ''}")
    return value if math.isfinite(value) else math.nan


def _from_32nds(quote: re.Match[str]) -> float:
    """99-032 is 99 and 3 2/8 thirty-seconds; a plus is half of one."""
    part = int(quote["eighths"] or 0) / 8 + 0.5 * bool(quote["half"])
    if quote[5]:
        part = int(quote[5]) / int(quote[6])
    return int(quote[1]) + (int(quote["ticks"]) + part) / 32
