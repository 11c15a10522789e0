"""All US banks since 2001. The expected figures are from a separate implementation."""

import json
from importlib.resources import files

import pytest

pytestmark = [pytest.mark.full_size, pytest.mark.xdist_group("long panel")]

DECEMBERS = ["2008-12-31", "2022-12-31"]


@pytest.fixture(scope="module")
def panel(build, real_data):
    folders = (real_data / name for name in ("rates", "banks-2001-2025", "failures"))
    return build(*folders, only=["all_risk"], as_of=DECEMBERS)


def test_calibrating_gives_the_shipped_table_again(panel, cli, tmp_path):
    assert cli("calibrate", "--home", panel.home.root, "--out", tmp_path / "table.csv").code == 0
    shipped = files("fairpremia.models.all_risk").joinpath("calibration.csv")
    assert (tmp_path / "table.csv").read_text() == shipped.read_text()


@pytest.mark.parametrize(
    ("cert", "as_of", "credit_bp", "premium_bp", "marked", "going"),
    [
        pytest.param("24735", "2022-12-31", 0.1084, 7.985, -0.00449, 0.05516, id="Silicon Valley"),
        pytest.param("27332", "2022-12-31", 2.870, 52.409, -0.05709, 0.00258, id="Republic First"),
        pytest.param("9609", "2008-12-31", 16.615, 16.615, 0.07330, 0.09660, id="Colonial"),
    ],
)
def test_three_banks_that_failed(panel, cert, as_of, credit_bp, premium_bp, marked, going):
    query = "FROM all_risk_parts JOIN banks USING (bank_id) WHERE cert = ? AND as_of = ?"
    bank = panel.sql(query, [cert, as_of]).iloc[0]
    assert bank["credit_bp"] == pytest.approx(credit_bp, rel=5e-4)  # as given, to four figures
    assert bank[["credit_bp", "rate_bp", "run_bp"]].sum() == pytest.approx(premium_bp, rel=0.02)
    ratios = bank[["marked_capital_ratio", "going_concern_ratio"]].tolist()
    assert ratios == pytest.approx([marked, going], abs=2e-4)


def test_the_funds_two_worst_years(panel, cli):
    years = json.loads(
        cli("backtest", "--years", "--home", panel.home.root, "--format", "json").out
    )
    expected = {
        "expected_loss": ([13.45, 1.29], 0.03),
        "scare_loss": ([16.1, 18.2], 0.03),
        "loss_95": ([24.3, 1.6], 0.10),
        "loss_99": ([45.2, 27.9], 0.25),
        "tail_loss": ([70, 86], 0.15),
        "risk_charge": ([3.4, 4.9], 0.15),
        "cost": ([25.80, 34.77], 0.001),
    }
    for name, (billions, tolerance) in expected.items():
        assert [year[name] / 1e9 for year in years] == pytest.approx(billions, rel=tolerance), name
    assert [year["n_failures"] for year in years] == [140, 5]


def test_first_republic_and_silicon_valley_bank_owed_the_most_for_2023(panel):
    first = panel.sql("""
        FROM fair_premia WHERE as_of = '2022-12-31' AND amount_rank <= 2 ORDER BY amount_rank
    """)
    assert list(first["bank_name"]) == ["FIRST REPUBLIC BANK", "SILICON VALLEY BANK"]
    assert list(first["n_ranked"]) == [4704, 4704]
    assert list(first["fair_premium_bp"]) == pytest.approx([65, 37], rel=0.15)
