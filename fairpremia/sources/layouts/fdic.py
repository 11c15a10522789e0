"""The FDIC's BankFind financials, in thousands, and its list of failed banks."""

import numpy as np

from fairpremia.sources.layouts.call_reports import ITEMS, THOUSAND, first_reported, holdings
from fairpremia.sources.tabular.layout import (
    DATE,
    DATE_OR_MONTH,
    SERIAL,
    TEXT,
    WHOLE_AMOUNT,
    WORD,
    Field,
    Layout,
    Tables,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_AS_REPORTED = {
    "total_assets": "ASSET",
    "preferred": "EQPP",
    "deposits": "DEP",
    "htm_cost": "SCHA",
    "htm_fair_value": "SCHF",
    "afs_fair_value": "SCAF",
}


def _financials(rows: Rows) -> Tables:
    bank_id = ("rssd:" + rows["RSSDID"]).fillna("cert:" + rows["CERT"])
    assets = rows["ASSET"]
    liabilities = first_reported(rows["LIAB"], assets - rows["EQTOT"], assets - rows["EQ"])
    # Such a branch has no capital of its own, and would otherwise rank first, as insolvent.
    foreign_branch = (liabilities == assets) & np.isnan(first_reported(rows["EQTOT"], rows["EQ"]))
    if foreign_branch.any():
        rows.note(
            "liabilities are left empty where they equal assets and no equity is reported, as for "
            "a foreign bank's branch"
        )
    sheets = rows.table(
        bank_id=bank_id,
        date=rows["REPDTE"],
        total_liabilities=np.where(foreign_branch, np.nan, THOUSAND * liabilities),
        bank_name=rows["NAME"],
        cert=rows["CERT"],
        **{name: THOUSAND * rows[field] for name, field in _AS_REPORTED.items()},
    )
    buckets = {item: rows[item.fdic_name] for item in ITEMS if item.fdic_name in rows}
    return {"balance_sheets": sheets, **holdings(rows, bank_id, rows["REPDTE"], buckets)}


def _failures(rows: Rows) -> Tables:
    rows.skip(rows["restype"] == "assistance", "a bank that was assisted, not closed")
    rows.skip_blank(rows["cert"].isna(), "no certificate number")
    failures = rows.table(
        cert=rows["cert"], closing_date=rows["closing_date"], bank_name=rows["bank_name"]
    )
    return {"bank_failures": failures}


FINANCIALS = Layout(
    "FDIC financials",
    (
        Field("CERT", SERIAL),
        Field("REPDTE|RISDATE", DATE_OR_MONTH),
        Field("ASSET", WHOLE_AMOUNT),
        optional("RSSDID|FED_RSSD", SERIAL),
        optional("NAME|NAMEFULL", TEXT),
        *(optional(name, WHOLE_AMOUNT) for name in ("LIAB", "EQTOT", "EQ", "EQPP", "DEP")),
        *(optional(name, WHOLE_AMOUNT) for name in ("SCHA", "SCHF", "SCAF")),
        *(optional(item.fdic_name, WHOLE_AMOUNT) for item in ITEMS),
    ),
    _financials,
)
FAILURES = Layout(
    "FDIC failed banks",
    (
        Field("cert", SERIAL),
        Field("closing_date|faildate", DATE),
        optional("bank_name|name", TEXT),
        optional("restype", WORD),
        optional("acquiring_institution", TEXT),
    ),
    _failures,
)
