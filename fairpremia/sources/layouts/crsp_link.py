"""The CRSP/Compustat link table."""

import numpy as np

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


def _convert(rows: Rows) -> Tables:
    """A company's other share classes are kept too, since its equity is their sum."""
    link_type, role = rows["linktype"].fillna("lc"), rows["linkprim"].fillna("p")
    rows.skip(link_type.isin(_NOT_RESEARCHED), "a link of neither type LC nor LU")
    rows.skip(rows["usedflag"] <= 0, "a link that CRSP does not use")
    rows.skip_blank(rows["lpermno"].isna(), "no PERMNO")
    rows.reject(~link_type.isin(_RESEARCHED), "LINKTYPE is none of CRSP's codes")
    rows.reject(~role.isin(_PRIMARY + _SECONDARY), "LINKPRIM is none of P, C, J and N")
    links = rows.table(
        bank_id="gvkey:" + rows["gvkey"].str.zfill(6),
        security_id="permno:" + rows["lpermno"],
        first_date=np.where(np.isnat(rows["linkdt"]), _FROM_THE_BEGINNING, rows["linkdt"]),
        last_date=rows["linkenddt"],
        company_id=rows["lpermco"],
        is_primary=role.isin(_PRIMARY),
    )
    return {"security_links": links}


LAYOUT = Layout(
    "CRSP/Compustat link",
    (
        Field("gvkey", SERIAL),
        Field("lpermno|permno", SERIAL),
        Field("linkdt", DATE, missing=frozenset({"b", ".b"})),
        Field("linkenddt", DATE, missing=frozenset({"e", ".e"})),
        optional("linktype", WORD),
        optional("linkprim", WORD),
        optional("lpermco|permco", SERIAL),
        optional("usedflag", NUMBER),
    ),
    _convert,
)
