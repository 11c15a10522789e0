"""A step's digest follows the code that can change its rows, and no other."""

import shutil

import pytest

from fairpremia.estimators import Estimator
from fairpremia.tasks import code_version
from fairpremia.tasks.graph import step_graph

STEPS = {node.step.name: node.address for node in step_graph(Estimator)}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source") / "fairpremia"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(code_version._ROOTS["fairpremia"], folder, ignore=ignored)
    return folder


@pytest.fixture
def steps_changed_by(source, monkeypatch):
    """Edit a copy of the source, and name the steps whose digests move."""

    def digests():
        for name in ("step_digest", "_module", "_source_of", "_data_in"):
            getattr(code_version, name).cache_clear()
        return {name: code_version.step_digest(address) for name, address in STEPS.items()}

    def edit(file, old, new):
        before = {name: code_version.step_digest(address) for name, address in STEPS.items()}
        text = (source / file).read_text()
        assert old in text
        with monkeypatch.context() as patch:
            patch.setattr(code_version, "_ROOTS", {"fairpremia": source})
            (source / file).write_text(text.replace(old, new, 1))
            after = digests()
            (source / file).write_text(text)
        assert digests() == before
        return {name for name in STEPS if after[name] != before[name]}

    return edit


@pytest.mark.parametrize(
    ("file", "old", "new", "changed", "same"),
    [
        ("vocabulary.py", '"liu_wu",\n    "fed",', '"fed",\n    "liu_wu",', "McCulloch 1981", None),
        ("settings/curve.py", "date(1987", "date(1988", "Fit curves", "Listed banks"),
        ("models/structural/dms.py", "\ndef ", "\nX = 1\ndef ", "Listed banks", "Banks' holdings"),
        ("models/lane_golen/kernels.py", "1 / 3", "1 / 4", "Banks' holdings", "McCulloch 1985"),
        ("papers/lanegolen1981_table3.csv", "1", "2", "Lane and Golen", "Fit curves"),
        ("warehouse/appending.py", "pa.float64()", "pa.float32()", "Fit curves", None),
    ],
)
def test_code_that_can_change_rows_changes_the_digest(
    steps_changed_by, file, old, new, changed, same
):
    moved = steps_changed_by(file, old, new)
    assert changed in moved
    assert same not in moved


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("warehouse/export.py", "\ndef ", "\nX = 1\ndef "),
        ("settings/download.py", "\nclass ", "\nX = 1\nclass "),
        ("models/history.py", '"""The month', '# A comment.\n"""A new docstring. The month'),
    ],
)
def test_other_edits_change_no_digest(steps_changed_by, file, old, new):
    assert steps_changed_by(file, old, new) == set()
