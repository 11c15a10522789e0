from collections import Counter

import numpy as np
import pytest

from fairpremia.replication import lanegolen1981
from fairpremia.replication.evidence import Evidence
from fairpremia.settings.inputs import InputSettings
from fairpremia.tasks.evidence import read_evidence
from tests.models.lane_golen.markets import two_factor_history

pytestmark = pytest.mark.xdist_group("lanegolen_replication")


@pytest.fixture(scope="module")
def evidence(real_data):
    return read_evidence([real_data / "rates" / "zeroyld1.txt"], InputSettings(), False)


@pytest.fixture(scope="module")
def checks(evidence):
    return list(lanegolen1981.checks(evidence))


@pytest.mark.parametrize(
    ("table", "verdicts"),
    [
        ("Table 15.1", {"reproduced": 2, "differs": 13}),
        ("Table 15.5, at the printed means", {"reproduced": 22}),
        ("Table 15.7", {"reproduced": 19, "differs": 7, "not_checkable": 16}),
        ("Tables 15.4-15.5", {"reproduced": 3, "differs": 4}),
        ("Tables 15.6-15.7", {"reproduced": 6, "differs": 1}),
    ],
)
def test_shares_spreads_and_premia_against_the_papers_own_error(checks, table, verdicts):
    assert Counter(check.verdict for check in checks if check.table == table) == verdicts


def test_a_premiums_tolerance_is_the_error_of_700_normal_paths():
    cells = lanegolen1981.Cells.printed(6, 7)
    draws = np.random.default_rng(1).normal(cells.mean("5", 3), cells.implied_sd("5"), (2000, 700))
    premia = np.maximum(-draws, 0).mean(axis=1)
    assert cells.premium_error("5", 3) == pytest.approx(1.96 * premia.std(), rel=0.05)


def test_capital_grows_at_the_printed_rate(checks):
    slopes = [check for check in checks if "per point" in check.item]
    assert [check.ours for check in slopes] == pytest.approx([1.063, 1.062], abs=0.002)


def test_what_differs_does_so_in_the_recorded_way(checks):
    assert not [check for check in checks if check.is_surprise]
    arma = [c.ours / c.printed for c in checks if c.table == "Table 15.5" and c.ours is not None]
    assert 1 <= min(arma) <= max(arma) <= 3.2


def test_the_figure_has_the_starting_curve_and_three_quartiles(evidence):
    [figure] = lanegolen1981.figures(evidence).values()
    start, low, _, high = (line.get_ydata() for line in figure.axes[0].lines)
    assert (len(start), len(low)) == (150, 138)
    assert low[23] > high[23]  # The worse path has the higher two-year yield.


def test_without_the_yields_every_figure_is_listed_as_not_checkable():
    checks = list(lanegolen1981.checks(Evidence()))
    assert Counter(check.verdict for check in checks) == {"not_checkable": 254}
    assert lanegolen1981.figures(Evidence()) == {}


def test_other_curves_than_the_papers_are_a_surprise():
    checks = lanegolen1981.checks(Evidence(two_factor_history(first="1960-01")))
    assert "Table 15.7" in {check.table for check in checks if check.is_surprise}
