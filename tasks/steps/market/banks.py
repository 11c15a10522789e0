"""Price each listed bank at each date: ``premia``, ``structural_fits`` and ``disputed_rows``."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.models.listed.banks import Listed, Unpriced
from fairpremia.models.structural.summaries import size_class
from fairpremia.tables.market import STRUCTURAL_FITS
from fairpremia.tables.premia import PREMIA
from fairpremia.tasks.fingerprints import digest
from fairpremia.tasks.steps.market.bills import BillHistory, MarketYear
from fairpremia.tasks.steps.market.equations import Dms, RonnVerma
from fairpremia.tasks.steps.market.maximum_likelihood import DuanSimonato
from fairpremia.tasks.steps.market.outcomes import Row, failed
from fairpremia.tasks.steps.market.panel import CrossSection, Dispute, cross_sections
from fairpremia.tasks.steps.market.short_rate import bills_to_fit
from fairpremia.tasks.work import Batch, Frames, Step, Workspace
from fairpremia.vocabulary import MARKET_ESTIMATORS, Estimator, Status

Pricer = RonnVerma | Dms | DuanSimonato
"""Holds everything but the bank that an estimator's figures depend on at one date."""
Job = tuple[Listed | Unpriced, dict[Estimator, int]]
"""A bank, and the unit of each estimator that has yet to price it."""

_BANKS_PER_BATCH = 200


def plan(workspace: Workspace) -> Iterator[Batch]:
    estimators = [each for each in MARKET_ESTIMATORS if each in workspace.estimators]
    if not estimators:
        return
    sections = [section for section in cross_sections(workspace) if section.banks]
    _say_what_is_missing(workspace, estimators, sections)
    for section in sections:
        pricers = {each: _pricer(workspace, each, section.as_of) for each in estimators}
        jobs = _claim(workspace, section, pricers)
        for start in range(0, len(jobs), _BANKS_PER_BATCH):
            part = jobs[start : start + _BANKS_PER_BATCH]
            arguments = {"as_of": section.as_of, "pricers": pricers, "jobs": part}
            yield Batch(f"{len(part)} banks at {section.as_of}", price_banks, arguments)

    disputes = {workspace.unit("dispute", each): each for s in sections for each in s.disputes}
    is_new = workspace.claim(disputes)
    if new := {
        unit: each for (unit, each), keep in zip(disputes.items(), is_new, strict=True) if keep
    }:
        yield Batch("probable unit errors", list_disputes, {"disputes": new})


def _pricer(workspace: Workspace, estimator: Estimator, as_of: date) -> Pricer:
    settings = workspace.settings
    if estimator == Estimator.DUAN_SIMONATO_2002:
        bills = bills_to_fit(workspace, as_of)
        return DuanSimonato(as_of, bills, settings.market, settings.duan_simonato)
    year = MarketYear.of(BillHistory.read(workspace, "bill_rates"), as_of)
    if estimator == Estimator.RONN_VERMA_1986:
        return RonnVerma(year, settings.market, settings.ronn_verma)
    vasicek = None
    if settings.dms.rate_volatility == "vasicek":
        vasicek = (bills_to_fit(workspace, as_of), settings.duan_simonato)
    return Dms(year, settings.market, settings.dms, vasicek)


def _claim(
    workspace: Workspace, section: CrossSection, pricers: dict[Estimator, Pricer]
) -> list[Job]:
    digests = np.array([digest(bank) for bank in section.banks])
    jobs: list[Job] = [(bank, {}) for bank in section.banks]
    for estimator, pricer in pricers.items():
        units = workspace.units(digests, "listed banks", estimator, pricer)
        for i in np.flatnonzero(workspace.claim(units)):
            jobs[i][1][estimator] = int(units[i])
    return [job for job in jobs if job[1]]


def _say_what_is_missing(
    workspace: Workspace, estimators: list[Estimator], sections: list[CrossSection]
) -> None:
    if any(section.disputes for section in sections):
        workspace.say(
            "Some market values are out of scale with their balance sheets, probably through an "
            "error of units, and were not priced. The table quarantine lists them."
        )
    elif not any(isinstance(bank, Listed) for section in sections for bank in section.banks):
        if workspace.dates:
            workspace.say(
                f"No bank was priced by {', '.join(estimators)}: no bank has both daily share "
                "prices and a balance sheet at the dates of this run."
            )
        return
    needing = [each for each in estimators if each != Estimator.RONN_VERMA_1986]
    if workspace.settings.duan_simonato.rate_source != "bill_rates":
        needing = [each for each in needing if each != Estimator.DUAN_SIMONATO_2002]
    if needing and not len(BillHistory.read(workspace, "bill_rates").days):
        workspace.say(
            f"No bank was priced by {' or '.join(needing)}, for lack of daily three-month bill "
            "rates. `fairpremia download fred` fetches them."
        )


def price_banks(as_of: date, pricers: dict[Estimator, Pricer], jobs: list[Job]) -> Frames:
    rows = []
    for estimator, pricer in pricers.items():
        due = [(bank, units[estimator]) for bank, units in jobs if estimator in units]
        outcomes = iter(_outcomes(pricer, [bank for bank, _ in due if isinstance(bank, Listed)]))
        for bank, unit in due:
            if isinstance(bank, Listed):
                outcome = next(outcomes)
                if outcome["status"] == Status.OK:
                    outcome["note"] = "; ".join((*outcome.get("notes", ()), *bank.notes)) or None
            else:
                outcome = failed(Status.INSUFFICIENT_DATA, bank.reason)
            key = {"unit": unit, "as_of": as_of, "estimator": str(estimator)}
            rows.append(key | _description(bank, as_of, pricer) | outcome)
    frame = pd.DataFrame(rows)
    return {table.name: frame.filter(["unit", *table.names]) for table in (PREMIA, STRUCTURAL_FITS)}


def _outcomes(pricer: Pricer, banks: Sequence[Listed]) -> list[Row]:
    try:
        return pricer.price(banks) if banks else []
    except EstimationError as error:
        return [failed(Status.INSUFFICIENT_DATA, str(error)) for _ in banks]


def _description(entry: Listed | Unpriced, as_of: date, pricer: Pricer) -> Row:
    bank, limits = entry.bank, (pricer.market.small_below, pricer.market.large_above)
    row = vars(bank) | {"liabilities": bank.debt}
    if not math.isnan(bank.total_assets):
        row["size_class"] = size_class(bank.total_assets, as_of.year, *limits)
    return row


def list_disputes(disputes: dict[int, Dispute]) -> Frames:
    rows = [{"unit": unit, **asdict(dispute)} for unit, dispute in disputes.items()]
    return {"disputed_rows": pd.DataFrame(rows)}


STEP = Step("Listed banks", plan)
