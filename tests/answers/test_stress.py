import io
import math

import pandas as pd
import pytest

from fairpremia.answers.stress import StressTest
from fairpremia.errors import UsageError
from fairpremia.warehouse.reading import open_published
from tests.answers.banks import ALONE, BANKS, DECEMBER, JUNE

COLUMNS = ["bank_id", "bank_name", "marked_capital_ratio", "going_concern_ratio", "fails", "loss"]


def test_with_no_shock_the_banks_stand_as_published(banks, results):
    parts = banks.sql("FROM all_risk_parts WHERE as_of = ?", [JUNE]).set_index("bank_id")
    found = results.stress(0, as_of=JUNE).set_index("bank_id")

    assert set(found.index) == {*BANKS, ALONE}  # and not the uninsured trust company
    for ratio in COLUMNS[2:4]:
        assert dict(found.loc[parts.index, ratio]) == pytest.approx(dict(parts[ratio]))


def test_a_bank_fails_once_its_breaking_share_leaves(banks, results):
    parts = banks.sql("FROM all_risk_parts WHERE as_of = ?", [DECEMBER]).set_index("bank_id")
    weak = parts.loc["rssd:103"]
    assert 0 < weak["breaking_share"] < 1

    before, after = (
        results.stress(0, weak["breaking_share"] + step).set_index("bank_id").loc["rssd:103"]
        for step in (-1e-6, 1e-6)
    )
    assert (before["fails"], before["loss"], after["fails"]) == (False, 0, True)
    assert after["loss"] == pytest.approx(weak["closing_loss_ratio"] * 2e11)


@pytest.mark.parametrize("shock_bp", [0, 237.5, -100])
def test_a_bank_with_holdings_alone_gets_its_marked_capital(results, shock_bp):
    alone = results.stress(shock_bp, 0.5).set_index("bank_id").loc[ALONE]

    assert alone["marked_capital_ratio"] == pytest.approx(
        0.1 - 0.6 * (1 - math.exp(-shock_bp / 1e3))
    )
    assert alone[COLUMNS[3:]].isna().all()
    assert "holdings alone" in alone["note"]


def test_the_reports_grid_is_that_of_the_tests_one_by_one(banks):
    shocks, shares = (-2000, 0, 300), (0, 1)
    with open_published(banks.home) as connection:
        test = StressTest.at(connection)
    capital, losses = test.grid(shocks, shares)

    assert losses[1][300].notna().sum() > losses[0][0].notna().sum()
    for shock in shocks:
        for share in shares:
            one = test.run(shock, share).set_index("bank_id")
            assert dict(capital[shock]) == pytest.approx(dict(one["marked_capital_ratio"]))
            failed = one.loc[one["fails"].fillna(False), "loss"]
            assert dict(losses[share][shock].dropna()) == pytest.approx(dict(failed))


@pytest.mark.parametrize("shock", ["300", "+300bp", "3%"])
def test_the_command_prints_pythons_rows_and_their_totals(ask, results, shock):
    done = ask("stress", "--shock", shock, "--run", "100%", "--format", "csv")
    printed, found = pd.read_csv(io.StringIO(done.out)), results.stress(300, 1)

    assert list(printed)[:6] == COLUMNS
    assert list(printed["loss"].dropna()) == pytest.approx(sorted(found["loss"].dropna())[::-1])
    lines = {line.split()[0]: line.split() for line in done.err.splitlines() if line.strip()}
    fails = found.set_index("bank_id")["fails"]
    assert (lines["large"][1], lines["TX"][1]) == ("3", "3")
    assert lines["CA"][5] == str(fails[["rssd:101", "rssd:102"]].sum())
    assert f"{fails.sum()} of 7 fail" in done.err


def test_a_fall_stops_where_yields_reach_zero(ask):
    done = ask("stress", "--shock", "-2000")
    assert "The fall stops at" in done.err
    assert "\x1b" not in done.out


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("--shock 2", "Did you mean 2%? That is a shock of 200"),
        ("--shock -1.5", "Did you mean -1.5%?"),
        ("--shock 0.02", "Did you mean 2%?"),
        ("--shock nan", "not a shock"),
        ("--shock 200%", "within 10,000"),
        ("--shock 200 --run 50", "Did you mean 50%?"),
        ("--shock 200 --run -5%", "from 0 to 1"),
        ("--shock 200 --as-of 2020-03", f"Try {JUNE}"),
    ],
)
def test_a_bad_question_gets_its_cure(ask, line, cure):
    done = ask("stress", *line.split())
    assert (done.code, done.out) == (2, "")
    assert cure in done.err


def test_two_basis_points_can_be_asked_for(ask, results):
    assert ask("stress", "--shock", "2bp").code == 0
    with pytest.warns(UserWarning, match="Did you mean 2%"):
        results.stress(2)
    with pytest.raises(UsageError, match="from 0 to 1"):
        results.stress(200, 50)
