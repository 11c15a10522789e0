"""The mapping in pyproject.toml drops an unlisted package or data file without a word."""

import shutil
import subprocess
import sys
import zipfile

from tests.conftest import ROOT

MAPPED = ("expectations", "flows", "tasks", "warehouse")


def test_the_wheel_holds_every_source_file_and_nothing_else(tmp_path):
    source, unwanted = tmp_path / "source", shutil.ignore_patterns("__pycache__")
    for folder in ("fairpremia", *MAPPED):
        shutil.copytree(ROOT / folder, source / folder, symlinks=True, ignore=unwanted)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    expected = {
        f"{'fairpremia/' * (folder in MAPPED)}{file.relative_to(source).as_posix()}"
        for folder in ("fairpremia", *MAPPED)
        for file in (source / folder).rglob("*")
        if file.is_file()
    }

    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)

    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
