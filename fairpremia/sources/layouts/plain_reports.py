"""Plain balance sheets and failures, whose columns may also go by the FDIC's field names."""

from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from fairpremia.sources.files.grid import matches
from fairpremia.sources.layouts import fdic
from fairpremia.sources.layouts.call_reports import BUCKETS, Report
from fairpremia.sources.layouts.share_counts import with_split_factors
from fairpremia.sources.refusal import Refusal
from fairpremia.sources.tabular.layout import AMOUNT, SERIAL, Field, Tables, heading_key, optional
from fairpremia.sources.tabular.rows import Rows

OTHER_HEADINGS = {
    "balance_sheets": fdic.AMOUNTS | fdic.TEXTS,
    "bank_failures": {"bank_name": "name", "resolution_type": "restype"},
}
OTHER_FIELDS = {
    "balance_sheets": (
        fdic.ESTINS,
        optional("RSSDHCR", SERIAL),
        *(optional(bucket.fdic_name, AMOUNT) for bucket in BUCKETS),
    )
}
_TOTALS = ("assets", "totalassets", "liabilities", "totalliabilities")
_LARGEST_SHARE = 1.5
"""The FDIC's own estimates of the insured share pass 1 now and then."""


def needing_one_figure(fields: tuple[Field, ...]) -> tuple[Field, ...]:
    """A file without total assets may add any other column to a balance sheet."""
    others = "|".join(field.name for field in fields if not field.required)
    return tuple(
        replace(field, required=True, unless=others) if field.name == "total_assets" else field
        for field in fields
    )


def balance_sheets(rows: Rows, columns: dict[str, Any]) -> Tables:
    _refuse_misnamed_totals(rows)
    buckets = {bucket: rows[bucket.fdic_name] for bucket in BUCKETS if bucket.fdic_name in rows}
    by_fdic_name = (
        heading_key(rows.headings(name)[0]) == heading_key(field)
        for name, field in fdic.AMOUNTS.items()
        if name in rows
    )
    if buckets or any(by_fdic_name):
        rows.note(
            "amounts are read in whole currency units, as in every plain file; with the headings "
            "CERT and REPDTE they would be the FDIC's thousands of dollars"
        )
    if "total_assets" in rows and "equity" in rows:
        reported, implied = rows["total_liabilities"], rows["total_assets"] - rows["equity"]
        columns["total_liabilities"] = np.where(np.isnan(reported), implied, reported)
    if "insured_share" in rows or "ESTINS" in rows:
        columns["insured_share"] = _insured_share(rows)
    if "RSSDHCR" in rows:
        columns["parent_id"] = rows["parent_id"].fillna("rssd:" + rows["RSSDHCR"])
    figures = {name: columns.pop(name) for name in fdic.AMOUNTS if name in columns}
    tables = Report(figures, buckets).tables(rows, **columns)
    return {**tables, "balance_sheets": with_split_factors(rows, tables["balance_sheets"])}


def bank_failures(rows: Rows, columns: dict[str, Any]) -> Tables:
    fdic.skip_assistance(rows, rows["resolution_type"])
    return {"bank_failures": rows.table(**columns)}


def _insured_share(rows: Rows) -> np.ndarray:
    share = rows["insured_share"] / np.where(rows.marked("insured_share"), 100, 1)
    rows.reject(
        share > _LARGEST_SHARE,
        lambda row: f"insured_share {share[row]:g} is above 1; write 60% or 0.6, not 60",
    )
    return np.where(np.isnan(share), fdic.insured_share(rows), share)


def _refuse_misnamed_totals(rows: Rows) -> None:
    """A file may bring only some columns, but one that misnames a total was meant to bring it."""
    header = rows.header
    absent = [name for name in ("total_assets", "total_liabilities") if name not in rows]
    if not absent or (absent == ["total_liabilities"] and "equity" in rows):
        return
    adds_other_amounts = len(absent) == 2 and any(name in rows for name in fdic.AMOUNTS)
    for position, heading in enumerate(header.cells):
        if position in header.used or not heading_key(heading):
            continue
        is_like_a_total = get_close_matches(heading_key(heading), _TOTALS, cutoff=0.75)
        has_figures = matches(rows.block.column(position), r"^\W*\d[\d.,' ]*$").any()
        if has_figures and (is_like_a_total or not adds_other_amounts):
            raise Refusal(
                f"line {header.line} has the column {header.heading(position)}, which is not "
                f"known, and no {' or '.join(absent)}. Rename it if that is what it holds, and "
                "otherwise remove it."
            )
