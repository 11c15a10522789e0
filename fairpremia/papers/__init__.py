"""The tables printed in the five papers, as CSV files beside this module.

The figures are their authors'; docs/methods.md gives the full citations. A ``note`` marks a
misprint or a doubtful cell.

- ``mcculloch1981_*``: J. Huston McCulloch (1981)
- ``mcculloch1985_*``: J. Huston McCulloch (1985)
- ``lanegolen1981_*``: Lane and Golen (1981)
- ``dms1995_*``: Duan, Moreau and Sealey (1995)
- ``duansimonato2002_*``: Duan and Simonato (2002)
"""

from importlib.resources import files

import pandas as pd


def printed_table(name: str, *, as_text: bool = False) -> pd.DataFrame:
    """Load one table, such as ``mcculloch1985_table1``; ``as_text`` keeps the printed digits."""
    with (files(__name__) / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, dtype=str if as_text else None)
