"""One module and one declaration take a new estimator from files to the report."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT, Built

DECLARATION = """
    TOY = Declaration(
        name="toy",
        label="Flat leverage",
        colour="#123456",
        family=Family.HOLDINGS,
        needs="balance sheets alone",
        settings={"toy": "fairpremia.tasks.steps.toy:ToySettings"},
        tables=("fairpremia.tasks.steps.toy:TABLES",),
        steps=("fairpremia.tasks.steps.toy:STEP",),
    )
"""
SESSION = """
import contextlib, runpy, sys
import fairpremia.tasks.steps.toy  # first, as a Dask worker might
from fairpremia.cli import main
from fairpremia.cli.options import Format
from fairpremia.cli.summary import print_summary
from fairpremia.tasks.request import make_request
from fairpremia.tasks.run import run_pipeline

home, files, generator = sys.argv[1:]
request = make_request(home, [files], only=["toy,mcculloch_1981"], overrides=["toy.rate_bp=3"])
print_summary(request.home, run_pipeline(request).version, True, Format.TABLE)
for words in (["run", "--help"], ["report", "--home", home]):
    with contextlib.suppress(SystemExit):
        main(words)
print(*runpy.run_path(generator)["pages"]().values())
"""


@pytest.mark.full_size
def test_a_toy_estimator_goes_from_files_to_the_report(small_market, tmp_path):
    package = tmp_path / "fairpremia"
    shutil.copytree(ROOT / "fairpremia", package)
    shutil.copy(Path(__file__).with_name("toy_estimator.py"), package / "tasks/steps/toy.py")
    registry, end = package / "estimators.py", "\n    def __new__"
    registry.write_text(registry.read_text().replace(end, DECLARATION + end))

    built = Built(tmp_path / "home")
    arguments = [built.home.root, small_market.folder, ROOT / "docs" / "generate.py"]
    done = subprocess.run(
        [sys.executable, "-c", SESSION, *arguments],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )

    assert done.returncode == 0, done.stderr
    own = "FROM premia JOIN toy_leverage USING (bank_id, as_of) WHERE estimator = 'toy'"
    short = built.sql(f"{own} AND bank_id = 'short'")
    assert list(short["leverage"]) == pytest.approx([10, 10])
    assert list(short["premium_bp"]) == pytest.approx([30, 30])
    assert built.value(
        "SELECT bool_and(success) FROM validations WHERE table_name = 'toy_leverage'"
    )

    summary, _, help_and_docs = done.stdout.partition("Usage: fairpremia run")
    assert "toy" in summary
    assert "30.00" in summary
    for text in ("balance sheets alone", "`toy.rate_bp`", "### toy_leverage", "| Flat leverage |"):
        assert text in help_and_docs
    report = built.home.report.read_text()
    assert "Flat leverage" in report
    assert "#123456" in report
