"""The steps of a run, in the order that their tables require."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pkgutil import resolve_name
from typing import Any

from fairpremia.estimators import Estimator
from fairpremia.tables import RESULT_TABLES
from fairpremia.tasks.work import Step

COMMON_STEPS = [
    "fairpremia.tasks.steps.curves:STEP",
    "fairpremia.tasks.steps.portfolios.disputes:STEP",
    "fairpremia.tasks.steps.fair_premia:STEP",
    "fairpremia.tasks.steps.banks:STEP",
]
"""The steps that run whichever estimators are chosen."""


@dataclass(frozen=True)
class Node:
    step: Step
    address: str
    after: tuple[str, ...]
    """The names of the steps that write a table that this one reads."""
    pricers: Mapping[Estimator, Callable[..., Any]]

    @property
    def reads_inputs(self) -> bool:
        return any(table not in RESULT_TABLES for table in self.step.reads)


def step_graph(estimators: Iterable[Estimator]) -> list[Node]:
    """The common steps and those of ``estimators``, each after all that it reads from."""
    served: dict[str, list[Estimator]] = {address: [] for address in COMMON_STEPS}
    for estimator in estimators:
        for address in estimator.declaration.steps:
            served.setdefault(address, []).append(estimator)
    steps: dict[str, Step] = {address: resolve_name(address) for address in served}

    nodes = {}
    for address, step in steps.items():
        writers = [each.name for each in steps.values() if set(each.writes) & set(step.reads)]
        pricers = {
            estimator: resolve_name(estimator.declaration.pricer)
            for estimator in served[address]
            if estimator.declaration.pricer
        }
        nodes[step.name] = Node(step, address, tuple(writers), pricers)
    if len(nodes) < len(steps):
        raise ValueError("Two steps have the same name")
    order = TopologicalSorter({name: node.after for name, node in nodes.items()}).static_order()
    return [nodes[name] for name in order]
