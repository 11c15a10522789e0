"""The Federal Reserve's H.15 rates, from FRED (CSV, old or new, and text) or from the Board."""

import re

import numpy as np
import pandas as pd

from fairpremia.sources.layouts import curves, par_yields
from fairpremia.sources.refusal import Refusal, shown
from fairpremia.sources.tabular import units
from fairpremia.sources.tabular.layout import DATE, RATE, Field, Layout, Tables, heading_key
from fairpremia.sources.tabular.rows import Rows

_BILLS = r"dtb3|rifsgfsm03nb"
_MUNICIPALS = r"[mw]slb20"
_PAR_YIELDS = (
    r"dgs(?P<months>[1-9])mo|dgs(?P<years>[1-9]\d?)"
    r"|riflgfc(?P<unit>[my])(?P<count>0[1-9]|[1-9]\d)nb"
)
_KNOWN = f"{_BILLS}|{_MUNICIPALS}|{_PAR_YIELDS}"
_SERIES = "DTB3, MSLB20 or the DGS yields"
_BOARD_SERIES = "RIFLGFCY10_N.B and the like"
_SERIES_LINE = re.compile(r"(?i)\W*series\W*id\W+(\w+)").match


def _years(series: str) -> float:
    if found := re.fullmatch(_PAR_YIELDS, series):
        count = int(found["months"] or found["years"] or found["count"])
        return count / 12 if found["months"] or found["unit"] == "m" else count
    return 20 if re.fullmatch(_MUNICIPALS, series) else 0.25


def _tables(rows: Rows, field: str, series: list[str]) -> Tables:
    days, years = rows["date"], np.array([_years(name) for name in series])
    curves.skip_holidays(rows, rows[field])
    percent = units.rate_in_percent(rows, field, days, years)
    is_par = np.array([bool(re.fullmatch(_PAR_YIELDS, name)) for name in series])
    months = days.astype("datetime64[M]")
    if "mslb20" not in series and rows.kept.sum() > 2 and (days == months)[rows.kept].all():
        raise Refusal(
            "every date is the first of a month, so these are averages or were moved there. "
            "Download the series at its daily frequency."
        )

    tables: dict[str, pd.DataFrame] = {}
    for name, values in zip(series, percent.T, strict=True):
        if re.fullmatch(_BILLS, name):
            bills = rows.table(date=days, discount_rate_pct=values)
            _add(tables, "bill_rates", bills[~np.isnan(values)])
        elif re.fullmatch(_MUNICIPALS, name):
            dated = days
            if name == "mslb20":
                rows.note("each month's average 20-year municipal yield was dated its last day")
                dated = (months + 1).astype("datetime64[D]") - 1
            municipals = rows.table(date=dated, maturity_years=20.0, par_yield_pct=values)
            _add(tables, "municipal_yields", municipals[~np.isnan(values)])
    if is_par.sum() >= par_yields.FEWEST_MATURITIES:
        tables["zero_yields"] = par_yields.bootstrapped(rows, years[is_par], percent[:, is_par])
    elif not tables:
        raise Refusal(
            f"a curve needs at least {par_yields.FEWEST_MATURITIES} maturities in one file, and "
            f"this has only {', '.join(series).upper()}. Download the DGS series together, or the "
            "Treasury's par yield curve. The three-month bill rate is DTB3."
        )
    elif is_par.any():
        rows.note("the constant-maturity yields are too few for a curve, and were not read")
    return tables


def _add(tables: dict[str, pd.DataFrame], name: str, table: pd.DataFrame) -> None:
    if name in tables:
        raise Refusal(f"two of its columns give {name}. Remove one.")
    tables[name] = table


def _by_heading(rows: Rows) -> Tables:
    field = _SERIES if _SERIES in rows else _BOARD_SERIES
    return _tables(rows, field, [heading_key(name) for name in rows.headings(field)])


def _by_title(rows: Rows) -> Tables:
    """The column is only called VALUE, so the lines above it or the file's name must say more."""
    titles = (_SERIES_LINE(" ".join(row.cells)) for row in rows.header.above)
    series = next((found[1].lower() for found in titles if found), None)
    if series is None:
        names = rows.context.file_names
        words = (word for name in names for word in re.findall("[a-z0-9]+", name.lower()))
        series = next((word for word in words if re.fullmatch(_KNOWN, word)), None)
        rows.context.remarks.depends_on["file_name"] = names[-1]
        if series is None:
            raise Refusal(
                "nothing says which series the column VALUE holds. Rename the column, to DTB3 if "
                "it is the three-month bill rate."
            )
        rows.note(f"the series, {series.upper()}, was taken from the file's name")
    if not re.fullmatch(_KNOWN, series):
        raise Refusal(f"the series {shown(series).upper()} is not an input. Use {_SERIES}.")
    if len(rows.headings("value")) > 1:
        raise Refusal(f"line {rows.header.line} has the heading VALUE more than once. Keep one.")
    return _tables(rows, "value", [series])


_DATE = Field("date|observation_date|time_period", DATE)

CSV = Layout("FRED", (_DATE, Field(_SERIES, RATE, pattern=rf"(?!rif)(?:{_KNOWN})")), _by_heading)
TEXT = Layout("FRED text", (_DATE, Field("value", RATE, pattern="value")), _by_title)
H15 = Layout(
    "H.15",
    (_DATE, Field(_BOARD_SERIES, RATE, missing=frozenset({"nc"}), pattern=rf"(?=rif)(?:{_KNOWN})")),
    _by_heading,
)
