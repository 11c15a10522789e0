"""A faulty estimator must never reach the published file."""

import pandas as pd
import pytest

from fairpremia.errors import AuditError
from tests.small_inputs import QUICK, write_restatement
from tests.tasks.extra_steps import add_step_that_returns

SOUND = {
    "bank_id": "new",
    "as_of": pd.Timestamp("2022-12-31"),
    "estimator": "mcculloch_1981",
    "premium_bp": 3.0,
    "status": "ok",
}


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        ({"premium_bp": -1.0}, "premium_bp -1 is negative"),
        ({"premium_bp": float("inf")}, "premium_bp inf is not finite"),
        ({"premium_bp": float("nan")}, "the status is ok but premium_bp is missing"),
        ({"status": "not_converged", "reason": "stuck"}, "not_converged but premium_bp is 3"),
        ({"status": "insolvent", "premium_bp": None}, "every status but ok has a reason"),
        ({"lower_bp": 4.0}, "the premium is below its interval"),
        ({"bank_id": "long"}, "each key has one row"),
        ({}, "joins bank_risk"),
    ],
)
def test_a_failed_audit_publishes_nothing(published, tmp_path, monkeypatch, fault, complaint):
    before = published.home.warehouse.read_bytes()
    add_step_that_returns(SOUND | fault, monkeypatch)

    with pytest.raises(AuditError, match=complaint):
        published.run(write_restatement(tmp_path / "restated.csv"), **QUICK)

    assert published.home.warehouse.read_bytes() == before


def test_the_run_after_a_failed_audit_succeeds(published, tmp_path, monkeypatch):
    restated = write_restatement(tmp_path / "restated.csv")
    add_step_that_returns(SOUND | {"premium_bp": -1.0}, monkeypatch)
    with pytest.raises(AuditError):
        published.run(restated, **QUICK)

    monkeypatch.undo()

    assert published.run(restated, **QUICK).version == 2


def test_inputs_and_results_both_leave_a_record(published):
    checked = published.sql("SELECT DISTINCT stage, table_name FROM validations WHERE success")
    assert {
        ("input", "zero_yields"),
        ("input", "balance_sheets"),
        ("input", "holdings"),
        ("result", "premia"),
        ("result", "zero_curves"),
    } <= set(checked.itertuples(index=False, name=None))
