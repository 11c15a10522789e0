"""From a call report's items to balance sheets and holdings, whoever named the items."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fairpremia.sources.layouts.formulas import Formula, Items
from fairpremia.sources.tabular.layout import Tables
from fairpremia.sources.tabular.rows import Rows

THOUSAND = 1000


@dataclass(frozen=True)
class Bucket:
    """One of a call report's amounts by remaining maturity or next repricing."""

    group: str
    fdic_name: str
    ffiec_codes: tuple[str, ...]
    """Today's code, then any that it replaced."""
    kind: str
    years: float

    @property
    def is_security(self) -> bool:
        return self.fdic_name.startswith("SC")


def _assets(group: str, prefix: str, first_code: int, kind: str) -> list[Bucket]:
    spans = {"3LES": 0.125, "3T12": 0.625, "1T3": 2, "3T5": 4, "5T15": 10, "OV15": 20}
    return [
        Bucket(group, prefix + span, (f"A{first_code + n}",), kind, years)
        for n, (span, years) in enumerate(spans.items())
    ]


def _time_deposits(group: str, suffix: str, first_code: int, before_2017: int) -> list[Bucket]:
    spans = {"3LES": 0.125, "3T12": 0.625, "1T3": 2, "OV3": 4}
    return [
        Bucket(
            group,
            f"CD{span}{suffix}",
            (f"HK{first_code + n:02}", f"A{before_2017 + n}"),
            "term_deposit",
            years,
        )
        for n, (span, years) in enumerate(spans.items())
    ]


BUCKETS = (
    *_assets("debt securities", "SCNM", 549, "par"),
    *_assets("mortgage pass-throughs", "SCPT", 555, "mortgage"),
    Bucket("other mortgage securities", "SCO3YLES", ("A561",), "par", 1.5),
    Bucket("other mortgage securities", "SCOOV3Y", ("A562",), "par", 6),
    *_assets("home loans", "LNRS", 564, "mortgage"),
    *_assets("other loans", "LNOT", 570, "amortized"),
    *_time_deposits("small time deposits", "S", 7, 579),
    *_time_deposits("large time deposits", "", 12, 584),
)

_UNINSURED = ("insured_deposits", "insured_share", "uninsured_deposits", "deposits_over_limit")
_EXPECTED = {
    **{
        name: (name,)
        for name in (
            *("total_liabilities", "htm_cost", "htm_fair_value", "tier1_capital", "net_income_ytd"),
            *("deposits", "core_deposits", "brokered_deposits", "cash", "fed_funds_sold"),
            *("securities", "loans", "home_loans", "construction_loans", "noncurrent_loans"),
            *("other_real_estate", "intangibles"),
        )
    },
    "uninsured deposits": _UNINSURED,
}
"""What the estimators use of a balance sheet, and the columns that can supply it."""


@dataclass(frozen=True)
class Formulas:
    """How one publisher's items make the columns of ``balance_sheets``, and the buckets."""

    figures: Mapping[str, Formula]
    buckets: Mapping[Bucket, Formula]

    @cached_property
    def holdings(self) -> list[frozenset[str]]:
        """The items of each holding: buckets of one kind and maturity are added up."""
        fields: dict[tuple[str, float], frozenset[str]] = defaultdict(frozenset)
        for bucket, formula in self.buckets.items():
            fields[bucket.kind, bucket.years] |= formula.fields
        return list(fields.values())

    @cached_property
    def fields(self) -> list[str]:
        formulas = (*self.figures.values(), *self.buckets.values())
        return list(dict.fromkeys(name for each in formulas for name in sorted(each.fields)))

    def apply(self, items: Items, unit: float) -> "Report":
        """What these items give, in whole currency units."""

        def amounts(formulas: Mapping[Any, Formula]) -> dict[Any, np.ndarray]:
            values = {name: formula.of(items) for name, formula in formulas.items()}
            return {name: unit * value for name, value in values.items() if value is not None}

        return Report(amounts(self.figures), amounts(self.buckets))

    def given_by(self, fields: Collection[str]) -> set[str | Bucket]:
        """The figures and buckets that a table with these items could give."""
        report = self.apply(dict.fromkeys(fields, np.zeros(1)), 1)
        return {*report.figures, *report.buckets}


