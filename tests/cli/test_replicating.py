import csv
import io
from collections import Counter

from fairpremia.replication import mcculloch1985
from fairpremia.replication.checks import PrintedTable
from fairpremia.replication.papers import PAPERS


def rows_of(done):
    return list(csv.DictReader(io.StringIO(done.out)))


def test_with_no_data_all_five_papers_have_rows_and_700_figures_reproduce(cli, tmp_path):
    done = cli("replicate", "--home", tmp_path, "--format", "csv")

    rows = rows_of(done)
    assert done.code == 0
    assert done.out.startswith("paper,table,item,printed,ours,tolerance,verdict,reason\n")
    assert {row["paper"] for row in rows} == set(PAPERS)
    assert len({(row["paper"], row["table"], row["item"]) for row in rows}) == len(rows)
    assert Counter(row["verdict"] for row in rows)["reproduced"] >= 700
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


def test_only_a_difference_without_a_recorded_cause_fails(cli, tmp_path, monkeypatch):
    table = PrintedTable("mcculloch_1985", "Table 0")
    checks = [table.compare("known", 1.0, 2.0, absolute=0.1, known_difference="a misprint")]
    monkeypatch.setattr(mcculloch1985, "checks", lambda evidence: checks)
    words = ("replicate", "--paper", "mcculloch_1985", "--home", tmp_path)
    assert cli(*words).code == 0

    checks.append(table.compare("new", 1.0, 1.2, absolute=0.1))

    done = cli(*words)
    assert done.code == 1
    assert "Table 0, new: 1.2 for 1" in done.err
