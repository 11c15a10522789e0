import csv
import io
import math

import pytest

from fairpremia.replication import mcculloch1985
from fairpremia.replication.checks import KnownDifference, PrintedTable
from fairpremia.replication.papers import PAPERS


def rows_of(done):
    return list(csv.DictReader(io.StringIO(done.out)))


def test_with_no_data_all_five_papers_have_rows_and_an_honest_count(cli, tmp_path):
    done = cli("replicate", "--home", tmp_path, "--format", "csv")

    rows = rows_of(done)
    assert done.code == 0
    assert done.out.startswith("paper,table,item,printed,ours,tolerance,verdict,reason\n")
    assert {row["paper"] for row in rows} == set(PAPERS)
    assert len({(row["paper"], row["table"], row["item"]) for row in rows}) == len(rows)
    assert "all: 501 reproduced, 207 agree in arithmetic only" in done.err
    assert all(row["reason"] for row in rows if row["verdict"] != "reproduced")
    assert (tmp_path / "figures" / "mcculloch_1981_figure10_7.png").read_bytes()[1:4] == b"PNG"


def test_given_the_yields_it_estimates_again(cli, tmp_path, real_data):
    yields = real_data / "rates" / "zeroyld1.txt"

    done = cli(
        "replicate", yields, "--paper", "mcculloch_1985", "--figures", tmp_path, "--format", "csv"
    )

    assert done.code == 0
    assert "not_checkable" not in {row["verdict"] for row in rows_of(done)}
    assert len(list(tmp_path.glob("*.png"))) == 3


TABLE = PrintedTable("mcculloch_1985", "Table 0")
MISPRINT = KnownDifference("a misprint", 0.9, 1.1)


@pytest.fixture
def replicate(cli, tmp_path, monkeypatch):
    def run(*checks):
        monkeypatch.setattr(mcculloch1985, "checks", lambda evidence: checks)
        return cli("replicate", "--paper", "mcculloch_1985", "--home", tmp_path)

    return run


def test_the_table_is_a_count_for_each_paper_and_the_differences_by_cause(replicate):
    done = replicate(
        *(TABLE.compare(f"cell {n}", 1.0, 1.0) for n in range(300)),
        TABLE.compare("a sum", 1.0, 1.0, is_arithmetic=True),
        TABLE.compare("near", 1.0, 1.95, known_difference=MISPRINT),
        TABLE.compare("far", 1.0, 2.0, known_difference=MISPRINT),
    )

    lines = done.out.splitlines()
    assert done.code == 0
    assert lines[2].split() == ["mcculloch_1985", "300", "1", "2", "0"]
    assert lines[-2:] == [
        "mcculloch_1985, Table 0: 2 figures; the furthest is far: 2 for 1",
        "    a misprint (ours is off by +90% to +110%)",
    ]
    assert len(lines) < 12


def test_a_difference_without_a_recorded_cause_fails(replicate):
    done = replicate(TABLE.compare("new", 1.0, 1.2, absolute=0.1))
    assert done.code == 1
    assert "Table 0, new: 1.2 for 1" in done.err


@pytest.mark.parametrize("ours", [math.nan, math.inf, 0.0, 1.5, 2.2])
def test_a_known_difference_excuses_only_its_recorded_size(replicate, ours):
    assert replicate(TABLE.compare("cell", 1.0, ours, known_difference=MISPRINT)).code == 1
