"""A simulated market in the plain layouts, small enough to run many times."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

HOSTILE_NAME = "=1+1 <b>Bold</b> & Trust"
QUICK = {"only": ["mcculloch_1981"]}
"""Options for a run in which the estimator does not matter."""

BANKS = {
    # bank_id: name, total assets, liabilities, maturity of its bonds
    "short": ("Short Bank", 1000.0, 900.0, 1.0),
    "long": ("Long Bank", 2000.0, 1860.0, 7.0),
    "odd": (HOSTILE_NAME, 500.0, 470.0, 10.0),
}


def write_yields(path, last="2022-12-31"):
    """Month-end curves since 2014. A later ``last`` adds months and changes none."""
    days = pd.date_range("2014-12-31", last, freq="ME")
    shocks = np.random.default_rng(7).standard_t(4, size=(len(days), 2))
    level, slope = (np.array([5.0, 1.0]) + np.cumsum(shocks * [0.12, 0.05], axis=0)).T
    rows = [
        (day.date(), years, round(level[i] - slope[i] * np.exp(-years / 3), 4))
        for i, day in enumerate(days)
        for years in (0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30)
    ]
    return write_csv(path, "curve_date,maturity_years,zero_rate_pct", rows)


def write_sheets(path, days=("2022-09-30", "2022-12-31"), banks=BANKS):
    rows = [
        (bank, day, assets, liabilities, name)
        for day in days
        for bank, (name, assets, liabilities, _) in banks.items()
    ]
    return write_csv(path, "bank_id,date,total_assets,total_liabilities,bank_name", rows)


def write_holdings(path, days=("2022-09-30", "2022-12-31"), banks=BANKS):
    rows = [
        row
        for day in days
        for bank, (_, assets, _, years) in banks.items()
        for row in ((bank, day, "cash", 0, 0.25 * assets), (bank, day, "par", years, 0.75 * assets))
    ]
    return write_csv(path, "bank_id,date,kind,maturity_years,amount", rows)


def write_market(folder):
    folder.mkdir(parents=True, exist_ok=True)
    return SimpleNamespace(
        folder=folder,
        yields=write_yields(folder / "yields.csv"),
        sheets=write_sheets(folder / "sheets.csv"),
        holdings=write_holdings(folder / "holdings.csv"),
    )


def write_restatement(path):
    """Long Bank turns out to have had less capital at the year's end."""
    return write_sheets(path, ["2022-12-31"], {"long": ("Long Bank", 2000.0, 1900.0, 7.0)})


def write_csv(path, header, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(rows, columns=header.split(",")).to_csv(path, index=False)
    return path
