"""Compustat's quarterly fundamentals, industrial or bank, in millions."""

import numpy as np
import pandas as pd

from fairpremia.sources.tabular.layout import (
    AMOUNT,
    DATE,
    SERIAL,
    TEXT,
    TICKER,
    WORD,
    Field,
    Layout,
    Tables,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_STANDARD = {"datafmt": "std", "consol": "c", "popsrc": "d"}
_KEY = ["bank_id", "date"]


def _convert(rows: Rows) -> Tables:
    for name, standard in _STANDARD.items():
        rows.skip(rows[name].fillna(standard) != standard, f"{name} is not {standard.upper()}")
    rows.skip(rows["curcdq"].fillna("usd") != "usd", "not in US dollars, as share prices are")
    rows.skip_blank(np.isnan(rows["atq"]), "no total assets")
    sheets = rows.table(
        bank_id="gvkey:" + rows["gvkey"].str.zfill(6),
        date=rows["datadate"],
        total_assets=_whole_units(rows["atq"]),
        total_liabilities=_whole_units(_liabilities(rows)),
        preferred=_whole_units(rows["pstkq"]),
        deposits=_whole_units(rows["dptcq"]),
        bank_name=rows["conm"],
        ticker=rows["tic"],
        # An announcement before the quarter's end is an error, and would allow a look ahead.
        published=np.where(rows["rdq"] >= rows["datadate"], rows["rdq"], np.datetime64("NaT")),
        shares_outstanding=_whole_units(rows["cshoq"]),
    )
    _skip_other_formats(rows, sheets)
    return {"balance_sheets": sheets}


def _whole_units(millions: np.ndarray) -> np.ndarray:
    return np.rint(1e6 * millions)


def _liabilities(rows: Rows) -> np.ndarray:
    """Never from the debt items, which leave out deposits."""
    preferred, minority = np.nan_to_num(rows["pstkq"]), np.nan_to_num(rows["mibtq"])
    liabilities = rows["ltq"]
    for equity in (rows["teqq"], rows["seqq"] + minority, rows["ceqq"] + preferred + minority):
        liabilities = np.where(np.isnan(liabilities), rows["atq"] - equity, liabilities)
    return liabilities


def _skip_other_formats(rows: Rows, sheets: pd.DataFrame) -> None:
    """A quarter may come in two industry formats, and twice where the fiscal year changed."""
    is_financial = rows["indfmt"] == "fs"
    by_quarter = [sheets[name] for name in _KEY]
    has_other = (rows.kept & ~is_financial).groupby(by_quarter, dropna=False).transform("any")
    rows.skip(is_financial & has_other, "the FS format of a quarter that is also in another")

    candidates = sheets[rows.kept].sort_values("published", kind="stable")
    repeats = candidates.duplicated([*_KEY, "total_assets", "total_liabilities"])
    rows.skip(repeats.reindex(sheets.index, fill_value=False), "a quarter that is listed twice")


LAYOUT = Layout(
    "Compustat quarterly",
    (
        Field("gvkey", SERIAL),
        Field("datadate", DATE),
        Field("atq", AMOUNT),
        *(optional(name, AMOUNT) for name in ("ltq", "teqq", "seqq", "ceqq", "mibtq")),
        *(optional(name, AMOUNT) for name in ("pstkq", "dptcq", "cshoq")),
        *(optional(name, WORD) for name in (*_STANDARD, "indfmt", "curcdq")),
        optional("conm", TEXT),
        optional("tic|ticker", TICKER),
        optional("rdq", DATE),
    ),
    _convert,
    keep_together=("gvkey",),
)
