"""Each input table in its own columns, as ``inspect`` prints it, in any country's style."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fairpremia.sources.layouts import plain_reports
from fairpremia.sources.layouts.coupons import reject_off_cycle
from fairpremia.sources.layouts.spacing import note_if_not_daily
from fairpremia.sources.refusal import shown
from fairpremia.sources.tabular import layout, units
from fairpremia.sources.tabular.layout import Field, Kind, Layout, Tables
from fairpremia.sources.tabular.rows import Rows
from fairpremia.tables import INPUT_TABLES
from fairpremia.tables.declarations import Column, Table

Columns = dict[str, Any]

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("bank_id", "security_id", "company_id", "parent_id"), layout.IDENTIFIER),
    **dict.fromkeys(("bid", "ask"), layout.BOND_PRICE),
    **dict.fromkeys(("total_return", "price_return", "insured_share"), layout.RATE),
    **dict.fromkeys(("maturity_years", "rate_bp", "split_factor"), layout.NUMBER),
    **dict.fromkeys(
        ("total_assets", "total_liabilities", "equity", "tier1_capital"), layout.POSITIVE_AMOUNT
    ),
    **dict.fromkeys(("market_value", "price", "shares_outstanding"), layout.POSITIVE_AMOUNT),
    "cert": layout.SERIAL,
    "ticker": layout.TICKER,
    "curve_date": layout.DATE_OR_MONTH,
}
_DATED_BY_PERIOD = {"municipal_yields", "balance_sheets", "holdings"}
_WITH_AMOUNTS = {"balance_sheets", "holdings", "equity_daily", "bank_failures"}
_NEEDED_AS_A_COLUMN = {"market_value"}
_WITH_A_DEFAULT = {("zero_yields", "source"), ("company_links", "first_date")}
_EARLIEST = np.datetime64("1900-01-01")
_LOWEST_BILL_PRICE = 50
_LOWEST_USUAL_PRICE = 2.5


def _field(table: Table, column: Column) -> Field:
    kind: Kind
    if column.name in _KINDS:
        kind = _KINDS[column.name]
    elif column.type == "DATE":
        by_period = column.name == "date" and table.name in _DATED_BY_PERIOD
        kind = layout.DATE_OR_MONTH if by_period else layout.DATE
    elif column.type == "DOUBLE":
        kind = layout.RATE if column.name.endswith("_pct") else layout.AMOUNT
    elif column.type == "BOOLEAN":
        kind = layout.FLAG
    else:
        kind = layout.WORD if column.allowed else layout.TEXT
    has_default = (table.name, column.name) in _WITH_A_DEFAULT
    required = (column.required and not has_default) or column.name in _NEEDED_AS_A_COLUMN
    other = plain_reports.OTHER_HEADINGS.get(table.name, {}).get(column.name)
    return Field(f"{column.name}|{other}" if other else column.name, kind, required)


def _securities(rows: Rows) -> Columns:
    if "quote_date" in rows:
        reference = rows["quote_date"]
    else:
        reference = np.where(
            np.isnat(rows["issue_date"]), np.datetime64("today"), rows["issue_date"]
        )
    is_bill = rows["kind"] == "bill"
    coupon = units.coupon_in_percent(rows, "coupon_pct")
    years_ahead = {"maturity_date": 95, "call_date": 50, "issue_date": 5, "first_coupon_date": 5}
    days = {
        n: rows.dates_near(n, reference, years) for n, years in years_ahead.items() if n in rows
    }
    if "first_coupon_date" in days:
        reject_off_cycle(rows, coupon, days["first_coupon_date"], days["maturity_date"])
    return {"coupon_pct": np.where(is_bill & np.isnan(coupon), 0, coupon), **days}


def _prices(rows: Rows) -> Columns:
    rows.reject(
        (rows["bid"] > 0) & (rows["bid"] <= rows["ask"]) & (rows["ask"] < _LOWEST_USUAL_PRICE),
        lambda row: f"ask {rows['ask'][row]:g} is too low; prices are per 100 of face value",
    )
    return {}


def _quotes(rows: Rows) -> Columns:
    terms = _securities(rows)
    is_short = terms["maturity_date"] - rows["quote_date"] <= np.timedelta64(400, "D")
    rows.reject(
        (rows["kind"] == "bill") & is_short & (rows["bid"] < _LOWEST_BILL_PRICE),
        lambda row: f"bid {rows['bid'][row]:g} looks like a discount rate; give the price per 100",
    )
    return terms | _prices(rows)


def _zero_yields(rows: Rows) -> Columns:
    rate = _rate(rows, "zero_rate_pct", rows["curve_date"], rows["maturity_years"])
    return rate | {"source": rows["source"].fillna("plain")}


def _rate(rows: Rows, name: str, days: np.ndarray, years: np.ndarray | float) -> Columns:
    rows.skip_blank(np.isnan(rows[name]), "no rate, as on a holiday")
    return {name: units.rate_in_percent(rows, name, days, years)}


def _equity(rows: Rows) -> Columns:
    rows.skip_blank(np.isnan(rows["market_value"]) & np.isnan(rows["price"]), "no price")
    note_if_not_daily(rows, rows["bank_id"], rows["date"])
    returns = (name for name in ("total_return", "price_return") if name in rows)
    return {name: units.return_as_fraction(rows, name) for name in returns}


def _holdings(rows: Rows) -> Columns:
    years = rows["maturity_years"]
    return {"maturity_years": np.where((rows["kind"] == "cash") & np.isnan(years), 0, years)}


def _links(rows: Rows) -> Columns:
    return {"first_date": np.where(np.isnat(rows["first_date"]), _EARLIEST, rows["first_date"])}


_ADJUSTMENTS: dict[str, Callable[[Rows], Columns]] = {
    "treasury_quotes": _quotes,
    "treasury_issues": _securities,
    "treasury_prices": _prices,
    "zero_yields": _zero_yields,
    "bill_rates": lambda rows: _rate(rows, "discount_rate_pct", rows["date"], 0.25),
    "municipal_yields": lambda rows: _rate(
        rows, "par_yield_pct", rows["date"], rows["maturity_years"]
    ),
    "equity_daily": _equity,
    "holdings": _holdings,
    "company_links": _links,
}
_FINISHED_APART = {
    "balance_sheets": plain_reports.balance_sheets,
    "bank_failures": plain_reports.bank_failures,
}


def _convert(table: Table, rows: Rows) -> Tables:
    header = rows.header
    others = [p for p, cell in enumerate(header.cells) if p not in header.used and cell.strip()]
    if others:
        rows.note(f"columns not read: {shown(', '.join(map(header.heading, others)), 200)}")
    columns = {name: rows[name] for name in table.names if name in rows}
    if adjust := _ADJUSTMENTS.get(table.name):
        columns |= adjust(rows)
    if finish := _FINISHED_APART.get(table.name):
        return finish(rows, columns)
    return {table.name: rows.table(**columns)}


def _layout(table: Table) -> Layout:
    fields = (
        *(_field(table, column) for column in table.columns),
        *plain_reports.OTHER_FIELDS.get(table.name, ()),
    )
    if table.name == "balance_sheets":
        fields = plain_reports.needing_one_figure(fields)
    return Layout(
        f"plain {table.name}",
        fields,
        partial(_convert, table),
        american=False,
        amounts_in=1 if table.name in _WITH_AMOUNTS else None,
        version=2 if table.name in _FINISHED_APART else 1,
    )


LAYOUTS = tuple(map(_layout, INPUT_TABLES.values()))
