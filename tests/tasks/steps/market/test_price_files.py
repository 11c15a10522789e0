"""One simulated bank, saved in many ways, from its files to its premium."""

import numpy as np
import pandas as pd
import pytest

from tests.tasks.steps.market.inputs import AS_OF, DAYS, QUARTERS, shares

pytestmark = pytest.mark.xdist_group("price_files")

CLOSE = shares("")["price"].round(4)[:AS_OF]
DIVIDENDS = pd.Series(0.1, DAYS[30::63]).reindex(CLOSE.index, fill_value=0)
TOTAL = (CLOSE + DIVIDENDS) / CLOSE.shift() - 1
ADJUSTED = CLOSE / (1 + DIVIDENDS / CLOSE).shift(-1, fill_value=1)[::-1].cumprod()
SPLIT = np.where(CLOSE.index >= "2022-11-01", 2, 1)
COUNTS = np.where(QUARTERS >= "2022-11-01", 200, 100)
RETURNS = {"RET": TOTAL, "RETX": CLOSE.pct_change()}


def yahoo(divisor):
    return {"Close": CLOSE / divisor, "Adj Close": ADJUSTED / divisor}


# Each bank's columns of prices, and what differs in its balance sheets.
BANKS = {
    "BASE": ({"PRC": CLOSE, "SHROUT": 1e5, **RETURNS}, {}),
    "RETX": ({"PRC": CLOSE / SPLIT, **RETURNS}, {"cshoq": COUNTS}),
    "BARE": ({"PRC": CLOSE, "SHROUT": 1e5}, {}),
    "CFAC": ({"PRC": CLOSE / SPLIT, "CFACPR": 2 / SPLIT}, {"cshoq": COUNTS}),
    "MONTH": ({"PRC": CLOSE.resample("BME").last(), "SHROUT": 1e5}, {}),
    "TINY": ({"PRC": CLOSE, "SHROUT": 1e5, **RETURNS}, {"ltq": 2}),
    "SOUND": (yahoo(1), {}),
    "CLS-B": (yahoo(1), {"tic": "CLS.B"}),
    "LATER": (yahoo(4), {"ajexq": 4}),
    "MID": (yahoo(2), {"cshoq": COUNTS, "ajexq": 200 / COUNTS}),
    "RAW": (yahoo(SPLIT), {"cshoq": COUNTS}),
    "HIST": ({"Close": ADJUSTED, "Dividends": DIVIDENDS, "Stock Splits": 0}, {}),
    "AUTO": ({"Close": ADJUSTED, "High": 99, "Low": 1, "Open": 9}, {}),
}


@pytest.fixture(scope="module")
def premia(build, tmp_path_factory):
    folder, sheets = tmp_path_factory.mktemp("prices"), []
    for number, (name, (columns, differences)) in enumerate(BANKS.items(), start=1):
        prices = pd.DataFrame(columns).rename_axis("date")
        (prices.assign(PERMNO=number) if "PRC" in prices else prices).to_csv(folder / f"{name}.csv")
        link = {"gvkey": number, "lpermno": number, "linkdt": 20010102, "linkenddt": "E"}
        figures = {"atq": 11_000, "ltq": 10_000, "cshoq": 100, "ajexq": 1}
        names = {"datadate": QUARTERS, "conm": name, "tic": name}
        sheets.append(pd.DataFrame(link | names | figures | differences))
    pd.concat(sheets).to_csv(folder / "merged.csv", index=False)
    built = build(folder, as_of=[AS_OF], only=["ronn_verma_1986"])
    rows = built.sql("SELECT bank_name, premium_bp, coalesce(note, reason, '') FROM premia")
    return {name: (premium, remark) for name, premium, remark in rows.to_numpy()}


@pytest.mark.parametrize(
    ("name", "twin", "note"),
    [
        *((name, "BASE", "") for name in ("RETX", "SOUND", "CLS-B", "LATER", "MID", "HIST")),
        ("RAW", "BASE", "a 2-for-1 split on 2022-11-01 was inferred"),
        ("CFAC", "BARE", "without dividends"),
    ],
)
def test_the_way_of_saving_changes_no_premium(premia, name, twin, note):
    premium, remark = premia[name]
    assert premium == pytest.approx(premia[twin][0], rel=1e-9)
    assert note in remark if note else not remark


def test_what_cannot_be_put_right_is_said(premia):
    assert premia["BASE"][0] > premia["BARE"][0] > 0.01
    assert "may be adjusted for dividends" in premia["AUTO"][1]
    assert "liabilities are only 0.018% of assets" in premia["TINY"][1]
    assert premia["MONTH"][1] == "the share prices are monthly, and daily ones are needed"
