"""The CRSP/Compustat link table, alone or merged into either vendor's file."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairpremia.sources.tabular.layout import (
    DATE,
    NUMBER,
    SERIAL,
    WORD,
    Field,
    Layout,
    Tables,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_RESEARCHED = ("lc", "lu")
_NOT_RESEARCHED = ("ld", "lf", "ln", "lo", "ls", "lx", "np", "nr", "nu")
_PRIMARY, _SECONDARY = ("p", "c"), ("j", "n")
_FROM_THE_BEGINNING = np.datetime64("1900-01-01")
_NO_TIME = np.timedelta64(0, "D")
# The first report is priced on its quarter's returns, and the last for up to nine months.
_AROUND_REPORTS = (np.timedelta64(100, "D"), np.timedelta64(275, "D"))


def _convert(rows: Rows) -> Tables:
    """A company's other share classes are kept too, since its equity is their sum."""
    link_type, role = rows["linktype"].fillna("lc"), rows["linkprim"].fillna("p")
    rows.skip(link_type.isin(_NOT_RESEARCHED), "a link of neither type LC nor LU")
    rows.skip(rows["usedflag"] <= 0, "a link that CRSP does not use")
    rows.skip_blank(rows["lpermno"].isna(), "no PERMNO")
    rows.reject(~link_type.isin(_RESEARCHED), "LINKTYPE is none of CRSP's codes")
    rows.reject(~role.isin(_PRIMARY + _SECONDARY), "LINKPRIM is none of P, C, J and N")
    return {"security_links": _links(rows, "lpermno")}


def links_within(rows: Rows, permno: str, days: np.ndarray) -> Tables:
    """The links in a file of balance sheets or prices, each on the first kept row that has it."""
    if "gvkey" not in rows or permno not in rows:
        return {}
    is_sound = rows["linktype"].fillna("lc").isin(_RESEARCHED) & ~(rows["usedflag"] <= 0)
    links = _links(rows, permno).assign(day=days)[rows.kept & is_sound]
    links = links.dropna(subset=["bank_id", "security_id"])
    if "linkdt" not in rows:
        rows.note("there is no LINKDT, so each link is taken to hold around the dates that it has")
        spans = links.groupby(["bank_id", "security_id"])["day"]
        before, after = (_NO_TIME, _NO_TIME) if permno == "permno" else _AROUND_REPORTS
        links["first_date"] = spans.transform("min") - before
        links["last_date"] = spans.transform("max") + after
    return {"security_links": links.drop(columns="day").drop_duplicates()}


def _links(rows: Rows, permno: str) -> pd.DataFrame:
    permco = "lpermco" if permno == "lpermno" else "permco"
    return rows.table(
        bank_id="gvkey:" + rows["gvkey"].str.zfill(6),
        security_id="permno:" + rows[permno],
        first_date=np.where(np.isnat(rows["linkdt"]), _FROM_THE_BEGINNING, rows["linkdt"]),
        last_date=rows["linkenddt"],
        company_id=rows.if_present(rows[permco], permco),
        is_primary=rows["linkprim"].fillna("p").isin(_PRIMARY),
    )


_TERMS = (
    Field("linkdt", DATE, missing=frozenset({"b"})),
    Field("linkenddt", DATE, missing=frozenset({"e"})),
    optional("linktype", WORD),
    optional("linkprim", WORD),
    optional("usedflag", NUMBER),
)
MERGED_FIELDS = tuple(replace(field, required=False) for field in _TERMS)

LAYOUT = Layout(
    "CRSP/Compustat link",
    (
        Field("gvkey", SERIAL),
        Field("lpermno|permno", SERIAL),
        *_TERMS,
        optional("lpermco|permco", SERIAL),
    ),
    _convert,
    version=2,
)
