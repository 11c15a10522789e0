"""The chance that a bank fails on credit within a year, and what that costs the fund."""

import csv
import io
import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any, Self

import numpy as np

from fairpremia.errors import EstimationError, InputError
from fairpremia.models.arrays import Floats

_LOG_ANCHORS = np.log([3e8, 3e9, 3e10])
"""The assets, in dollars, at which the small, medium and large loss rates hold exactly."""


@dataclass(frozen=True)
class Coefficients:
    """One year's row of the table: a logit on `credit_ratios`, and three loss rates."""

    year: int
    a0: float
    a1: float
    a2: float
    a3: float
    a4: float
    a5: float
    small: float
    medium: float
    large: float
    n_failures: int

    def hazard(self, ratios: Floats) -> Floats:
        """``1 / (1 + exp(-(a0 + a1 z1 + ... + a5 z5)))``, for ``ratios`` of shape (banks, 5)."""
        index = self.a0 + (ratios * [self.a1, self.a2, self.a3, self.a4, self.a5]).sum(axis=1)
        return np.exp(-np.logaddexp(0, -index))

    def loss_rate(self, total_assets: Floats) -> Floats:
        """A failure's cost over assets: linear in ln assets between the anchors, flat beyond."""
        return np.interp(np.log(total_assets), _LOG_ANCHORS, [self.small, self.medium, self.large])


COLUMNS = tuple(field.name for field in fields(Coefficients))


@dataclass(frozen=True)
class Calibration:
    """The table of coefficients. No row knows of a failure later than its year."""

    rows: tuple[Coefficients, ...]
    """By year, ascending."""

    def at(self, as_of: date) -> Coefficients:
        """Year Y's row prices from December Y until there is a later row."""
        known = [row for row in self.rows if (row.year, 12) <= (as_of.year, as_of.month)]
        if not known:
            raise EstimationError(
                f"all_risk's table of coefficients starts at {self.rows[0].year}-12-31, and an "
                "earlier date would be priced with hindsight"
            )
        return known[-1]

    def to_csv(self) -> str:
        lines: list[Iterable[object]] = [COLUMNS]
        for year, *figures, n_failures in map(astuple, self.rows):
            lines.append([year, *(f"{figure:.3f}" for figure in figures), n_failures])
        return "".join(",".join(map(str, line)) + "\n" for line in lines)

    @classmethod
    def from_csv(cls, text: str) -> Self:
        """Read what `to_csv` wrote. Raises `InputError`, naming the line."""
        reader = csv.DictReader(io.StringIO(text, newline=None), skipinitialspace=True)
        if absent := [name for name in COLUMNS if name not in (reader.fieldnames or ())]:
            raise InputError(f"line 1 lacks the columns {', '.join(absent)}")
        rows: dict[int, Coefficients] = {}
        for cells in reader:
            if None in cells:
                raise InputError(f"line {reader.line_num} has more cells than the header")
            year, *figures, n = (_cell(cells[name], name, reader.line_num) for name in COLUMNS)
            if year in rows:
                raise InputError(f"line {reader.line_num} repeats the year {year:.0f}")
            values: list[Any] = [int(year), *figures, int(n)]
            rows[int(year)] = Coefficients(*values)
        if not rows:
            raise InputError("it has no rows")
        return cls(tuple(rows[year] for year in sorted(rows)))


@cache
def shipped_calibration() -> Calibration:
    """The table that `fairpremia calibrate` gives on all US banks since 2001, in dollars."""
    return Calibration.from_csv(files(__package__).joinpath("calibration.csv").read_text("utf-8"))


def credit_ratios(
    total_assets: Floats,
    *,
    tier1_capital: Floats,
    annual_income: Floats,
    troubled_assets: Floats,
    noncore_funding: Floats,
    construction_loans: Floats,
) -> Floats:
    """(banks, 5): each amount over assets, bounded, and signed so that more is riskier."""
    return np.column_stack(
        [
            -np.clip(tier1_capital / total_assets, -0.02, 0.15),
            -np.clip(annual_income / total_assets, -0.05, 0.02),
            np.sqrt(np.clip(troubled_assets / total_assets, 0, 0.25)),
            np.clip(noncore_funding / total_assets, 0, 0.7),
            np.clip(construction_loans / total_assets, 0, 0.5),
        ]
    )


def _cell(text: str | None, name: str, line: int) -> float:
    try:
        value = float(text or "")
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"line {line} has {text or ''!r} for {name}, which is not a number")
    if name in ("year", "n_failures") and not value.is_integer():
        raise InputError(f"line {line} has {text} for {name}, which is not a whole number")
    if name in ("small", "medium", "large") and not 0 <= value <= 1:
        raise InputError(f"line {line} has {text} for {name}, but a loss rate is from 0 to 1")
    return value
