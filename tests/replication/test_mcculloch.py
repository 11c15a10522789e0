"""What follows from the printed parameters. With the yields: tasks/steps/test_mcculloch_real.py."""

from collections import Counter

import pytest

from fairpremia.replication import mcculloch1981, mcculloch1985
from fairpremia.replication.evidence import Evidence
from tests.models.mcculloch.simulated import flat_history, flat_rates


def test_1981_holds_but_for_two_misprints_and_five_readings_of_graphs():
    checks = list(mcculloch1981.checks(Evidence()))
    reproduced = Counter(check.table for check in checks if check.verdict == "reproduced")
    assert reproduced == {"Table 10.1": 5, "Table 10.3": 156, "Table 10.4": 156, "Text": 23}
    differences = {check.printed: check.ours for check in checks if check.verdict == "differs"}
    assert (differences.pop(2.45), differences.pop(54.7)) == pytest.approx((2.38, 52.05), abs=0.005)
    assert set(differences) == {2, 34, 14, 51, 0.34}
    assert not any(check.is_surprise for check in checks)


def test_1985_holds():
    checks = list(mcculloch1985.checks(Evidence()))
    reproduced = Counter(check.table for check in checks if check.verdict == "reproduced")
    assert reproduced == {"Table 2": 150, "Table 3": 150, "Text": 18}
    assert not any(check.verdict == "differs" for check in checks)


@pytest.mark.parametrize("paper", [mcculloch1981, mcculloch1985])
def test_curves_of_other_years_are_no_evidence(paper):
    checks = list(paper.checks(Evidence(flat_history(flat_rates(100, seed=1)))))
    assert checks == list(paper.checks(Evidence()))
    assert all(check.reason for check in checks if check.verdict == "not_checkable")
    assert len({(check.table, check.item) for check in checks}) == len(checks)


def test_figures_without_data():
    figures = mcculloch1981.figures(Evidence())
    assert list(figures) == [f"mcculloch_1981_figure10_{n}" for n in range(1, 9)]
    premia = figures["mcculloch_1981_figure10_7"].axes[0]
    [at_7_pct] = [line for line in premia.lines if line.get_label() == "7%"]
    assert dict(at_7_pct.get_xydata())[1] == pytest.approx(0.139, abs=0.0005)
    legend = figures["mcculloch_1981_figure10_3"].axes[0].get_legend()
    labels = [text.get_text() for text in legend.get_texts()]
    assert labels == ["amortized, printed", "discount, printed", "par, printed"]
    assert mcculloch1985.figures(Evidence()) == {}
