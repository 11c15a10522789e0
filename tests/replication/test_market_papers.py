import math
from collections import Counter

import pandas as pd
import pytest

from fairpremia.replication import dms1995, duansimonato2002
from fairpremia.replication.duansimonato2002_study import (
    PAPER_REPLICATIONS,
    QUICK_REPLICATIONS,
    run_study,
)
from fairpremia.replication.evidence import Evidence

pytestmark = pytest.mark.xdist_group("duan_simonato_study")

SIZES = [QUICK_REPLICATIONS, pytest.param(PAPER_REPLICATIONS, marks=pytest.mark.full_size)]


@pytest.fixture(scope="module")
def evidence(real_data):
    rates = pd.read_csv(real_data / "rates" / "DTB3.csv", parse_dates=[0], na_values=".")
    return Evidence(bill_rates=rates.set_axis(["date", "discount_rate_pct"], axis=1).dropna())


def verdicts(checks, table):
    assert not [check for check in checks if check.is_surprise]
    assert len({(check.table, check.item) for check in checks}) == len(checks)
    return Counter(check.verdict for check in checks if check.table == table)


def test_the_1995_papers_arithmetic():
    assert verdicts(dms1995.checks(Evidence()), "Table 2")["reproduced"] == 16 + 4


def test_the_1995_papers_v_is_a_deviation_of_levels(evidence):
    checks = [check for check in dms1995.checks(evidence) if ": v, percent" in check.item]
    for check, of_changes in zip(checks[:3], (1.38, 3.71, 1.21), strict=True):
        assert abs(check.ours - check.printed) < abs(of_changes - check.printed) / 5


def test_citicorps_values_and_premia():
    checks = duansimonato2002.checks(Evidence())
    assert verdicts(checks, "Table 2") == {"reproduced": 1, "differs": 35, "not_checkable": 72}
    assert set(verdicts(checks, "Table 1")) == {"not_checkable"}


def test_the_2002_papers_rate_volatility(evidence):
    checks = duansimonato2002.checks(evidence)
    assert verdicts(checks, "Table 1")["differs"] == 27
    q = [check.ours for check in checks if check.item.endswith(": q")]
    assert (round(min(q), 2), round(max(q), 2)) == (0.38, 0.52)


def test_too_few_bill_rates_check_nothing(evidence):
    recent = Evidence(bill_rates=evidence.bill_rates.tail(300))
    assert set(verdicts(duansimonato2002.checks(recent), "Table 1")) == {"not_checkable"}
    assert "differs" not in verdicts(dms1995.checks(recent), "Table 2")


@pytest.mark.parametrize("replications", SIZES)
def test_the_monte_carlo_study(replications):
    checks = duansimonato2002.checks(Evidence(full_size=replications == PAPER_REPLICATIONS))
    assert verdicts(checks, "Table 4")["reproduced"] >= 2 + 12 + 12


@pytest.mark.parametrize("replications", SIZES)
def test_coverage_against_an_independent_implementation(replications):
    study, tolerance = run_study(replications), 0.05 * math.sqrt(PAPER_REPLICATIONS / replications)
    for form, expected in (("two_step", [0.82, 0.95, 0.90]), ("joint_hessian", [0.95, 0.95, 0.91])):
        found = study.coverage(0.95, form)[["phi_v", "psi", "premium_bp"]]
        assert list(found) == pytest.approx(expected, abs=tolerance)
    failures = {form: errors["psi"].isna().mean() for form, errors in study.standard_errors.items()}
    assert failures == {"two_step": 0, "joint_hessian": pytest.approx(0.19, abs=tolerance)}
    assert study.q.mean() == pytest.approx(0.60, abs=tolerance)
