"""Price each listed bank at each date: ``premia``, ``structural_fits`` and ``disputed_rows``."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from itertools import compress
from typing import Protocol

import numpy as np
import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.estimators import Estimator
from fairpremia.models.listed.banks import Listed, Unpriced
from fairpremia.models.structural.summaries import size_class
from fairpremia.settings.market import MarketSettings
from fairpremia.tables.market import STRUCTURAL_FITS
from fairpremia.tables.premia import PREMIA
from fairpremia.tasks.fingerprints import digest
from fairpremia.tasks.steps.market.bills import BILL_TABLES, bills_to
from fairpremia.tasks.steps.market.outcomes import Row, failed
from fairpremia.tasks.steps.market.panel import PANEL_TABLES, CrossSection, cross_section
from fairpremia.tasks.work import Batch, Frames, Step, Work, Workspace
from fairpremia.vocabulary import Status


class Pricer(Protocol):
    """A dataclass of everything but the bank that an estimator's figures depend on at one date."""

    @property
    def market(self) -> MarketSettings: ...

    def price(self, banks: Sequence[Listed]) -> list[Row]: ...


Job = tuple[Listed | Unpriced, dict[Estimator, int]]
"""A bank, and the unit of each estimator that has yet to price it."""

_BANKS_PER_BATCH = 200


def plan(workspace: Workspace, as_of: date) -> Work:
    section = cross_section(workspace, as_of)
    _say_what_is_missing(workspace, section)
    if not section.banks:
        return
    pricers = {each: make(workspace, as_of) for each, make in workspace.pricers.items()}
    jobs = _claim(workspace, section, pricers)
    for start in range(0, len(jobs), _BANKS_PER_BATCH):
        part = jobs[start : start + _BANKS_PER_BATCH]
        yield Batch(price_banks, {"as_of": as_of, "pricers": pricers, "jobs": part})

    disputes = {workspace.unit("dispute", each): each for each in section.disputes}
    if new := dict(compress(disputes.items(), workspace.claim(disputes))):
        yield {"disputed_rows": pd.DataFrame({"unit": u, **asdict(new[u])} for u in new)}


def _claim(
    workspace: Workspace, section: CrossSection, pricers: dict[Estimator, Pricer]
) -> list[Job]:
    digests = np.array([digest(bank) for bank in section.banks])
    jobs: list[Job] = [(bank, {}) for bank in section.banks]
    for estimator, pricer in pricers.items():
        units = workspace.units(digests, estimator, pricer)
        for i in np.flatnonzero(workspace.claim(units)):
            jobs[i][1][estimator] = int(units[i])
    return [job for job in jobs if job[1]]


def _say_what_is_missing(workspace: Workspace, section: CrossSection) -> None:
    if section.disputes:
        workspace.say(
            "Some market values are out of scale with their balance sheets, probably through an "
            "error of units, and were not priced. The table quarantine lists them."
        )
    elif not any(isinstance(bank, Listed) for bank in section.banks):
        workspace.say_if_always(
            f"No bank was priced by {', '.join(workspace.pricers)}: no bank has both daily share "
            "prices and a balance sheet at the dates of this run."
        )
        return
    users = [Estimator.DMS_1995]
    if workspace.settings.duan_simonato.rate_source == "bill_rates":
        users.append(Estimator.DUAN_SIMONATO_2002)
    needing = [each for each in users if each in workspace.estimators]
    if needing and not len(bills_to(workspace, "bill_rates", section.as_of).days):
        workspace.say(
            f"No bank was priced by {' or '.join(needing)}, for lack of daily three-month bill "
            "rates up to {last}. `fairpremia download fred` fetches them.",
            detail=str(section.as_of),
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


STEP = Step(
    "Listed banks",
    plan,
    reads=(*PANEL_TABLES, *BILL_TABLES),
    writes=("premia", "structural_fits", "disputed_rows"),
)
