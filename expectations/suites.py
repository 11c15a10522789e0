"""Check rules with Great Expectations, which decides whether each holds and names the bad rows.

It takes some 30 ms for each expectation and a third of a second for each million values. So it
first sees a summary of each rule's values, and rules that differ only in their columns share one
expectation. It reads every row only for a rule whose summary fails.
"""

import logging
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import great_expectations as gx
import great_expectations.expectations as gxe
import numpy as np
import pandas as pd
from great_expectations.data_context.types.base import ProgressBarsConfig
from numpy.typing import NDArray

from fairpremia.errors import AuditError
from fairpremia.expectations.summaries import Operands, operands_of, summary_of
from fairpremia.warehouse.rules import (
    Failures,
    FollowsStatus,
    InOrder,
    OneOf,
    Present,
    Rule,
    Within,
)

# It would announce a temporary folder at each validation, in a worker's or a notebook's log.
logging.getLogger("great_expectations").setLevel(logging.WARNING)

# Validations that overlap in one process have been seen to return wrong counts, silently.
_ONE_AT_A_TIME = threading.Lock()
_NONE = np.empty(0, dtype=np.intp)


@dataclass(frozen=True)
class Expectation:
    """An expectation's class and arguments, apart from the columns that it applies to."""

    kind: Any
    arguments: tuple[tuple[str, Any], ...] = ()

    @property
    def name(self) -> str:
        return str(self.kind.expectation_type)

    def on(self, columns: Sequence[str], **meta: int) -> Any:
        names = ("column",) if len(columns) == 1 else ("column_A", "column_B")
        return self.kind(
            **dict(zip(names, columns, strict=True)), **dict(self.arguments), meta=meta
        )


def between(low: float, high: float) -> Expectation:
    return Expectation(gxe.ExpectColumnValuesToBeBetween, (("min_value", low), ("max_value", high)))


def expectation_for(rule: Rule) -> Expectation:
    match rule:
        case Present():
            return Expectation(gxe.ExpectColumnValuesToNotBeNull)
        case OneOf(_, allowed):
            return Expectation(gxe.ExpectColumnValuesToBeInSet, (("value_set", allowed),))
        case Within():
            return between(*rule.bounds)
        case InOrder():
            arguments = (("or_equal", True), ("ignore_row_if", "either_value_is_missing"))
            return Expectation(gxe.ExpectColumnPairValuesAToBeGreaterThanB, arguments)
        case FollowsStatus():
            return Expectation(gxe.ExpectColumnPairValuesToBeEqual)


def check_with_expectations(rules: Sequence[Rule], frame: pd.DataFrame) -> Failures:
    """The rows of ``frame``, whose index counts from 0, that fail each rule."""
    screened = unexpected([(expectation_for(rule), summary_of(rule, frame)) for rule in rules])
    broken = [rule for rule, positions in zip(rules, screened, strict=True) if len(positions)]
    found = unexpected([(expectation_for(rule), operands_of(rule, frame)) for rule in broken])
    return dict.fromkeys(rules, _NONE) | dict(zip(broken, found, strict=True))


def unexpected(cases: Sequence[tuple[Expectation, Operands]]) -> list[NDArray[np.intp]]:
    """Run all the cases as one suite, and give for each the positions of the values that fail."""
    alike: dict[Expectation, list[int]] = {}
    for number, (expectation, operands) in enumerate(cases):
        if len(operands[0]):
            alike.setdefault(expectation, []).append(number)
    stacks = {
        expectation: tuple(
            pd.concat(column, ignore_index=True)
            for column in zip(*(cases[number][1] for number in numbers), strict=True)
        )
        for expectation, numbers in alike.items()
    }

    failures = [_NONE] * len(cases)
    for expectation, positions in _validate(stacks).items():
        for number in alike[expectation]:
            n_values = len(cases[number][1][0])
            failures[number] = positions[(positions >= 0) & (positions < n_values)]
            positions = positions - n_values
    return failures


def _validate(stacks: dict[Expectation, Operands]) -> dict[Expectation, NDArray[np.intp]]:
    """A suite runs on one frame, so the shorter columns repeat to the length of the longest."""
    if not stacks:
        return {}
    rows = np.arange(max(len(operands[0]) for operands in stacks.values()))
    columns, expectations = dict[str, Any](), []
    for number, (expectation, operands) in enumerate(stacks.items()):
        own = {f"{number}.{side}": v.array.take(rows % len(v)) for side, v in enumerate(operands)}
        columns |= own
        expectations.append(expectation.on(list(own), number=number))

    with _ONE_AT_A_TIME:
        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = ProgressBarsConfig(globally=False)
        asset = context.data_sources.add_pandas("fairpremia").add_dataframe_asset("values")
        batch = asset.add_batch_definition_whole_dataframe("all").get_batch(
            {"dataframe": pd.DataFrame(columns, copy=False)}
        )
        suite = gx.ExpectationSuite(name="fairpremia", expectations=expectations)
        results = batch.validate(suite, result_format="COMPLETE").results

    failures = {}
    for result in results:  # which do not come back in the suite's order
        expectation = list(stacks)[result.expectation_config.meta["number"]]
        positions = result.result.get("unexpected_index_list") or []
        if not result.success and not positions:
            raise AuditError(f"The check {expectation.name} could not run: {result.exception_info}")
        failures[expectation] = np.array(positions, dtype=np.intp)
    return failures
