"""Holding companies' consolidated statements, form FR Y-9C, in thousands of dollars."""

import numpy as np

from fairpremia.sources.layouts.call_reports import THOUSAND, Formulas
from fairpremia.sources.layouts.formulas import ZERO, item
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

_ASSETS = "BHCK2170"
_SHARES = "BHCK3459"
_FORMULAS = Formulas(
    {
        "total_assets": item(_ASSETS),
        "total_liabilities": item("BHCK2948")
        | item(_ASSETS) - (item("BHCKG105") | item("BHCK3210")),
        "preferred": item("BHCK3283"),
        "equity": item("BHCK3210") | item("BHCKG105"),
        "deposits": item("BHDM6631")
        + item("BHDM6636")
        + (item("BHFN6631") + item("BHFN6636") | ZERO),
        "htm_cost": item("BHCK1754"),
        "htm_fair_value": item("BHCK1771"),
        "afs_fair_value": item("BHCK1773"),
    },
    {},
)


def _convert(rows: Rows) -> Tables:
    items = {name: rows[name] for name in _FORMULAS.fields if name in rows}
    is_blank = np.isnan(list(items.values())).all(axis=0)
    rows.skip_blank(is_blank, "a company that files another form, such as the FR Y-9SP")
    company = "rssd:" + rows["RSSD9001"]
    return _FORMULAS.apply(items, THOUSAND).tables(
        rows,
        bank_id=company,
        parent_id=company,
        date=rows["RSSD9999"],
        report_form="y9c",
        bank_name=rows.if_present(rows["RSSD9017"], "RSSD9017"),
        state=rows.if_present(rows["RSSD9200"], "RSSD9200"),
        shares_outstanding=rows.if_present(
            np.where(rows[_SHARES] == 0, np.nan, rows[_SHARES]), _SHARES
        ),
    )


LAYOUT = Layout(
    "FR Y-9C",
    (
        Field("RSSD9001|IDRSSD", SERIAL),
        Field("RSSD9999|date", DATE_OR_MONTH),
        *(Field(name, WHOLE_AMOUNT, required=name == _ASSETS) for name in _FORMULAS.fields),
        optional(_SHARES, WHOLE_AMOUNT),
        optional("RSSD9017|RSSD9010", TEXT),
        optional("RSSD9200", TEXT),
    ),
    _convert,
    amounts_in=THOUSAND,
)
