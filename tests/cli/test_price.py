"""On the papers' estimates. With a warehouse: tasks/steps/test_mcculloch.py."""

import csv
import io
import json
import subprocess
import sys

import pytest

OF_1981, OF_1985 = "--estimator mcculloch_1981", "--estimator mcculloch_1985"
MIXED = "discount:3m:90% par:10y:10% --capital 7%"
ONE_YEAR = "discount:1y --capital 4%"


@pytest.fixture
def price(cli, tmp_path):
    return lambda line: cli("price", *line.split(), "--printed", "--home", tmp_path)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (f"par:1y --capital 7% {OF_1981}", {"premium_bp": 13.9, "failure_rate": 0.01503}),
        (f"{MIXED} {OF_1981}", {"premium_bp": 5.69}),
        (f"{MIXED} --independent", {"premium_bp": 4.26}),
        (
            f"par:1y --cash 10% --capital 7% {OF_1981}",
            {"premium_bp": 11.9, "cash_break_even_bp": 1.5 * 0.9**0.5 * 13.9},
        ),
        (
            f"amortized:20y --liability 1y --capital 7% {OF_1981}",
            {"premium_bp": 106, "overlap_upper_bp": 110},
        ),
        (f"par:1y --target-failure-rate 1% {OF_1981}", {"adequate_capital_ratio": 0.09}),
        (f"par:1y --target-premium 13.9 {OF_1981}", {"adequate_capital_ratio": 0.07}),
        (f"par:max --capital 7% --target-premium 8.33 {OF_1981}", {"longest_maturity_years": 0.73}),
        (f"par:20y --capital 10% --merton-variance 0.003 {OF_1981}", {"merton_bp": 6}),
        ("par:1y --capital 7% --alpha 1.41", {"premium_bp": 23.4}),
        (f"{ONE_YEAR} {OF_1985}", {"premium_bp": 75.8, "lower_bp": 38.2, "upper_bp": 150}),
        (f"{ONE_YEAR} --scenario post_accord_high", {"premium_bp": 119}),
        (
            f"{ONE_YEAR} --scenario typical --deductible 3%",
            {"premium_bp": 2.88, "first_loss_bp": 1.64},
        ),
        (f"{ONE_YEAR} --weight 0.345%", {"premium_bp": 13.5}),
        (f"{ONE_YEAR} --return 0.0155%", {"premium_bp": 75.8 * 0.87**1.625}),
    ],
)
def test_answers_the_papers_questions(price, line, expected):
    [answer] = json.loads(price(f"{line} --format json").out)
    assert {name: answer[name] for name in expected} == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(
    "line",
    [
        "par:5y:45% discount:6m:45% --capital 7%",
        "PAR:60M:0.45 Discount:0.5:0.45 --capital 0.07",
        "par:5years discount:6mo --cash 10% --capital 7%",
        "par:5:50% discount:6m:50% --cash 10% --capital 7%",
        "par:5:45% discount:6m --cash 10% --capital 7%",
    ],
)
def test_ways_of_writing_one_portfolio_agree(price, line):
    scale = 0.45 * 0.00730 + 0.45 * 0.001159
    assert json.loads(price(f"{line} --format json").out)[0]["scale"] == pytest.approx(scale)


def test_table_sets_the_estimators_side_by_side_to_four_digits(price):
    lines = price("par:max --capital 7% --target-failure-rate 1%").out.splitlines()
    assert lines[0].split() == ["mcculloch_1981", "mcculloch_1985"]
    [rates] = [line for line in lines if line.startswith("Failure rate")]
    assert rates.split()[-2:] == ["1.000", "1.000"]


def test_csv_keeps_warnings_in_their_column_and_off_standard_output(price):
    result = price("par:1y --liability 5y --capital 7% --format csv")
    rows = list(csv.DictReader(io.StringIO(result.out)))
    assert ["fall in rates" in row["notes"] for row in rows] == [True, True]
    assert result.err.count("fall in rates") == 1


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("--capital 7%", "Name at least one asset"),
        ("par:5y", "--capital 7%"),
        ("par --capital 7%", "KIND:MATURITY"),
        ("amortised:5y --capital 7%", "Did you mean amortized?"),
        ("cash:0 --capital 7%", "--cash 10%"),
        ("par:soon --capital 7%", "such as 5y"),
        ("par:45y --capital 7%", "at most 30 years"),
        ("par:5y --capital 7", "Did you mean 7%?"),
        ("par:5y --capital nan", "not a ratio"),
        ("par:5y --capital -2%", "not -2%"),
        ("par:5y --capital 1e-300", "Capital must be above 0%"),
        ("par:5y --capital 7% --cash -10%", "--cash must be"),
        ("par:5y --capital 7% --alpha 1e-320", "from 0.5 to 2"),
        ("par:5y:70% par:1y:70% --capital 7%", "140%"),
        ("par:5y:100% par:1y --capital 7%", "leave nothing"),
        ("par:5y:50% --cash 10% --capital 7%", "drop --cash"),
        ("par:5y --capital 7% --liability par:2y", "liability 'par:2y'"),
        ("par:5y --capital 7% --target-premium 8", "nothing to find"),
        ("par:5y --target-premium 8 --target-failure-rate 1%", "not both"),
        ("par:max --target-premium 8", "give --capital"),
        ("par:max discount:max --capital 7% --target-premium 8", "Only one"),
        ("par:max --capital 7% --target-premium 8 --weight 1%", "unknown while"),
        ("par:5y --capital 7% --independent --weight 1%", "Drop one"),
        ("par:5y --capital 7% --scenario typical --weight 1%", "Give one"),
        ("par:5y --capital 7% --scenario calm", "post_accord_low"),
        ("par:5y --capital 7% --return 500%", "between -100% and 100%"),
        ("par:5y --capital 7% --as-of 2020-01", "drop it or --printed"),
        ("par:5y --capital 7% --update-to 1970-01", "1982-12 or later"),
    ],
)
def test_a_bad_question_gets_its_cure(price, line, cure):
    result = price(line)
    assert (result.code, result.out) == (2, "")
    assert cure in result.err


def test_a_target_that_cannot_be_met_fails_with_its_reason(price):
    result = price("par:30y --target-premium 1e-9")
    assert (result.code, result.out) == (1, "")
    assert "No capital ratio" in result.err


def test_without_a_warehouse_it_offers_the_printed_estimates(cli, tmp_path):
    result = cli("price", "par:5y", "--capital", "7%", "--home", tmp_path / "none")
    assert result.code == 1
    assert "--printed" in result.err
    assert not (tmp_path / "none").exists()


def test_imports_no_orchestration():
    command = [sys.executable, "-X", "importtime", "-m", "fairpremia", "price", "par:5y"]
    done = subprocess.run(
        [*command, "--capital", "7%", "--printed"], capture_output=True, text=True, check=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "scipy" in imported
    assert not imported & {"prefect", "great_expectations", "matplotlib"}
