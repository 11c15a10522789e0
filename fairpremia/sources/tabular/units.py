"""Catch rates and returns that are written in another unit.

A percent sign settles its own cell. For the others, the first block that has any settles the
column. ``input.rate_unit`` is consulted only for a column in doubt, so that giving it for one
file cannot spoil the others in a run.
"""

import numpy as np

from fairpremia.sources.refusal import Refusal
from fairpremia.sources.tabular.rows import Rows

_UNITS = {"percent": "percent", "fraction": "fractions"}
_LARGEST_FRACTION = 0.2
_SMALLEST_PERCENT = 0.005
_LARGEST_TYPICAL_RETURN = 0.15
_FEWEST_RETURNS = 5
_SHORT_YEARS = 2
# When short US rates really were below 0.2%.
_NEAR_ZERO = (("1931-01", "1943-01"), ("2008-11", "2016-01"), ("2020-03", "2022-02"))


def rate_in_percent(
    rows: Rows, name: str, days: np.ndarray, years: np.ndarray | float
) -> np.ndarray:
    """Interest rates on these days and at these maturities, which should be in percent."""
    values, bare = _bare(rows, name)
    near_zero = np.any(
        [(days >= np.datetime64(first)) & (days < np.datetime64(end)) for first, end in _NEAR_ZERO],
        axis=0,
    )
    may_be_tiny = (near_zero[:, None] if values.ndim > 1 else near_zero) & (years <= _SHORT_YEARS)
    if name not in rows.context.decisions and bare.any():
        sizes = np.abs(values[bare])
        is_tiny = _typical_top(sizes) < _LARGEST_FRACTION
        in_doubt = is_tiny and (not may_be_tiny[bare].all() or sizes.max() < _SMALLEST_PERCENT)
        rows.context.decisions[name] = _ask(rows, name, bare, "fraction") if in_doubt else "percent"
    return _in_percent(rows, name)


def coupon_in_percent(
    rows: Rows, name: str, *, vendor_writes_fractions: bool = False
) -> np.ndarray:
    values, bare = _bare(rows, name)
    if name not in rows.context.decisions and bare.any():
        sizes = np.abs(values[bare])
        unit = "percent"
        if _typical_top(sizes) < _LARGEST_FRACTION and (sizes != 1 / 8).any():
            unit = "fraction" if vendor_writes_fractions else _ask(rows, name, bare, "fraction")
        rows.context.decisions[name] = unit
    return _in_percent(rows, name)


def return_as_fraction(rows: Rows, name: str, codes: tuple[float, ...] = ()) -> np.ndarray:
    """Daily returns, which should be decimals. The vendor's ``codes`` for none become NaN."""
    values, bare = _bare(rows, name)
    is_code = np.isin(values, codes) & ~rows.marked(name)
    bare &= ~is_code
    if name in rows and "%" in rows.headings(name)[0]:
        rows.context.decisions[name] = "percent"
    if name not in rows.context.decisions and bare.sum() >= _FEWEST_RETURNS:
        in_doubt = np.median(np.abs(values[bare])) > _LARGEST_TYPICAL_RETURN
        rows.context.decisions[name] = _ask(rows, name, bare, "percent") if in_doubt else "fraction"
    is_percent = rows.marked(name) | (rows.context.decisions.get(name) == "percent")
    return np.where(is_code, np.nan, _shifted(values, is_percent, -2))


def _bare(rows: Rows, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The values, and which of them say anything about the unit."""
    values = rows[name]
    kept = rows.kept[:, None] if values.ndim > 1 else rows.kept
    return values, kept & ~rows.marked(name) & (np.abs(values) > 0)


def _typical_top(sizes: np.ndarray) -> float:
    """The largest size, but for a few slips."""
    return float(np.quantile(sizes, 0.98, method="higher"))


def _in_percent(rows: Rows, name: str) -> np.ndarray:
    is_fraction = rows.context.decisions.get(name) == "fraction"
    return _shifted(rows[name], is_fraction & ~rows.marked(name), 2)


def _shifted(values: np.ndarray, chosen: np.ndarray, places: int) -> np.ndarray:
    """Move the decimal point, so that 0.07 becomes 7 and not 7.000000000000001."""
    if not chosen.any():
        return values
    shifted = values.copy()
    distinct, positions = np.unique(values[chosen], return_inverse=True)
    moved = [float(f"{value:.15g}") for value in (distinct * 10.0**places).tolist()]
    shifted[chosen] = np.array(moved)[positions]
    return shifted


def _ask(rows: Rows, name: str, bare: np.ndarray, suspected: str) -> str:
    heading = rows.headings(name)[0]
    if unit := rows.context.remarks.setting("rate_unit"):
        rows.note(f"{heading} was read in {_UNITS[unit]}, as input.rate_unit says")
        return unit
    expected = "percent" if suspected == "fraction" else "fraction"
    first = tuple(np.argwhere(bare)[0])
    raise Refusal(
        f"column {heading} should be in {_UNITS[expected]}, but its values, such as "
        f"{rows[name][first]:g} on line {rows.block.lines[first[0]]}, look like "
        f"{_UNITS[suspected]}. If they are, add --set input.rate_unit={suspected}; if not, "
        f"--set input.rate_unit={expected}."
    )
