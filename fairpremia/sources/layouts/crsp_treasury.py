"""CRSP's Treasury database, daily or monthly: issues and quotes, joined or apart."""

from typing import Any

import numpy as np

from fairpremia.sources.layouts.coupons import reject_off_cycle
from fairpremia.sources.tabular import units
from fairpremia.sources.tabular.layout import (
    BOND_PRICE,
    DATE,
    NUMBER,
    RATE,
    VENDOR_IDENTIFIER,
    Field,
    Layout,
    Tables,
    optional,
)
from fairpremia.sources.tabular.rows import Rows

_KINDS = {
    **dict.fromkeys((1, 5), "bond"),
    **dict.fromkeys((2, 3, 6, 7), "note"),
    **dict.fromkeys((4, 8), "bill"),
    **dict.fromkeys((11, 12), "indexed"),
}
_UNUSUAL = 9

_ID = Field("kytreasno|kytreasno_x|treasno|kycrspid|kycrspid_x|crspid|tcusip", VENDOR_IDENTIFIER)
_TERMS = (
    Field("tmatdt", DATE),
    Field("tcouprt", RATE),
    Field("itype", NUMBER),
    optional("tdatdt", DATE),
    optional("tfcpdt", DATE),
    optional("tfcaldt", DATE),
    optional("tnippy", NUMBER),
    optional("itax", NUMBER),
    optional("iflwr", NUMBER),
)
_PRICES = (
    Field("caldt|mcaldt", DATE),
    Field("tdbid|tmbid|tdnomprc|tmnomprc", BOND_PRICE),
    Field("tdask|tmask|tdnomprc|tmnomprc", BOND_PRICE),
)


def _terms(rows: Rows, reference: np.ndarray) -> dict[str, Any]:
    """Nothing is taken from IWHY or IYMCN, which were filled in with hindsight."""
    code, coupon = rows["itype"], units.coupon_in_percent(rows, "tcouprt")
    payments = rows["tnippy"]
    is_odd = (code == _UNUSUAL) | ((coupon > 0) & (payments != 2) & ~np.isnan(payments))
    rows.skip(is_odd, "an issue with unusual terms (ITYPE 9, or coupons not twice a year)")
    kind = rows.table(code=code)["code"].map(_KINDS).astype("str")
    rows.reject(kind.isna(), lambda row: f"ITYPE {code[row]:g} is not a known type of issue")
    years_ahead = {"tmatdt": 95, "tdatdt": 5, "tfcpdt": 5, "tfcaldt": 50}
    days = {
        n: rows.dates_near(n, reference, years) for n, years in years_ahead.items() if n in rows
    }
    if "tfcpdt" in days:
        reject_off_cycle(rows, coupon, days["tfcpdt"], days["tmatdt"])
    return {
        "kind": kind,
        "coupon_pct": np.where((kind == "bill") & np.isnan(coupon), 0, coupon),
        "maturity_date": days["tmatdt"],
        "issue_date": days.get("tdatdt"),
        "first_coupon_date": days.get("tfcpdt"),
        "call_date": days.get("tfcaldt"),
        "flower": rows.if_present(rows["iflwr"] > 1, "iflwr"),
        "tax_exempt": rows.if_present(rows["itax"] > 1, "itax"),
    }


def _prices(rows: Rows) -> dict[str, Any]:
    """Where only one side is known, CRSP stores the other as its negative, or as zero."""
    bid, ask = (np.where(rows[name] > 0, rows[name], np.nan) for name in ("tdbid", "tdask"))
    rows.skip_blank(np.isnan(bid) & np.isnan(ask), "no price")
    return {
        "quote_date": rows["caldt"],
        "bid": np.where(np.isnan(bid), ask, bid),
        "ask": np.where(np.isnan(ask), bid, ask),
    }


def _joined(rows: Rows) -> Tables:
    columns = _terms(rows, rows["caldt"]) | _prices(rows)
    return {"treasury_quotes": rows.table(security_id=rows["kytreasno"], **columns)}


def _issues(rows: Rows) -> Tables:
    issued = np.where(np.isnat(rows["tdatdt"]), rows["tmatdt"], rows["tdatdt"])
    return {"treasury_issues": rows.table(security_id=rows["kytreasno"], **_terms(rows, issued))}


def _quotes(rows: Rows) -> Tables:
    return {"treasury_prices": rows.table(security_id=rows["kytreasno"], **_prices(rows))}


JOINED = Layout("CRSP Treasury", (_ID, *_PRICES, *_TERMS), _joined, version=2)
ISSUES = Layout("CRSP Treasury issues", (_ID, *_TERMS), _issues, version=2)
QUOTES = Layout("CRSP Treasury quotes", (_ID, *_PRICES), _quotes)
