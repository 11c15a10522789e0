"""The FDIC's BankFind financials, and its failed banks. Both are in thousands of dollars."""

import numpy as np
import pandas as pd

from fairpremia.sources.layouts.call_reports import BUCKETS, THOUSAND, Formulas
from fairpremia.sources.layouts.companions import Split, borrow
from fairpremia.sources.layouts.formulas import item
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
    "total_liabilities": "LIAB",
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
"""The FDIC's field for each amount of ``balance_sheets`` that has one."""
TEXTS = {
    "bank_name": "NAME|NAMEFULL",
    "state": "STALP",
    "bank_class": "BKCLASS",
    "parent_name": "NAMEHCR",
}
FORMULAS = Formulas(
    {name: item(field) for name, field in AMOUNTS.items()}
    | {
        "total_liabilities": item("LIAB") | item("ASSET") - (item("EQTOT") | item("EQ")),
        "equity": item("EQ") | item("EQTOT"),
        "foreign_deposits": item("DEPFOR") | item("DEP") - item("DEPDOM"),
    },
    {bucket: item(bucket.fdic_name) for bucket in BUCKETS},
)
ESTINS = optional("ESTINS", RATE)
_ASSISTANCE = ("assistance", "a/a", "obam")
"""RESTYPE, or the codes of RESTYPE1 that mean the same."""


def _has_half_a_holding(items: frozenset[str]) -> bool:
    return any(items & whole and whole - items for whole in FORMULAS.holdings)


_SPLIT = Split("CERT", "REPDTE", tuple(FORMULAS.holdings), _has_half_a_holding)


def insured_share(rows: Rows) -> np.ndarray:
    return _estimated(rows["ESTINS"]) / 100


def _estimated(values: np.ndarray) -> np.ndarray:
    """The FDIC writes 0 where it has no estimate of insured deposits."""
    return np.where(values == 0, np.nan, values)


def _financials(rows: Rows) -> Tables:
    borrowed = borrow(rows, _SPLIT)
    items = {name: rows[name] for name in FORMULAS.fields if name in rows} | borrowed.items
    if "DEPINS" in items:
        items["DEPINS"] = _estimated(items["DEPINS"])
    report = FORMULAS.apply(items, THOUSAND)
    if "ESTINS" in rows:
        report.figures["insured_share"] = insured_share(rows)
    _empty_foreign_branches(rows, report.figures)
    report.name_what_is_lacking(rows, rows["REPDTE"], FORMULAS.given_by(borrowed.fields))
    texts = {name: headings.partition("|")[0] for name, headings in TEXTS.items()}
    return report.tables(
        rows,
        bank_id=("rssd:" + rows["RSSDID"]).fillna("cert:" + rows["CERT"]),
        date=rows["REPDTE"],
        cert=rows["CERT"],
        report_form="call_report",
        parent_id=rows.if_present("rssd:" + rows["RSSDHCR"], "RSSDHCR"),
        **{name: rows[field] for name, field in texts.items() if field in rows},
    )


def _empty_foreign_branches(rows: Rows, figures: dict[str, np.ndarray]) -> None:
    """Such a branch has no capital of its own, and would otherwise rank first, as insolvent."""
    is_branch = (rows["LIAB"] == rows["ASSET"]) & np.isnan(figures.get("equity", np.nan))
    if is_branch.any():
        figures["total_liabilities"][is_branch] = np.nan
        rows.note(
            "liabilities are left empty where they equal assets and no equity is reported, as for "
            "a foreign bank's branch"
        )


def skip_assistance(rows: Rows, resolution: pd.Series) -> None:
    is_assistance = resolution.str.lower().isin(_ASSISTANCE)
    rows.skip(is_assistance, "a bank that was assisted, not closed")


def _failures(rows: Rows) -> Tables:
    skip_assistance(rows, rows["restype"].fillna(rows["restype1"]))
    rows.skip_blank(rows["cert"].isna(), "no certificate number")
    failures = rows.table(
        cert=rows["cert"],
        closing_date=rows["closing_date"],
        bank_name=rows.if_present(rows["bank_name"], "bank_name"),
        cost=rows.if_present(THOUSAND * rows["cost"], "cost"),
        total_assets=rows.if_present(THOUSAND * rows["qbfasset"], "qbfasset"),
        resolution_type=rows.if_present(rows["restype1"], "restype1"),
    )
    return {"bank_failures": failures}


_OTHERS = (
    *(optional(name, WHOLE_AMOUNT) for name in FORMULAS.fields if name != "ASSET"),
    ESTINS,
    optional("RSSDID|FED_RSSD", SERIAL),
    optional("RSSDHCR", SERIAL),
    *(optional(headings, TEXT) for headings in TEXTS.values()),
)
FINANCIALS = Layout(
    "FDIC financials",
    (
        Field("CERT", SERIAL),
        Field("REPDTE|RISDATE", DATE_OR_MONTH),
        Field("ASSET", WHOLE_AMOUNT, unless="|".join(field.name for field in _OTHERS)),
        *_OTHERS,
    ),
    _financials,
    amounts_in=THOUSAND,
    version=2,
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
    amounts_in=THOUSAND,
    version=2,
)
