"""Call a step's ``plan`` for each of its parts, a few at once."""

from collections.abc import Generator, Sequence
from typing import NamedTuple

from fairpremia.tasks.executors import on_threads
from fairpremia.tasks.graph import Node
from fairpremia.tasks.work import Batch, DailyStep, Frames, WholeStep
from fairpremia.tasks.workspace import RunState, StepWorkspace
from fairpremia.warehouse.plans import Part
from fairpremia.warehouse.reading import Connection

_DAYS_AT_ONCE = 1000


class Planned(NamedTuple):
    parts: Sequence[Part]
    workspace: StepWorkspace
    """It holds what was claimed and said."""
    work: list[Batch | Frames]


def plan_parts(
    connection: Connection, state: RunState, node: Node, code: str, parts: Sequence[Part]
) -> Generator[Planned, None, None]:
    """Each call reads through a connection of its own, which sees what earlier steps stored."""
    step = node.step
    is_daily = isinstance(step, DailyStep)

    def plan(job: tuple[Sequence[Part], Connection]) -> Planned:
        some, own = job
        arguments = [some] if is_daily else [] if isinstance(step, WholeStep) else some
        with own:
            workspace = StepWorkspace(state, node, code, own, None if is_daily else some[0])
            return Planned(some, workspace, list(step.plan(workspace, *arguments)))

    size = _DAYS_AT_ONCE if is_daily else 1
    jobs = ((parts[i : i + size], connection.cursor()) for i in range(0, len(parts), size))
    return on_threads(plan, jobs)
