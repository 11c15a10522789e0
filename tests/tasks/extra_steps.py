"""Steps that a test adds to a run."""

import sys

import pandas as pd

from fairpremia.tasks import graph
from fairpremia.tasks.work import Batch, WholeStep

STEP = None


def add_step(step, monkeypatch):
    monkeypatch.setattr(sys.modules[__name__], "STEP", step)
    monkeypatch.setattr(graph, "COMMON_STEPS", [*graph.COMMON_STEPS, f"{__name__}:STEP"])
    monkeypatch.setattr("fairpremia.tasks.calculation.step_digest", lambda address: address)
    monkeypatch.setattr("fairpremia.tasks.run.code_version", lambda: f"with {step.name}")


def add_step_that_returns(row, monkeypatch, table="premia"):
    def plan(workspace):
        unit = workspace.unit(str(row))
        if workspace.claim([unit])[0]:
            yield Batch(lambda: {table: pd.DataFrame([row | {"unit": unit}])}, {})

    add_step(WholeStep("Extra", plan, reads=(), writes=(table,)), monkeypatch)
