import base64
import errno
import gzip
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.small_inputs import QUICK, write_restatement


def test_writes_into_the_home_and_gives_the_same_bytes_each_time(cli, published, tmp_path):
    home = published.home
    assert cli("report", "--home", home.root).out.strip() == str(home.report)
    elsewhere = tmp_path / "new folder" / "copy.html"
    assert cli("report", "--home", home.root, "--out", elsewhere).code == 0
    assert elsewhere.read_bytes() == home.report.read_bytes()


def test_the_rate_charged_comes_from_the_file_and_then_from_set(cli, published):
    home = published.home
    home.settings_file.write_text("[report]\ncharged_bp = 7.5\n")
    cli("report", "--home", home.root)
    assert charged_in(home) == {7.5}
    cli("report", "--home", home.root, "--set", "report.charged_bp=12")
    assert charged_in(home) == {12}


def charged_in(home):
    """The rates that the page's charts draw."""
    packed = re.findall(r'data-chart="(.*?)"', home.report.read_text("utf-8"))
    charts = [json.loads(gzip.decompress(base64.b64decode(each))) for each in packed]
    return {chart["charged_bp"] for chart in charts} - {None}


def test_after_a_rollback_it_lists_only_the_files_of_that_version(cli, published, tmp_path):
    published.run(write_restatement(tmp_path / "restated.csv"), **QUICK)
    cli("report", "--home", published.home.root)
    assert "restated.csv" in published.home.report.read_text("utf-8")
    cli("rollback", 1, "--home", published.home.root)
    page = published.home.report.read_text("utf-8")
    assert "3, a rollback to version 1" in page
    assert "restated.csv" not in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "report.charged_bp=-1"], "report.charged_bp cannot be"),
        (["--set", "curve.tax_rate=0"], "Give it to `fairpremia run`"),
        (["--out", "warehouse.duckdb"], "ends in .html"),
        (["--out", "."], "ends in .html"),
    ],
)
def test_wrong_usage_writes_nothing(cli, published, monkeypatch, arguments, message):
    monkeypatch.chdir(published.home.root)
    before = published.home.warehouse.read_bytes()
    result = cli("report", "--home", published.home.root, *arguments)
    assert result.code == 2
    assert message in result.err
    assert not published.home.report.exists()
    assert published.home.warehouse.read_bytes() == before


def test_without_a_warehouse_it_says_how_to_make_one(cli, tmp_path):
    result = cli("report", "--home", tmp_path)
    assert result.code == 1
    assert "fairpremia demo" in result.err


def test_a_full_disk_leaves_the_old_report(cli, published, monkeypatch):
    def write_half(path, content):
        with path.open("wb") as file:
            file.write(content[: len(content) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    home = published.home
    home.report.write_text("the old report")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    result = cli("report", "--home", home.root)
    assert result.code == 1
    assert f"{home.report}: No space left on device" in result.err
    assert home.report.read_text() == "the old report"
    assert list(home.root.glob("*report.*")) == [home.report]


def test_it_loads_no_heavy_library(published):
    command = [sys.executable, "-X", "importtime", "-m", "fairpremia", "report"]
    run = subprocess.run([*command, "--home", published.home.root], capture_output=True, text=True)
    assert run.returncode == 0
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "jinja2" in loaded
    assert not loaded & {"prefect", "great_expectations", "matplotlib", "numba"}
