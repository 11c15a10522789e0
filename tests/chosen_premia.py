"""A warehouse whose premia the test chooses, written without running any estimator."""

import numpy as np
import pandas as pd

from fairpremia.settings import Settings
from fairpremia.settings.loading import result_settings
from fairpremia.warehouse import versions
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import connect
from fairpremia.warehouse.schema import create_schema
from tests.stored_inputs import store_inputs


def premium(bank_id, premium_bp=None, **columns):
    """One row of ``premia``. Without a premium or a shortfall, the bank lacks data."""
    if premium_bp is not None:
        outcome = {"status": "ok", "premium_bp": premium_bp}
    elif "shortfall_ratio" in columns:
        outcome = {"status": "insolvent", "reason": "capital is gone"}
    else:
        outcome = {"status": "insufficient_data", "reason": "no holdings are reported"}
    usual = {"as_of": "2022-12-31", "estimator": "mcculloch_1981", "bank_name": bank_id.title()}
    sizes = {"total_assets": 1.1e9, "liabilities": 1e9}
    return {"bank_id": bank_id, **usual, **sizes, **outcome, **columns}


def publish(folder, premia, **inputs):
    """Add a version that holds ``premia``, and one file with rows for the input tables named."""
    home = Home.at(folder)
    home.create()
    is_new = not home.warehouse.exists()
    with connect(home.warehouse) as connection:
        if is_new:
            create_schema(connection)
        number = versions.begin_version(connection)
        _insert(connection, "premia", pd.DataFrame(premia).assign(unit=number))
        store_inputs(connection, number, {f"/private/{number}/chosen.csv": inputs})
        versions.close_spans(connection, number)
        versions.hold_units(connection, number, [np.array([number])])
        recipe = versions.Recipe(
            versions.inputs_of(connection, number), (), (), result_settings(Settings()), "0+test"
        )
        versions.record_recipe(connection, number, recipe)
    return home


def _insert(connection, table, frame):
    connection.register("new_rows", frame)
    connection.execute(f"INSERT INTO store.{table} BY NAME FROM new_rows")
