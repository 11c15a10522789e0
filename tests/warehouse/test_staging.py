"""Staging, seen through ``inspect``."""

import json
import re

import pytest

from tests.processes import fairpremia
from tests.sources.support import SAMPLES

HEADER = "bank_id,date,kind,maturity_years,amount\n"
SOUND = [f"A,2024-03-31,par,{years},100\n" for years in range(1, 81)]


@pytest.fixture
def inspect(cli, tmp_path):
    def run(text, *options):
        (tmp_path / "input.csv").write_text(text)
        return cli("inspect", tmp_path / "input.csv", "--home", tmp_path / "home", *options)

    return run


def test_rows_read_skipped_and_quarantined_add_up_to_the_files(inspect, monkeypatch):
    monkeypatch.setattr("fairpremia.warehouse.staging._LINES_COUNTED_AT_ONCE", 20)
    others = ["\n", SOUND[0], "Total,,,,8000\n", "A,2024-03-31,par,90,-5\n", "A,never,par,91,5\n"]
    result = inspect("".join([HEADER, *SOUND, *others]))
    assert result.code == 0
    assert "85 rows: 80 read, 3 skipped, 2 quarantined" in result.err
    assert sum(map(int, re.findall(r"(\d+) rows? skipped:", result.err))) == 3
    assert "line 85: amount -5 is negative: A,2024-03-31,par,90,-5" in result.err
    assert len(result.out.splitlines()) == 1 + 80


def test_of_rows_that_disagree_neither_is_kept(inspect):
    result = inspect("".join([HEADER, *SOUND, "A,2024-03-31,par,1,101\n"]))
    assert "79 read, 0 skipped, 2 quarantined" in result.err
    assert re.search(r"line 2: lines 2 and 82 have the same .*: A,2024-03-31,par,1,100", result.err)


def test_unknown_kinds_and_crossed_quotes_are_quarantined(inspect):
    assert "unknown kind 'swap'" in inspect(HEADER + "A,2024-03-31,swap,1,5\n").err
    crossed = "quote_date,security_id,bid,ask\n2024-07-31,A,99.5,99.25\n"
    assert "the bid is above the ask" in inspect(crossed).err


def test_too_many_bad_rows_fail_but_the_good_are_still_shown(inspect):
    text = "".join([HEADER, *SOUND[:3], "A,2024-03-31,par,90,lots\n"])
    result = inspect(text, "--format", "json")
    assert result.code == 1
    assert "1 of 4 rows are bad (25.0%), over the limit of 5%" in result.err
    assert len(json.loads(result.out)) == 3
    assert inspect(text, "--set", "input.max_bad_share=0.25").code == 0


@pytest.mark.parametrize(
    "large_bank",
    [
        pytest.param("99,20240331,3000,lots,2000", id="an unreadable cell"),
        pytest.param("99,never,3000,300,2000", id="no date"),
        pytest.param("99,20240331,,300,3000", id="no assets, so its deposits stand in"),
        pytest.param("99,20240331,1500,9,9\n99,20240331,1500,8,9", id="rows that disagree"),
    ],
)
def test_a_few_bad_rows_that_hold_much_of_the_assets_fail(inspect, large_bank):
    small = "".join(f"{n},20240331,20,2,15\n" for n in range(1, 51))
    text = f"CERT,REPDTE,ASSET,EQ,DEP\n{small}{large_bank}\n"
    result = inspect(text)
    assert result.code == 1
    assert re.search(r"with 75.0% of the assets\), over the limit of 5%.*\n  line 52", result.err)
    assert inspect(text, "--set", "input.max_bad_share=0.8").code == 0


def test_a_small_banks_bad_row_does_not_fail_the_file(inspect):
    banks = "".join(f"{n},20240331,20,2\n" for n in range(1, 51))
    assert inspect(f"CERT,REPDTE,ASSET,EQ\n{banks}99,20240331,20,lots\n").code == 0


def test_one_table_of_several(inspect, tmp_path):
    text = "CERT,REPDTE,ASSET,EQ,SCNM1T3\n1,20240331,100,10,50\n"
    assert inspect(text, "--table", "holdings").out.splitlines()[1:] == [
        "cert:1,2024-03-31,par,2.0,50000.0,50000.0,true"
    ]
    assert inspect(text, "--table", "premia").code == 2
    assert not (tmp_path / "home").exists()


def test_a_name_like_a_formula_stays_text_and_reads_back(inspect):
    text = "bank_id,date,total_assets,total_liabilities,bank_name\nA,2024-03-31,10,9,=1+1\n"
    printed = inspect(text).out
    assert ",'=1+1," in printed
    assert json.loads(inspect(printed, "--format", "json").out)[0]["bank_name"] == "=1+1"


def test_names_are_printed_in_utf8_whatever_the_locale():
    printed = fairpremia("inspect", SAMPLES / "plain_balance_sheets.csv", PYTHONIOENCODING="ascii")
    assert "Crédit Fictif & Söhne" in printed.stdout