@dataclass(frozen=True)
class Report:
    """One block of reports: only the figures and buckets that its file has."""

    figures: dict[str, np.ndarray]
    buckets: dict[Bucket, np.ndarray]

    def tables(self, rows: Rows, **identity: Any) -> Tables:
        """``identity`` has ``bank_id``, ``date`` and any other columns that are not amounts."""
        if "total_assets" in self.figures:
            rows.reject(np.isnan(self.figures["total_assets"]), "total_assets is missing")
        else:
            rows.note("there are no total assets, so it only adds to other files' balance sheets")
        tables = {"balance_sheets": rows.table(**identity, **self.figures)}
        if self.buckets:
            tables["holdings"] = self._holdings(rows, identity["bank_id"], identity["date"])
        return tables

    def _holdings(self, rows: Rows, bank_id: pd.Series, days: np.ndarray) -> pd.DataFrame:
        """Zeros are kept, so that a restatement to zero replaces the earlier figure."""
        holdings = sorted({(bucket.kind, bucket.years) for bucket in self.buckets})
        amount, securities = np.empty((2, len(rows), len(holdings)))
        for column, holding in enumerate(holdings):
            buckets = [each for each in self.buckets if (each.kind, each.years) == holding]
            parts = np.array([self.buckets[bucket] for bucket in buckets])
            lowest = np.fmin.reduce(parts)
            # A negative part must reach the row rules, and not vanish in a sum.
            amount[:, column] = np.where(lowest >= 0, np.nansum(parts, axis=0), lowest)
            securities[:, column] = np.nansum(parts[[b.is_security for b in buckets]], axis=0)
        kinds, years = zip(*holdings, strict=True)
        return rows.long_table(
            {"bank_id": bank_id, "date": days, "from_call_report": True},
            {"kind": kinds, "maturity_years": np.array(years, dtype=float)},
            {"amount": amount, "securities_amount": securities.clip(0)},
        )

    def name_what_is_lacking(
        self, rows: Rows, days: np.ndarray, elsewhere: Collection[str | Bucket] = ()
    ) -> None:
        """Note each group of items that no bank reports, at some or all of the file's dates.

        ``elsewhere`` is what the tables read with this one give.
        """
        reported = rows.context.decisions.setdefault("dates reported", defaultdict(set))
        kept = rows.kept & ~np.isnat(days)
        dates, date_of_row = np.unique(days[kept], return_inverse=True)
        reported["any"].update(dates.tolist())
        for name, values in (*self.figures.items(), *self.buckets.items()):
            counts = np.bincount(date_of_row[~np.isnan(values[kept])], minlength=len(dates))
            reported[name].update(dates[counts > 0].tolist())

        def lacking(names: Collection[str | Bucket]) -> frozenset[Any]:
            if any(name in elsewhere for name in names):
                return frozenset()
            return frozenset(reported["any"].difference(*(reported[name] for name in names)))

        def note(
            subject: str, gaps: Mapping[Any, frozenset[Any]], words: Callable[..., str]
        ) -> None:
            sentences = [
                f"no bank{_when(absent, reported['any'])} reports "
                + words([name for name in gaps if gaps[name] == absent])
                for absent in dict.fromkeys(gaps.values())
                if absent
            ]
            rows.context.remarks.revise(subject, "; ".join(sentences))

        if self.buckets or "total_assets" in self.figures:
            note("buckets", {bucket: lacking([bucket]) for bucket in BUCKETS}, _described)
        if "total_assets" in self.figures:
            note(
                "figures", {label: lacking(names) for label, names in _EXPECTED.items()}, ", ".join
            )


def _described(buckets: Sequence[Bucket]) -> str:
    if len(buckets) == len(BUCKETS):
        return "maturity buckets"
    groups = []
    for group in dict.fromkeys(bucket.group for bucket in buckets):
        members = [bucket for bucket in buckets if bucket.group == group]
        is_whole = len(members) == sum(bucket.group == group for bucket in BUCKETS)
        example = f"{members[0].fdic_name} or {members[0].ffiec_codes[0]}"
        groups.append(group if is_whole else f"some {group} (such as {example})")
    return f"the maturities of {', '.join(groups)}"


def _when(dates: Collection[Any], every_date: Collection[Any]) -> str:
    if len(dates) == len(every_date):
        return ""
    if len(dates) == 1:
        return f" at {min(dates)}"
    return f" at {len(dates)} dates from {min(dates)} to {max(dates)}"
