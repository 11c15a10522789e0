"""Step 1 of Duan and Simonato at each date: the table ``vasicek_fits``."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import pandas as pd

from fairpremia.errors import EstimationError
from fairpremia.estimators import Estimator
from fairpremia.models.structural.bonds import ShortRate
from fairpremia.settings.market import DuanSimonatoSettings
from fairpremia.tasks.steps.market.bills import BILL_TABLES, BillHistory, bills_to, bills_to_fit
from fairpremia.tasks.work import Batch, Frames, Step, Workspace
from fairpremia.vocabulary import Status


def plan(workspace: Workspace, as_of: date) -> Iterator[Batch]:
    settings = workspace.settings.duan_simonato
    dms_needs_it = workspace.settings.dms.rate_volatility == "vasicek"
    users = {Estimator.DUAN_SIMONATO_2002, *([Estimator.DMS_1995] if dms_needs_it else [])}
    if users & workspace.estimators and len(bills_to(workspace, settings.rate_source, as_of).days):
        bills = bills_to_fit(workspace, as_of)
        unit = workspace.unit(as_of, bills, settings.min_mean_reversion, settings.rate_volatility)
        if workspace.claim([unit])[0]:
            yield Batch(
                fit_date, {"unit": unit, "as_of": as_of, "bills": bills, "settings": settings}
            )


def fit_date(unit: int, as_of: date, bills: BillHistory, settings: DuanSimonatoSettings) -> Frames:
    row = {"unit": unit, "as_of": as_of, "source": bills.source, **_row(as_of, bills, settings)}
    return {"vasicek_fits": pd.DataFrame([row])}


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


STEP = Step("Short-rate process", plan, reads=BILL_TABLES, writes=("vasicek_fits",))
