"""Price each bank's own holdings by each estimator that gives this step a pricer.

A bank at a date is one unit for each estimator's row of ``premia``, and one for ``bank_risk``.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fairpremia.estimators import Estimator
from fairpremia.models.arrays import Bools, Ints
from fairpremia.models.instruments import MortgageTerms
from fairpremia.models.portfolios.positions import Books, Curves, Positions, positions_of
from fairpremia.models.portfolios.results import BankPremia, Texts, add_note
from fairpremia.tasks.fingerprints import mix
from fairpremia.tasks.steps.portfolios.books import books_at, digests_of
from fairpremia.tasks.steps.portfolios.pricers import Banks, Pricer, pricer_at
from fairpremia.tasks.work import Batch, Frames, Step, Workspace
from fairpremia.vocabulary import Status
from fairpremia.warehouse.doubts import ABOVE_LIABILITIES
from fairpremia.warehouse.marking import curves_at, mortgage_terms

BANKS_A_BATCH = 10_000
"""Each batch simulates the date's paths again, which costs as much as pricing 2,000 banks."""

_RISK = "bank_risk"


@dataclass(frozen=True)
class Basis:
    """What all the banks of a date are priced on."""

    as_of: date
    curves: Curves
    mortgage: MortgageTerms
    target_premium: float
    pricers: Mapping[Estimator, Pricer]


def plan(workspace: Workspace, as_of: date) -> Iterator[Batch]:
    if not len(books := books_at(workspace, as_of)):
        return
    marked_from = workspace.settings.capital.marked_from
    basis = Basis(
        as_of,
        curves_at(workspace.query, as_of, marked_from),
        mortgage_terms(workspace.settings.holdings),
        workspace.settings.capital.target_premium_bp / 1e4,
        {each: pricer_at(workspace, as_of, make) for each, make in workspace.pricers.items()},
    )
    if basis.curves.current is not None and marked_from and marked_from > as_of:
        workspace.say(
            f"Holdings are not marked at dates before capital.marked_from, {marked_from}: "
            "that curve was not yet known."
        )
    if basis.curves.lacking:
        workspace.say(
            "No bank was priced from its holdings at {count} of {n_dates} dates. At the last of "
            "them, {last}.",
            detail=basis.curves.lacking,
        )
    if basis.curves.bought_on is not None and books.sheets["afs_fair_value"].isna().any():
        workspace.say(
            "Marked losses are overstated for banks that do not report their securities "
            "available for sale, whose loss is in book equity already. See bank_risk.note."
        )
    for pricer in basis.pricers.values():
        yield from pricer.plan_fits(workspace, books)
    yield from _plan_banks(workspace, books, basis)


def _plan_banks(workspace: Workspace, books: Books, basis: Basis) -> Iterator[Batch]:
    units = _units(workspace, books, basis)
    missing = {rows: workspace.claim(ids) for rows, ids in units.items()}
    needed = np.flatnonzero(np.any(list(missing.values()), axis=0))
    for first in range(0, len(needed), BANKS_A_BATCH):
        banks = needed[first : first + BANKS_A_BATCH]
        arguments = {
            "books": books.take(banks),
            "basis": basis,
            "units": {rows: ids[banks] for rows, ids in units.items()},
            "missing": {rows: wanted[banks] for rows, wanted in missing.items()},
        }
        yield Batch(price_banks, arguments)


def _units(workspace: Workspace, books: Books, basis: Basis) -> dict[str, Ints]:
    own = workspace.units(digests_of(books), "holdings", basis.as_of, basis.curves, basis.mortgage)
    units = {_RISK: workspace.units(own, _RISK, basis.target_premium)}
    for estimator, pricer in basis.pricers.items():
        units[estimator] = workspace.units(mix(own, pricer.digests(books)), estimator)
        units[_RISK] = mix(units[_RISK], units[estimator])
    return units


def price_banks(
    books: Books, basis: Basis, units: Mapping[str, Ints], missing: Mapping[str, Bools]
) -> Frames:
    """``units`` and ``missing`` have an entry for ``bank_risk``, and one for each estimator."""
    positions = positions_of(books, basis.curves, basis.mortgage)
    names = books.sheets[["bank_id", "bank_name", "ticker"]]
    names = names.mask(names == "").assign(as_of=pd.Timestamp(basis.as_of))
    risk = pd.concat([names.drop(columns="ticker"), positions.risk], axis=1)
    premia = []
    for estimator, pricer in basis.pricers.items():
        result = _price(positions, pricer, basis.target_premium)
        if pricer.capital_column:
            risk[pricer.capital_column] = result.adequate_capital
        rows = names.assign(
            unit=units[estimator], estimator=str(estimator), **_premium_columns(risk, result)
        )
        premia.append(rows[missing[estimator]])
    has_sheet = risk["total_assets"].notna()
    return {
        "premia": pd.concat(premia, ignore_index=True),
        _RISK: risk.assign(unit=units[_RISK])[missing[_RISK] & has_sheet],
    }


def _price(positions: Positions, pricer: Pricer, target_premium: float) -> BankPremia:
    """An insolvent bank has no premium, but it is worth knowing what capital it would need."""
    risk, banks = positions.risk, positions.measurable
    sound = risk["status"] == Status.OK
    measured = Banks(
        positions.portfolios.select(banks),
        risk["capital_ratio"].where(sound, 0).to_numpy()[banks],
        risk["duration_gap_years"].to_numpy()[banks],
    )
    result = BankPremia.blank(len(risk))
    if banks.size:
        result.put(banks, pricer.price(measured, target_premium))
    return result


def _premium_columns(risk: pd.DataFrame, result: BankPremia) -> dict[str, np.ndarray | pd.Series]:
    sound = (risk["status"] == Status.OK).to_numpy()
    priced = sound & (result.status == Status.OK)
    notes: Texts = np.where(priced, result.note, np.array(None))
    add_note(notes, priced & (result.premium > 1), ABOVE_LIABILITIES)
    has_verdict = priced | (risk["status"] == Status.INSOLVENT).to_numpy()
    cautions = risk["note"].where(has_verdict)
    for caution, banks in cautions.groupby(cautions).indices.items():
        add_note(notes, banks, caution)
    return {
        "premium_bp": np.where(priced, 1e4 * result.premium, np.nan),
        "lower_bp": np.where(priced, 1e4 * result.lower, np.nan),
        "upper_bp": np.where(priced, 1e4 * result.upper, np.nan),
        "failure_rate": np.where(priced, result.failure_rate, np.nan),
        "status": np.where(sound, result.status, risk["status"]),
        "reason": np.where(sound, result.reason, risk["reason"]),
        "note": notes,
        "total_assets": risk["total_assets"],
        "liabilities": risk["liabilities"],
        "shortfall_ratio": risk["shortfall"] / risk["liabilities"],
    }


STEP = Step(
    "Banks' holdings",
    plan,
    reads=(
        "balance_sheets",
        "holdings",
        "rejected_reports",
        "equity_daily",
        "municipal_yields",
        "zero_curves",
        "ach_fits",
    ),
    writes=("premia", "bank_risk", "lane_golen_components", "lane_golen_loadings"),
)
