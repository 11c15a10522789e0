"""A step's declarations give the order of work, and bind the step."""

from datetime import date

import pandas as pd
import pytest

from fairpremia.estimators import Estimator
from fairpremia.tasks.graph import step_graph
from fairpremia.tasks.request import make_request
from fairpremia.tasks.run import run_pipeline
from fairpremia.tasks.work import Batch, Step, WholeStep, read_once
from tests.small_inputs import QUICK, write_csv, write_restatement
from tests.tasks.extra_steps import add_step

SEPTEMBER, DECEMBER = date(2022, 9, 30), date(2022, 12, 31)


def note_row(unit, text):
    row = {"unit": unit, "source_file": "none", "line": 1, "reason": text, "row_text": ""}
    return {"disputed_rows": pd.DataFrame([row])}


def test_each_step_comes_after_every_step_that_writes_what_it_reads():
    nodes = step_graph(Estimator)
    for position, node in enumerate(nodes):
        written_later = {table for later in nodes[position:] for table in later.step.writes}
        assert written_later.isdisjoint(node.step.reads), node.step.name
    after = {node.step.name: set(node.after) for node in nodes}
    assert after["McCulloch 1985"] == {"Fit curves"}
    assert after["Banks' holdings"] == {"Fit curves", "McCulloch 1985"}


def test_a_run_has_only_the_steps_of_its_estimators():
    names = {node.step.name for node in step_graph([Estimator.RONN_VERMA_1986])}
    assert "Listed banks" in names
    assert names.isdisjoint({"Banks' holdings", "McCulloch 1981"})


def test_steps_that_read_from_each_other_are_refused(monkeypatch):
    add_step(Step("Loop", iter, reads=("premia",), writes=("zero_curves",)), monkeypatch)
    with pytest.raises(ValueError, match="cycle"):
        step_graph(Estimator)


@read_once
def count_yields(workspace):
    return len(workspace.query("WITH mine AS (FROM zero_yields) FROM mine"))


@pytest.mark.parametrize(
    ("plan", "complaint"),
    [
        (lambda workspace: count_yields(workspace), r"reads \['zero_yields'\]"),
        (lambda workspace: workspace.query("FROM premia_at(1)"), r"reads \['premia'\]"),
        (lambda workspace: [Batch(note_row, {"unit": 1, "text": ""})], "writes .'disputed_rows"),
    ],
)
def test_a_step_cannot_use_a_table_that_it_did_not_declare(published, monkeypatch, plan, complaint):
    add_step(WholeStep("Sly", plan, reads=(), writes=()), monkeypatch)
    with pytest.raises(ValueError, match=complaint):
        published.run(**QUICK)


def test_a_step_that_fails_half_way_stores_its_rows_once_when_tried_again(published, monkeypatch):
    faults = [MemoryError()]

    def plan(workspace, as_of):
        workspace.say("Seen at {count} of {n_dates} dates, to {last}.", detail=str(as_of))
        if as_of == DECEMBER and faults:
            raise faults.pop()
        if workspace.claim([unit := workspace.unit(as_of)])[0]:
            yield Batch(note_row, {"unit": unit, "text": str(as_of)})

    def twice(name, work, after=(), repeatable=False):
        try:
            return work()
        except MemoryError:
            assert repeatable
            return work()

    add_step(Step("Shaky", plan, reads=(), writes=("disputed_rows",)), monkeypatch)
    run_pipeline(make_request(published.home.root, **QUICK), launch=twice)

    assert not faults
    assert published.value("SELECT count(*) FROM store.disputed_rows") == 2
    assert "Seen at 2 of 2 dates, to 2022-12-31." in published.messages


def test_a_date_is_planned_only_if_what_it_reads_has_changed_by_then(
    published, monkeypatch, tmp_path
):
    planned = []

    def plan(workspace, as_of):
        planned.append(as_of)
        workspace.say("Seen at {count} dates.", detail="")
        return iter(())

    def dates_planned(*files):
        planned.clear()
        assert published.run(*files, **QUICK).published
        assert "Seen at 2 dates." in published.messages
        return planned

    add_step(Step("Watcher", plan, reads=("bank_risk",), writes=()), monkeypatch)
    assert dates_planned() == [SEPTEMBER, DECEMBER]

    points = [("2023-01-18", years, 4.0) for years in (0.25, 1, 5, 10, 30)]
    later = write_csv(tmp_path / "later.csv", "curve_date,maturity_years,zero_rate_pct", points)
    assert dates_planned(later) == []
    assert dates_planned(write_restatement(tmp_path / "restated.csv")) == [DECEMBER]


def test_a_run_after_a_rollback_gives_the_tables_that_it_would_have_given(published, cli):
    other = {"overrides": ["mcculloch_1981.alpha=1.7"], **QUICK}
    published.run(**other)
    assert cli("rollback", "1", "--home", published.home.root).code == 0

    published.run(**other)

    assert published.results(4) == published.results(2) != published.results(3)
