"""Call reports by item code, in thousands: one row a bank and date, with any of the items.

WRDS and the Chicago Fed deliver such tables, and the FFIEC's own files are brought to this shape.
"""

import numpy as np

from fairpremia.sources.layouts.call_reports import THOUSAND
from fairpremia.sources.layouts.companions import Split, borrow
from fairpremia.sources.layouts.ffiec_items import FORMULAS, ITEMS, LIMIT
from fairpremia.sources.tabular.layout import (
    DATE_OR_MONTH,
    SERIAL,
    TEXT,
    WHOLE_AMOUNT,
    Field,
    Layout,
    Tables,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_CONFIDENTIAL = frozenset({"conf"})
_LIMIT_RAISED = np.datetime64("2009-09-01")
_FORM_031_ONLY = {"RCFD", "RCFN", "RCFA"}
_TEXTS = {
    "bank_name": optional("Financial Institution Name|RSSD9017", TEXT),
    "cert": optional("FDIC Certificate Number|RSSD9050", SERIAL),
    "state": optional("Financial Institution State|RSSD9200", TEXT),
}


def _prefixes(items: frozenset[str]) -> set[str]:
    return {name[:4] for name in items}


_SPLIT = Split(
    "IDRSSD",
    "date",
    (*(each.fields - {LIMIT} for each in FORMULAS.figures.values()), *FORMULAS.holdings),
    lambda items: len(_prefixes(items)) == 1,
)


def _convert(rows: Rows) -> Tables:
    own = {name: rows[name] for name in ITEMS if name in rows}
    if _prefixes(frozenset(own)) <= _FORM_031_ONLY:
        is_blank = np.isnan(list(own.values())).all(axis=0)
        rows.skip_blank(is_blank, "a bank without foreign offices, whose items are RCON")
    borrowed = borrow(rows, _SPLIT)
    items = own | borrowed.items
    _check_offices(rows, items)
    limit = np.where(rows["date"] < _LIMIT_RAISED, 100, 250)
    report = FORMULAS.apply(items | {LIMIT: limit}, THOUSAND)
    if "deposits_over_limit" in report.figures:
        report.figures["deposits_over_limit"] = report.figures["deposits_over_limit"].clip(0)
    report.name_what_is_lacking(rows, rows["date"], FORMULAS.given_by(borrowed.fields | {LIMIT}))
    return report.tables(
        rows,
        bank_id="rssd:" + rows["IDRSSD"],
        date=rows["date"],
        report_form="call_report",
        parent_id=rows.if_present("rssd:" + rows["RSSD9348"], "RSSD9348"),
        **{name: rows[field.name] for name, field in _TEXTS.items() if field.name in rows},
    )


def _check_offices(rows: Rows, items: dict[str, np.ndarray]) -> None:
    """A table of one prefix has total assets for only some of the banks."""
    for here, other, whose in (("RCON", "RCFD", "with"), ("RCFD", "RCON", "without")):
        if f"{here}2170" in items and f"{other}2170" not in items:
            rows.reject(
                np.isnan(items[f"{here}2170"]),
                f"{here}2170 is blank: a bank {whose} foreign offices reports its total assets as "
                f"{other}2170. Add that column, or put its table in the same folder",
            )
    if {"RCFD2170", "RCON2200"} <= items.keys() and "RCFN2200" not in items:
        rows.note("without RCFN2200, deposits are those of the domestic offices")


LAYOUT = Layout(
    "FFIEC call reports",
    (
        Field("IDRSSD|RSSD9001", SERIAL),
        Field("date|RSSD9999|report_date|reporting_period_end_date", DATE_OR_MONTH),
        *_TEXTS.values(),
        optional("RSSD9348", SERIAL),
        Field("RCON2170", WHOLE_AMOUNT, missing=_CONFIDENTIAL, unless="|".join(ITEMS)),
        *(optional(name, WHOLE_AMOUNT, _CONFIDENTIAL) for name in ITEMS if name != "RCON2170"),
    ),
    _convert,
    amounts_in=THOUSAND,
    version=2,
)
HEADINGS = {key: field.name for field in LAYOUT.fields for key in field.keys}
"""The field that each known heading, as a `heading_key`, stands for."""
