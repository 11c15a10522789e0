"""The demo, run as the README says, and then every command and query that the docs show."""

import re
import runpy
import shlex
import shutil

import pytest

from fairpremia.vocabulary import Estimator
from tests.conftest import ROOT, Built
from tests.processes import fairpremia

pytestmark = pytest.mark.xdist_group("sample")

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|sql|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def page_id(page):
    return str(page.relative_to(ROOT))


def example_page(page):
    """A page that starts runs takes a minute."""
    starts_runs = any("fairpremia run" in code for _, code in BLOCK.findall(page.read_text()))
    return pytest.param(page, id=page_id(page), marks=pytest.mark.full_size if starts_runs else ())


@pytest.fixture
def copy_of_demo(demo, tmp_path, monkeypatch):
    home = shutil.copytree(demo.home.root, tmp_path / "fairpremia-home")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FAIRPREMIA_HOME", str(home))
    return Built(home)


def test_the_demo_prints_simulated_premia_and_where_the_report_is(demo):
    assert all(estimator in demo.printed.stdout for estimator in Estimator)
    assert "(simulated)" in demo.printed.stdout
    assert f"Report:    {demo.home.report}" in demo.printed.stderr
    assert not re.search("Traceback|Warning|could not", demo.printed.stderr)
    assert "Simulated data" in demo.home.report.read_text()


def test_a_users_own_data_never_mix_with_the_demos(copy_of_demo, small_market):
    outcome = copy_of_demo.run(small_market.folder, only=["mcculloch_1981"])

    assert outcome.version == 1
    assert set(copy_of_demo.sql("FROM premia")["bank_id"]) == {"short", "long", "odd"}
    assert Built(copy_of_demo.home.demo.root).value("SELECT count(*) FROM premia") > 100


@pytest.mark.parametrize("page", [example_page(p) for p in PAGES if BLOCK.search(p.read_text())])
def test_the_examples_run(page, copy_of_demo, cli):
    names = {}
    for language, code in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(compile(code, page_id(page), "exec"), names)
        elif language == "sql":
            rows = copy_of_demo.sql(code)
            assert len(rows) or re.search("quarantine|NOT success|note IS NOT NULL", code), (
                f"no rows from {code}"
            )
        else:
            for command, *words in commands(code):
                assert command == "fairpremia", "fence other programs' commands as text"
                if words[0] in ("run", "demo"):  # these start Prefect, once in a process
                    done = fairpremia(*words, FAIRPREMIA_HOME=copy_of_demo.home.root)
                    assert done.returncode == 0, done.stderr
                else:
                    done = cli(*words)
                    assert done.code == 0, f"{words}: {done.err}"


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_commands_print_what_is_shown_below_them(page, copy_of_demo, cli):
    shown = re.findall(r"```sh\n([^`]*)```\s*```text\n([^`]*)```", (ROOT / page).read_text())
    assert shown
    for script, answer in shown:
        ((_, *words),) = commands(script)
        done = cli(*words)
        assert answer in done.out + done.err


def commands(script):
    """Each command's words. One may go on over lines, inside quotes or after a backslash."""
    starts = re.split(r"(?<!\\)\n(?=[a-z#])", script)
    return filter(None, (shlex.split(each.replace("\\\n", ""), comments=True) for each in starts))


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_every_link_leads_somewhere(page):
    targets = re.findall(
        r"\]\((?!http|#)([^)#\s]+)", re.sub(r"(?s)```.*?```", "", page.read_text())
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_generated_pages_are_up_to_date():
    for name, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run `make docs`"
