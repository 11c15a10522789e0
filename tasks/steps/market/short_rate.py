"""Step 1 of Duan and Simonato at each date: the table ``vasicek_fits``."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.models.structural.bonds import ShortRate
from fairpremia.settings.market import DuanSimonatoSettings
from fairpremia.tasks.steps.market.bills import BillHistory
from fairpremia.tasks.work import Batch, Frames, Step, Workspace
from fairpremia.vocabulary import Estimator, Status

_DATES_PER_BATCH = 40


def bills_to_fit(workspace: Workspace, as_of: date) -> BillHistory:
    settings = workspace.settings.duan_simonato
    history = BillHistory.read(workspace, settings.rate_source)
    return history.years_to(as_of, settings.rate_window_years)


def plan(workspace: Workspace) -> Iterator[Batch]:
    settings = workspace.settings.duan_simonato
    dms_needs_it = workspace.settings.dms.rate_volatility == "vasicek"
    users = {Estimator.DUAN_SIMONATO_2002, *([Estimator.DMS_1995] if dms_needs_it else [])}
    if not users & workspace.estimators:
        return
    if not len(BillHistory.read(workspace, settings.rate_source).days):
        return
    work = []
    for as_of in workspace.dates:
        bills = bills_to_fit(workspace, as_of)
        used = (settings.min_mean_reversion, settings.rate_volatility)
        unit = workspace.unit("vasicek", as_of, bills, used)
        if workspace.claim([unit])[0]:
            work.append((unit, as_of, bills))
    for start in range(0, len(work), _DATES_PER_BATCH):
        part = work[start : start + _DATES_PER_BATCH]
        yield Batch(
            f"{part[0][1]} to {part[-1][1]}", fit_dates, {"work": part, "settings": settings}
        )


def fit_dates(work: list[tuple[int, date, BillHistory]], settings: DuanSimonatoSettings) -> Frames:
    rows = [
        {"unit": unit, "as_of": as_of, "source": bills.source, **_row(as_of, bills, settings)}
        for unit, as_of, bills in work
    ]
    return {"vasicek_fits": pd.DataFrame(rows)}


def _row(as_of: date, bills: BillHistory, settings: DuanSimonatoSettings) -> dict[str, Any]:
    try:
        fit = bills.fit(as_of, settings)
    except EstimationError as error:
        return {"status": str(Status.INSUFFICIENT_DATA), "reason": str(error)}
    errors = zip(ShortRate._fields, fit.standard_errors, strict=True)
    return {
        "status": str(Status.OK),
        **fit.process._asdict(),
        **{f"{name}_se": error for name, error in errors},
        "q_at_floor": fit.q_at_floor,
        "log_likelihood": fit.log_likelihood,
        "first_date": bills.days[0].item(),
        "n_days": fit.n_changes,
    }


STEP = Step("Short-rate process", plan)
