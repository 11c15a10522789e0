"""Say when share prices that should be daily are not."""

import numpy as np
import pandas as pd

from fairpremia.models.listed.windows import spacing
from fairpremia.sources.tabular.rows import Rows

_ROWS_LOOKED_AT = 20_000


def note_if_not_daily(rows: Rows, securities: pd.Series, days: "pd.Series | np.ndarray") -> None:
    some = pd.DataFrame({"security": securities.array, "day": np.asarray(days)})[:_ROWS_LOOKED_AT]
    some = some.dropna().drop_duplicates().sort_values("day")
    gaps = some.groupby("security")["day"].diff().dropna().dt.days.to_numpy()
    if (found := spacing(gaps)) != "daily":
        rows.note(f"the prices are {found}, but a bank is priced only on daily ones")
