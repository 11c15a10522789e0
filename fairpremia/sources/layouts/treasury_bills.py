"""The Treasury's daily bill rates, which it serves under the same file name as its par yields."""

import numpy as np

from fairpremia.sources.tabular import units
from fairpremia.sources.tabular.layout import DATE, RATE, Field, Layout, Tables
from fairpremia.sources.tabular.rows import Rows

_RATE = "13 WEEKS BANK DISCOUNT"


def _convert(rows: Rows) -> Tables:
    rows.skip_blank(np.isnan(rows[_RATE]), "no rate, as on a holiday")
    percent = units.rate_in_percent(rows, _RATE, rows["date"], years=0.25)
    return {"bill_rates": rows.table(date=rows["date"], discount_rate_pct=percent)}


LAYOUT = Layout("Treasury bill rates", (Field("date", DATE), Field(_RATE, RATE)), _convert)
