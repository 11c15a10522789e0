"""A whole estimator in one module: its settings, its own table and its step.

It charges a flat rate on each unit of leverage.
"""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from fairpremia.settings.section import Section
from fairpremia.tables.common import AS_OF, BANK_ID
from fairpremia.tables.declarations import Table, number
from fairpremia.tasks.fingerprints import row_digests
from fairpremia.tasks.steps.balance_sheets import balance_sheets_at
from fairpremia.tasks.work import Batch, Frames, Step, Workspace


class ToySettings(Section):
    rate_bp: float = 1.0
    """The premium for each unit of leverage."""


TABLES = (
    Table(
        "toy_leverage",
        "The leverage of one bank at one date.",
        ("bank_id", "as_of"),
        (BANK_ID, AS_OF, number("leverage", "Assets over equity.", low=1)),
    ),
)


def plan(workspace: Workspace, as_of: date) -> Iterator[Batch]:
    columns = ["bank_id", "bank_name", "total_assets", "total_liabilities"]
    banks, settings = balance_sheets_at(workspace, as_of)[columns], workspace.settings.toy
    units = workspace.units(row_digests(banks), as_of, settings)
    if (missing := workspace.claim(units)).any():
        banks = banks.assign(unit=units, as_of=as_of)[missing]
        yield Batch(price, {"banks": banks, "settings": settings})


def price(banks: pd.DataFrame, settings: ToySettings) -> Frames:
    banks = banks.rename(columns={"total_liabilities": "liabilities"})
    leverage = banks["total_assets"] / (banks["total_assets"] - banks["liabilities"])
    premia = banks.assign(estimator="toy", status="ok", premium_bp=settings.rate_bp * leverage)
    own = banks[["unit", "bank_id", "as_of"]].assign(leverage=leverage)
    return {"premia": premia, "toy_leverage": own}


STEP = Step(
    "Toy",
    plan,
    reads=(
        "balance_sheets",
        "rejected_reports",
    ),
    writes=("premia", "toy_leverage"),
)
