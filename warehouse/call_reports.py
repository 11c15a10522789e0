"""A date's banks as ``all_risk`` sees them: who can be priced, on what, and with which cautions.

The run, the stress tests, the calibration and the back-test all read reports through here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fairpremia.models.all_risk.reports import (
    GROUPS,
    CallReports,
    nearest_months,
    spread_over,
    usual_mixes,
)
from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.instruments import Instrument
from fairpremia.settings.portfolios import HoldingsSettings
from fairpremia.vocabulary import HOLDING_KINDS
from fairpremia.warehouse.balance_sheets import NOT_INSURED
from fairpremia.warehouse.reading import Query

Remark = tuple[Any, Any]
"""Which banks it is about, and one text for them all or one for each."""

REQUIRED = {
    "total_assets": "ASSET",
    "equity": "EQ",
    "deposits": "DEP",
    "core_deposits": "COREDEP",
    "tier1_capital": "RBCT1J",
    "net_income_ytd": "NETINC",
    "noncurrent_loans": "NCLNLS",
    "cash": "CHBAL",
    "securities": "SC",
    "loans": "LNLSGR",
}
"""Columns of ``balance_sheets``, with the FDIC's names for them."""
ZERO_IF_BLANK = {
    "home_loans": "LNRERES",
    "construction_loans": "LNRECONS",
    "fed_funds_sold": "FREPO",
    "brokered_deposits": "BRO",
    "other_real_estate": "ORE",
    "intangibles": "INTAN",
}
SHEET_COLUMNS = f"*, {NOT_INSURED} AS not_insured"
"""What to select for the functions here, from balance sheets that have a ``rejected_sheet``."""
LACKS = "the balance sheet lacks"
NOT_US = (
    "the shipped coefficients are fitted to US banks in dollars, and this bank is not known to be "
    "one"
)

_PARTLY_LISTED = (
    "the holdings are under a quarter, or over four times, its securities and loans, to which "
    "their maturities are applied; check that both are in one unit"
)
_MIX_YEARS = 3
_FEW_BANKS = 200
"""Up to this many, it is quicker to pick their rows out before any join."""
_HOLDINGS = f"""
    SELECT bank, held.date, list_position({list(HOLDING_KINDS)}, kind) - 1 AS kind, maturity_years,
           coalesce(from_call_report, false) AS is_bucket, amount,
           least(amount, coalesce(securities_amount,
                 CASE WHEN kind IN ('mortgage', 'amortized') THEN 0 ELSE amount END)) AS securities
    FROM (
        FROM holdings ANTI JOIN rejected_reports USING (bank_id, date)
        WHERE date BETWEEN $4 AND $5 AND (len($1) > {_FEW_BANKS} OR list_contains($1, bank_id))
    ) AS held
    JOIN (SELECT unnest($1::VARCHAR[]) AS bank_id, unnest($2::DATE[]) AS reported,
                 unnest($3::INTEGER[]) AS bank) USING (bank_id)
    WHERE amount > 0 AND kind NOT IN ('cash', 'term_deposit')
      AND held.date BETWEEN reported - to_years($6::INTEGER) AND reported
"""


@dataclass(frozen=True)
class BankReports:
    banks: pd.DataFrame
    """One row a bank: ``bank_id, bank_name, ticker, date, total_assets, liabilities``, the
    ``reason`` why it cannot be priced, and a ``note`` of each fallback used. Both may be null."""
    reports: CallReports
    """Those of `priced`, in its order."""

    @property
    def is_priced(self) -> Bools:
        return np.asarray(self.banks["reason"].isna())

    @property
    def priced(self) -> pd.DataFrame:
        return self.banks[self.is_priced].reset_index(drop=True)


def read_reports(
    query: Query,
    sheets: pd.DataFrame,
    settings: HoldingsSettings,
    *,
    refusals: Sequence[Remark] = (),
    cautions: Sequence[Remark] = (),
) -> BankReports:
    """Complete some rows of ``balance_sheets``, one a bank, with their holdings.

    ``refusals`` are further reasons not to price a bank, after its own, and ``cautions`` further
    notes.
    """
    sheets = sheets.reset_index(drop=True)
    reason = reasons_not_priced(sheets, refusals)
    priced = pd.isna(reason)
    usable = sheets[priced].reset_index(drop=True)
    notes: list[Remark] = []
    uninsured = _uninsured_deposits(usable, notes)
    instruments, securities, loans = _holdings(query, usable, settings, notes)
    reports = CallReports(
        **book_figures(usable),
        uninsured_deposits=uninsured,
        instruments=instruments,
        securities_held=securities,
        loans_held=loans,
    )
    notes += _blank_fields(usable)
    notes += [
        (np.asarray(banks)[priced], text if isinstance(text, str) else np.asarray(text)[priced])
        for banks, text in cautions
    ]
    note = np.full(len(sheets), None)
    note[priced] = _joined(len(usable), notes)
    banks = sheets[["bank_id", "bank_name", "ticker", "date", "total_assets"]].assign(
        liabilities=(sheets["total_assets"] - _equity(sheets)).clip(lower=0),
        reason=reason,
        note=note,
    )
    return BankReports(banks, reports)


