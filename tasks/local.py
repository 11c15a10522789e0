"""The pipeline in one process, with no Prefect server. ``flows/run.py`` takes the same path."""

from collections.abc import Iterable
from datetime import date
from itertools import chain
from pathlib import Path

from fairpremia.tasks.build import Build, Outcome
from fairpremia.tasks.calculation import Executor, compute_here
from fairpremia.tasks.request import make_request
from fairpremia.tasks.steps.registry import STAGES
from fairpremia.warehouse.draft import open_draft


def run_locally(
    home: str | Path,
    paths: Iterable[str | Path] = (),
    *,
    as_of: Iterable[str | date] = (),
    only: Iterable[str] = (),
    overrides: Iterable[str] = (),
    executor: Executor = compute_here,
) -> Outcome:
    """What ``fairpremia run`` does, short of the report and the Prefect artifacts."""
    request = make_request(home, paths, as_of, only, overrides)
    with open_draft(request.home) as draft:
        build = Build(draft, request)
        for path in build.new_files():
            build.ingest(path)
        calculation = build.begin_calculation()
        if calculation is None:
            return build.unchanged()
        for step in chain.from_iterable(STAGES.values()):
            calculation.run(step, executor)
        build.audit()
        return build.publish(calculation)
