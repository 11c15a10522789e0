"""Liu and Wu's zero yields, monthly or daily: a column for each of 360 months."""

import numpy as np

from fairpremia.sources.layouts import curves
from fairpremia.sources.tabular import units
from fairpremia.sources.tabular.layout import (
    DATE_OR_MONTH,
    RATE,
    Field,
    Layout,
    Tables,
    heading_key,
)
from fairpremia.sources.tabular.rows import Rows

_YIELDS = "1 m, 2 m, 3 m and so on"


def _convert(rows: Rows) -> Tables:
    years = np.array([int(heading_key(name).strip("xm")) for name in rows.headings(_YIELDS)]) / 12
    curves.skip_holidays(rows, rows[_YIELDS])
    percent = units.rate_in_percent(rows, _YIELDS, rows["date"], years)
    return {"zero_yields": curves.zero_yields(rows, rows["date"], years, percent, "liu_wu")}


LAYOUT = Layout(
    "Liu-Wu",
    (
        Field("date|month|yyyymm|", DATE_OR_MONTH),
        Field(_YIELDS, RATE, pattern=r"x?[1-9]\d{0,2}m", at_least=12),
    ),
    _convert,
)