def reasons_not_priced(sheets: pd.DataFrame, refusals: Sequence[Remark] = ()) -> np.ndarray:
    """For each balance sheet, the first reason that applies, or None."""
    equity = _equity(sheets)
    blank = sheets[list(REQUIRED)].isna().assign(equity=equity.isna()).to_numpy()
    patterns, pattern = np.unique(blank @ 2 ** np.arange(len(REQUIRED)), return_inverse=True)
    lacks = np.array([_lacks(bits) for bits in patterns.tolist()], dtype=object)[pattern]
    rules: list[Remark] = [
        (sheets["rejected_sheet"].notna(), sheets["rejected_sheet"]),
        (_is_holding_company(sheets), "a holding company is not insured; its banks are"),
        (sheets["not_insured"].notna(), sheets["not_insured"]),
        (sheets["total_assets"] <= 0, "the balance sheet shows no assets"),
        (blank.any(axis=1), lacks),
        (equity >= sheets["total_assets"], "the balance sheet shows no liabilities"),
        *refusals,
    ]
    reason = np.full(len(sheets), None)
    for banks, text in reversed(rules):
        reason = np.where(np.asarray(banks, dtype=bool), np.asarray(text, dtype=object), reason)
    return reason


def book_figures(sheets: pd.DataFrame) -> dict[str, Any]:
    """The fields of `CallReports` that need neither holdings nor uninsured deposits."""
    figure = {name: sheets[name].to_numpy(float) for name in REQUIRED}
    figure |= {name: sheets[name].fillna(0).to_numpy(float) for name in ZERO_IF_BLANK}
    same = "total_assets tier1_capital intangibles deposits core_deposits brokered_deposits"
    return {name: figure[name] for name in (*same.split(), "securities", "loans")} | {
        "equity": _equity(sheets).to_numpy(float),
        "annual_income": figure["net_income_ytd"] * 12 / sheets["date"].dt.month.to_numpy(),
        "cash": figure["cash"] + figure["fed_funds_sold"],
        "htm_cost": sheets["htm_cost"].to_numpy(float),
        "htm_fair_value": sheets["htm_fair_value"].to_numpy(float),
        "construction_loans": figure["construction_loans"],
        "troubled_assets": figure["noncurrent_loans"] + figure["other_real_estate"],
    }


def _is_holding_company(sheets: pd.DataFrame) -> pd.Series:
    """One that files a Y-9C, or that others name as their parent and that files no call report."""
    parents = sheets["parent_id"][sheets["parent_id"] != sheets["bank_id"]].dropna().unique()
    form = sheets["report_form"]
    is_parent = pd.Index(parents).get_indexer(sheets["bank_id"]) >= 0
    return (form == "y9c") | (form.isna() & is_parent)


def _equity(sheets: pd.DataFrame) -> pd.Series:
    return sheets["equity"].fillna(sheets["total_assets"] - sheets["total_liabilities"])


def _lacks(bits: int) -> str:
    names = [
        f"{name} ({field})" for i, (name, field) in enumerate(REQUIRED.items()) if bits >> i & 1
    ]
    return f"{LACKS} {', '.join(names)}"


def _blank_fields(sheets: pd.DataFrame) -> Iterator[Remark]:
    yield (
        (sheets["htm_cost"] - sheets["htm_fair_value"]).isna(),
        "no fair values (SCHA, SCHF), so securities are marked by the model",
    )
    for name, field in ZERO_IF_BLANK.items():
        yield sheets[name].isna(), f"{name} ({field}) is blank, and taken as 0"


def _uninsured_deposits(sheets: pd.DataFrame, notes: list[Remark]) -> Floats:
    """By the first rule that has its figures, and kept within total deposits."""
    deposits, foreign = sheets["deposits"], sheets["foreign_deposits"].fillna(0)
    reported = (
        (deposits - sheets["insured_deposits"].replace(0, np.nan))
        .fillna(deposits * (1 - sheets["insured_share"].replace(0, np.nan)))
        .fillna(foreign + sheets["uninsured_deposits"].where(sheets["uninsured_deposits"] > 0))
    )
    estimated = reported.fillna(foreign + sheets["deposits_over_limit"].clip(lower=0))
    uninsured = estimated.fillna(deposits - sheets["core_deposits"])
    notes += [
        (
            reported.isna() & estimated.notna(),
            "uninsured deposits are estimated from the accounts over the insured limit",
        ),
        (
            estimated.isna(),
            "no insured deposits (DEPINS, ESTINS), so the uninsured are taken as deposits less "
            "core deposits, which is too low",
        ),
        (uninsured < 0, "uninsured deposits come out below zero, and are taken as 0"),
        (uninsured > deposits, "uninsured deposits exceed deposits, and are taken as all of them"),
    ]
    return np.asarray(uninsured.clip(0, deposits), dtype=float)


