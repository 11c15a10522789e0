"""Check a table's declared rules with Great Expectations."""

import logging
import threading
from collections.abc import Sequence
from typing import Any

import great_expectations as gx
import great_expectations.expectations as gxe
import numpy as np
import pandas as pd
from great_expectations.data_context.types.base import ProgressBarsConfig

from fairpremia.errors import AuditError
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


def expectation_for(rule: Rule) -> Any:
    match rule:
        case Present(column):
            return gxe.ExpectColumnValuesToNotBeNull(column=column)
        case OneOf(column, allowed):
            return gxe.ExpectColumnValuesToBeInSet(column=column, value_set=list(allowed))
        case Within(declared):
            low, high = rule.bounds
            return gxe.ExpectColumnValuesToBeBetween(
                column=declared.name, min_value=low, max_value=high
            )
        case InOrder(pair):
            return gxe.ExpectColumnPairValuesAToBeGreaterThanB(
                column_A=pair.greater,
                column_B=pair.lesser,
                or_equal=True,
                ignore_row_if="either_value_is_missing",
            )
        case FollowsStatus(column):
            return gxe.ExpectColumnPairValuesToBeEqual(
                column_A=f"{column} expected", column_B=f"{column} found"
            )


def check_with_expectations(rules: Sequence[Rule], frame: pd.DataFrame) -> Failures:
    """Run ``rules`` as one suite on ``frame``, whose index counts from 0."""
    expectations = [expectation_for(rule) for rule in rules]
    for position, expectation in enumerate(expectations):
        expectation.meta = {"rule": position}  # results do not come back in the suite's order
    with _ONE_AT_A_TIME:
        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = ProgressBarsConfig(globally=False)
        asset = context.data_sources.add_pandas("fairpremia").add_dataframe_asset("rows")
        batch = asset.add_batch_definition_whole_dataframe("all").get_batch(
            {"dataframe": _prepared(rules, frame)}
        )
        suite = gx.ExpectationSuite(name="declared rules", expectations=expectations)
        results = batch.validate(suite, result_format="COMPLETE").results

    failures: Failures = {}
    for result in results:
        rule = rules[result.expectation_config.meta["rule"]]
        positions = result.result.get("unexpected_index_list") or []
        if not result.success and not positions:
            raise AuditError(f"The check that {rule} could not run: {result.exception_info}")
        failures[rule] = np.array(positions, dtype=np.intp)
    return {rule: failures[rule] for rule in rules}


def _prepared(rules: Sequence[Rule], frame: pd.DataFrame) -> pd.DataFrame:
    """Add the columns that status rules compare, and make dates numbers, which check faster."""
    columns = {
        name: (values - pd.Timestamp(0)).dt.days if values.dtype.kind == "M" else values
        for name, values in frame.items()
    }
    for rule in rules:
        if isinstance(rule, FollowsStatus):
            expected, found = rule.expected_and_found(frame)
            columns |= {f"{rule.column} expected": expected, f"{rule.column} found": found}
    return pd.DataFrame(columns, copy=False)
