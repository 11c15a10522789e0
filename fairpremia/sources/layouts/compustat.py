"""Compustat's quarterly fundamentals, industrial or bank, in millions."""

import numpy as np
import pandas as pd

from fairpremia.sources.cells.parsed import LETTER_CODES
from fairpremia.sources.layouts import crsp_link
from fairpremia.sources.layouts.share_counts import with_split_factors
from fairpremia.sources.tabular.layout import (
    AMOUNT,
    DATE,
    NUMBER,
    POSITIVE_AMOUNT,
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
_AMOUNTS = {"preferred": "pstkq", "deposits": "dptcq", "shares_outstanding": "cshoq"}
_LIABILITIES = ("ltq", "teqq", "seqq", "ceqq")
_KEY = ["bank_id", "date"]


def _convert(rows: Rows) -> Tables:
    for name, standard in _STANDARD.items():
        rows.skip(rows[name].fillna(standard) != standard, f"{name} is not {standard.upper()}")
    rows.skip(rows["curcdq"].fillna("usd") != "usd", "not in US dollars, as share prices are")
    rows.skip_blank(np.isnan(rows["atq"]), "no total assets")
    # An announcement before the quarter's end is an error, and would allow a look ahead.
    published = np.where(rows["rdq"] >= rows["datadate"], rows["rdq"], np.datetime64("NaT"))
    sheets = rows.table(
        bank_id="gvkey:" + rows["gvkey"].str.zfill(6),
        date=rows["datadate"],
        total_assets=_whole_units(rows["atq"]),
        total_liabilities=rows.if_present(_whole_units(_liabilities(rows)), *_LIABILITIES),
        **{name: _whole_units(rows[item]) for name, item in _AMOUNTS.items() if item in rows},
        split_factor=rows.if_present(np.where(rows["ajexq"] > 0, rows["ajexq"], np.nan), "ajexq"),
        bank_name=rows.if_present(rows["conm"], "conm"),
        ticker=rows.if_present(rows["tic"], "tic"),
        published=rows.if_present(published, "rdq"),
    )
    _skip_other_formats(rows, sheets)
    links = crsp_link.links_within(rows, "lpermno", rows["datadate"])
    # A merged file lists a quarter once for each share class, and each has its own link.
    has_link = np.isin(sheets.index, links["security_links"].index if links else [])
    is_repeat = _is_repeat(rows, sheets)
    rows.skip(is_repeat & ~has_link, "a quarter that is listed twice")
    return {"balance_sheets": with_split_factors(rows, sheets[~is_repeat]), **links}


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
    """A quarter may come in two industry formats."""
    is_financial = rows["indfmt"] == "fs"
    by_quarter = [sheets[name] for name in _KEY]
    has_other = (rows.kept & ~is_financial).groupby(by_quarter, dropna=False).transform("any")
    rows.skip(is_financial & has_other, "the FS format of a quarter that is also in another")


def _is_repeat(rows: Rows, sheets: pd.DataFrame) -> np.ndarray:
    """A quarter comes twice where the fiscal year changed. The first announcement counts."""
    candidates = sheets[rows.kept]
    if "published" in candidates:
        candidates = candidates.sort_values("published", kind="stable")
    repeats = candidates.filter([*_KEY, "total_assets", "total_liabilities"]).duplicated()
    return repeats.reindex(sheets.index, fill_value=False).to_numpy()


LAYOUT = Layout(
    "Compustat quarterly",
    (
        Field("gvkey", SERIAL),
        Field("datadate", DATE),
        Field("atq", POSITIVE_AMOUNT, missing=LETTER_CODES),
        *(optional(name, POSITIVE_AMOUNT, LETTER_CODES) for name in (*_LIABILITIES, "cshoq")),
        *(optional(name, AMOUNT, LETTER_CODES) for name in ("mibtq", "pstkq", "dptcq")),
        optional("ajexq", NUMBER, LETTER_CODES),
        *(optional(name, WORD) for name in (*_STANDARD, "indfmt", "curcdq")),
        optional("conm", TEXT),
        optional("tic|ticker", TICKER),
        optional("rdq", DATE, LETTER_CODES),
        optional("lpermno|permno", SERIAL),
        optional("lpermco|permco", SERIAL),
        *crsp_link.MERGED_FIELDS,
    ),
    _convert,
    keep_together=("gvkey",),
    amounts_in=1_000_000,
    version=2,
)