def _holdings(
    query: Query, sheets: pd.DataFrame, settings: HoldingsSettings, notes: list[Remark]
) -> tuple[tuple[Instrument, ...], Floats, Floats]:
    """The instruments, and each bank's securities and loans divided among them."""
    held = _latest_holdings(query, sheets)
    bank = held["bank"].to_numpy()
    listed_on = np.array(sheets["date"], dtype="datetime64[D]")
    listed_on[bank] = held["date"].to_numpy()
    older = listed_on < sheets["date"].to_numpy()
    notes.append((older, "its maturities are those of " + listed_on.astype(str).astype(object)))

    terms = held.groupby(["kind", "maturity_years", "is_bucket"])
    own = [
        _instrument(HOLDING_KINDS[kind], years, is_bucket, settings)
        for kind, years, is_bucket in terms.size().index
    ]
    mixes = usual_mixes(settings.bucket_years, settings.other_mbs_years, settings.other_loans_kind)
    instruments = sorted({*own, *(each for mix in mixes for each in mix)})
    columns = {instrument: column for column, instrument in enumerate(instruments)}
    column = np.array([columns[each] for each in own], dtype=int)[terms.ngroup().to_numpy()]

    securities = held["securities"].to_numpy()
    loans = held["amount"].to_numpy() - securities
    on_homes = held["kind"].to_numpy() == HOLDING_KINDS.index("mortgage")
    home_loans = sheets["home_loans"].fillna(0)
    totals = (sheets["securities"], home_loans, sheets["loans"] - home_loans)
    listed = np.zeros((len(GROUPS), len(sheets), len(instruments)))
    # Amounts that share a cell are added in one order, whatever order the query gave them in.
    order = np.argsort(terms.ngroup().to_numpy(), kind="stable")
    for cells, amounts in zip(
        listed, (securities, loans * on_homes, loans * ~on_homes), strict=True
    ):
        np.add.at(cells, (bank[order], column[order]), amounts[order])

    with np.errstate(all="ignore"):
        covered = listed.sum(axis=(0, 2)) / (sheets["securities"] + sheets["loans"]).to_numpy()
    notes.append(((covered > 0) & ((covered < 0.25) | (covered > 4)) & ~older, _PARTLY_LISTED))

    spread, unlisted = [], np.zeros(len(sheets), dtype=int)
    for group, (total, cells, mix) in enumerate(zip(totals, listed, mixes, strict=True)):
        usual = np.array([mix.get(instrument, 0) for instrument in instruments], dtype=float)
        spread.append(spread_over(total.to_numpy(float), cells, usual))
        unlisted |= (~cells.any(axis=1) & (total.to_numpy() > 0)) << group
    for bits in np.unique(unlisted[unlisted > 0]).tolist():
        groups = " or ".join(name for group, name in enumerate(GROUPS) if bits >> group & 1)
        notes.append(
            (unlisted == bits, f"no maturities for {groups}, so a mean US bank's are used")
        )
    return tuple(instruments), spread[0], spread[1] + spread[2]


def _latest_holdings(query: Query, sheets: pd.DataFrame) -> pd.DataFrame:
    """Each bank's at its report's date, or else its latest whole set of the three years before."""

    def read(banks: pd.DataFrame, years: int) -> pd.DataFrame:
        days = banks["date"].to_numpy().astype("datetime64[D]")
        span = [(days.min() - 366 * years).item(), days.max().item()] if len(days) else [None] * 2
        chosen = [banks["bank_id"].tolist(), days.tolist(), banks.index.tolist()]
        return query(_HOLDINGS, [*chosen, *span, years])

    held = read(sheets, 0)
    lacking = sheets[~sheets.index.isin(held["bank"])]
    if lacking.empty:
        return held
    older = read(lacking, _MIX_YEARS)
    return pd.concat([held, older[older["date"] == older.groupby("bank")["date"].transform("max")]])


def _instrument(kind: str, years: float, is_bucket: bool, settings: HoldingsSettings) -> Instrument:
    """A call report's bucket is stored where the default settings put it, and priced where set."""
    if is_bucket:
        stored = HoldingsSettings()
        before, after = ((*s.bucket_years, *s.other_mbs_years) for s in (stored, settings))
        years = dict(zip(before, after, strict=True)).get(years, years)
        kind = settings.other_loans_kind if kind == stored.other_loans_kind else kind
    return Instrument(kind, int(nearest_months(np.array(years))))


def _joined(n_banks: int, notes: Sequence[Remark]) -> np.ndarray:
    joined = np.full(n_banks, "", dtype=object)
    for banks, text in notes:
        chosen = np.asarray(banks, dtype=bool)
        joined[chosen] += "; " + (text if isinstance(text, str) else text[chosen])
    return np.array([text[2:] or None for text in joined], dtype=object)
