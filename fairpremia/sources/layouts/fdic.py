"""The FDIC's BankFind financials, in thousands, and its list of failed banks."""

import numpy as np

from fairpremia.sources.layouts.call_reports import ITEMS, THOUSAND, first_reported, holdings
from fairpremia.sources.tabular.layout import (
    DATE,
    DATE_OR_MONTH,
    RATE,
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

AMOUNTS = {
    "total_assets": "ASSET",
    "preferred": "EQPP",
    "deposits": "DEP",
    "htm_cost": "SCHA",
    "htm_fair_value": "SCHF",
    "afs_fair_value": "SCAF",
    "equity": "EQ",
    "tier1_capital": "RBCT1J",
    "net_income_ytd": "NETINC",
    "core_deposits": "COREDEP",
    "brokered_deposits": "BRO",
    "insured_deposits": "DEPINS",
    "uninsured_deposits": "DEPUNINS",
    "foreign_deposits": "DEPFOR",
    "cash": "CHBAL",
    "fed_funds_sold": "FREPO",
    "securities": "SC",
    "trading_assets": "TRADE",
    "loans": "LNLSGR",
    "home_loans": "LNRERES",
    "construction_loans": "LNRECONS",
    "multifamily_loans": "LNREMULT",
    "nonresidential_loans": "LNRENRES",
    "commercial_loans": "LNCI",
    "consumer_loans": "LNCON",
    "noncurrent_loans": "NCLNLS",
    "loan_loss_allowance": "LNATRES",
    "other_real_estate": "ORE",
    "intangibles": "INTAN",
}
"""The columns of ``balance_sheets`` that are one of the FDIC's fields."""
TEXTS = {"bank_name": "NAME", "state": "STALP", "bank_class": "BKCLASS", "parent_name": "NAMEHCR"}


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
        cert=rows["CERT"],
        report_form="call_report",
        **{name: rows[field] for name, field in TEXTS.items() if field in rows},
        **{name: THOUSAND * rows[field] for name, field in AMOUNTS.items() if field in rows},
    )
    if "RSSDHCR" in rows:
        sheets["parent_id"] = "rssd:" + rows["RSSDHCR"]
    if "ESTINS" in rows:
        sheets["insured_share"] = np.where(rows["ESTINS"] == 0, np.nan, rows["ESTINS"] / 100)
    if "DEPINS" in rows:
        sheets["insured_deposits"] = sheets["insured_deposits"].replace(0, np.nan)
    buckets = {item: rows[item.fdic_name] for item in ITEMS if item.fdic_name in rows}
    return {"balance_sheets": sheets, **holdings(rows, bank_id, rows["REPDTE"], buckets)}


def _failures(rows: Rows) -> Tables:
    rows.skip(rows["restype"] == "assistance", "a bank that was assisted, not closed")
    rows.skip_blank(rows["cert"].isna(), "no certificate number")
    failures = rows.table(
        cert=rows["cert"],
        closing_date=rows["closing_date"],
        bank_name=rows["bank_name"],
        cost=THOUSAND * rows["cost"],
        total_assets=THOUSAND * rows["qbfasset"],
        resolution_type=rows["restype1"],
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
        *(optional(name, TEXT) for name in ("STALP", "BKCLASS", "NAMEHCR")),
        optional("RSSDHCR", SERIAL),
        optional("ESTINS", RATE),
        *(
            optional(name, WHOLE_AMOUNT)
            for name in ("LIAB", "EQTOT", *AMOUNTS.values())
            if name != "ASSET"
        ),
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
        optional("restype1", TEXT),
        optional("cost", WHOLE_AMOUNT),
        optional("qbfasset", WHOLE_AMOUNT),
        optional("acquiring_institution", TEXT),
    ),
    _failures,
)
