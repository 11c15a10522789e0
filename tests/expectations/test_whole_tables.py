"""Each check of whole tables, with its fault injected into a copy of the demo's warehouse."""

import pytest

from fairpremia.errors import AuditError
from fairpremia.expectations import audit
from fairpremia.expectations.invariants import INVARIANTS
from fairpremia.expectations.outcomes import Severity
from fairpremia.warehouse.draft import open_scratch_copy
from fairpremia.warehouse.reading import scalar

pytestmark = pytest.mark.xdist_group("sample")


def one(table, where="true"):
    return f"rowid = (SELECT max(rowid) FROM store.{table} WHERE {where})"


def change(table, assignments, where="true"):
    return f"UPDATE store.{table} SET {assignments} WHERE {one(table, where)}"


def lose(table, where="true"):
    return f"DELETE FROM store.{table} WHERE {one(table, where)}"


def lose_bank(estimator):
    bank = f"SELECT max(bank_id) FROM premia WHERE estimator = '{estimator}' AND status = 'ok'"
    return f"DELETE FROM store.premia WHERE bank_id = ({bank})"


BY_1985, BY_DMS = (f"estimator = '{e}' AND status = 'ok'" for e in ("mcculloch_1985", "dms_1995"))
BY_ALL = "estimator = 'all_risk' AND status = 'ok'"
FAULTS = [
    ("each estimator of holdings", lose_bank("mcculloch_1985")),
    ("each estimator of holdings", lose("premia", BY_1985)),
    ("each estimator of share prices", lose_bank("dms_1995")),
    ("each estimator of share prices", lose("premia", BY_DMS)),
    ("the run asked for", change("premia", "as_of = as_of - 1")),
    ("above all of the liabilities", change("premia", "premium_bp = 260708, note = NULL", BY_1985)),
    ("has model banks", "DELETE FROM store.premium_grid WHERE estimator = 'mcculloch_1981'"),
    ("tabulated exactly", "DELETE FROM store.zero_curves WHERE curve_date = '2024-12-31'"),
    ("joins its balance sheet", change("bank_risk", "total_assets = 1000 * total_assets")),
    ("joins its balance sheet", change("bank_risk", "bank_id = 'nobody'")),
    ("joins bank_risk", lose("bank_risk", "status = 'ok'")),
    ("joins bank_risk", change("premia", "liabilities = 1", BY_1985)),
    ("joins structural_fits", lose("structural_fits", "status = 'ok'")),
    ("joins structural_fits", change("premia", "premium_bp = premium_bp + 1", BY_DMS)),
    ("add up to the file's rows", "UPDATE input_files SET n_read = n_read - 1 WHERE file_id = 1"),
    ("day's bond_residuals", lose("bond_residuals")),
    ("add up to structural_fits", change("insurer_exposure", "liability = 1.001 * liability")),
    ("add up to structural_fits", lose("insurer_exposure")),
    ("has a row by all_risk", lose("premia", BY_ALL)),
    ("add up to the premium by all_risk", lose("all_risk_parts")),
    ("add up to the premium by all_risk", change("all_risk_parts", "run_bp = run_bp + 0.001")),
    ("mean loss on a bank", lose("risk_charges")),
    ("mean loss on a bank", change("risk_charges", "expected_loss = 1.001 * expected_loss")),
    ("risk charges add up", lose("fund_risk")),
    ("risk charges add up", change("fund_risk", "n_banks = n_banks - 1")),
    ("risk charges add up", change("fund_risk", "risk_charge = 1.001 * risk_charge")),
    ("the fund's expected loss", change("fund_risk", "credit_loss = 1.001 * credit_loss")),
    ("rise with their probability", change("fund_losses", "loss = 0")),
    ("rise with their probability", change("fund_risk", "loss_99 = 1.001 * loss_99")),
    ("exactly where it has one in premia", lose("fair_premia")),
    ("exactly where it has one in premia", lose_bank("all_risk")),
    ("add up to the fair premium", change("fair_premia", "risk_charge_bp = NULL", BY_ALL)),
    ("add up to the fair premium", change("fair_premia", "fair_premium_amount = 1", BY_ALL)),
    ("add up to the fair premium", change("fair_premia", "estimator = 'dms_1995'", BY_ALL)),
    ("add up to the fair premium", change("risk_charges", "risk_charge = risk_charge + 1")),
    ("the ranks run", change("fair_premia", "rank = NULL", BY_ALL)),
    ("is in banks", lose("banks")),
    ("fit within their balance sheet", change("bank_risk", "holdings_share = NULL")),
    ("holdings have a balance sheet", change("premia", "total_assets = NULL", BY_1985)),
    (
        "agree in their units",
        change("premia", "reason = 'why'", BY_DMS)
        + "; INSERT INTO store.disputed_rows BY NAME SELECT 'why' AS reason, max(unit) AS unit "
        "FROM store.premia",
    ),
    ("its security's terms", change("bond_residuals", "kind = NULL")),
]


@pytest.fixture(scope="module")
def warehouse(demo):
    with open_scratch_copy(demo.home) as connection:
        yield connection


@pytest.fixture
def tampered(warehouse):
    warehouse.begin()
    yield warehouse
    warehouse.rollback()


def invariant_called(words):
    (invariant,) = (each for each in INVARIANTS if words in each.description)
    return invariant


def test_every_invariant_has_a_fault_here_and_a_record_of_holding(demo):
    assert {invariant_called(words) for words, _ in FAULTS} == set(INVARIANTS)
    recorded = demo.sql("SELECT description FROM validations WHERE success AND n_checked > 0")
    assert {each.description for each in INVARIANTS} <= set(recorded["description"])


@pytest.mark.parametrize(("words", "fault"), FAULTS, ids=[words for words, _ in FAULTS])
def test_a_fault_is_caught(tampered, monkeypatch, words, fault):
    invariant = invariant_called(words)
    monkeypatch.setattr(audit, "_checks", lambda scope: [audit._whole_table(scope, invariant)])
    tampered.execute(fault)

    if invariant.severity is Severity.CRITICAL:
        with pytest.raises(AuditError, match=f"{words}.* The first is at "):
            audit.audit_results(tampered, 1)
    else:
        audit.audit_results(tampered, 1)
        failed = "SELECT list(description) FROM validations WHERE NOT success"
        assert scalar(tampered, failed) == [invariant.description]
