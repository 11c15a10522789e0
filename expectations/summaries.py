"""The values that a rule's expectation is given: every row's, or a few that stand for them all.

A summary fails its expectation whenever any row would. pandas makes those of a frame, and DuckDB
those of a stored table.
"""

from collections.abc import Sequence

import pandas as pd

from fairpremia.warehouse.reading import Connection
from fairpremia.warehouse.rules import FollowsStatus, InOrder, OneOf, Present, Rule, Within

Operands = tuple[pd.Series, ...]
"""The column, or the pair of columns, that an expectation judges."""


def operands_of(rule: Rule, frame: pd.DataFrame) -> Operands:
    match rule:
        case Present(column) | OneOf(column):
            return (frame[column].astype(object),)
        case Within(declared):
            return (frame[declared.name],)
        case InOrder(pair):
            return _as_numbers(frame[pair.greater]), _as_numbers(frame[pair.lesser])
        case FollowsStatus():
            return rule.expected_and_found(frame)


def summary_of(rule: Rule, frame: pd.DataFrame) -> Operands:
    """The operands of the rows that come nearest to breaking ``rule``."""
    match rule:
        case Present(column):
            first_missing = [frame[column].isna().argmax()] if len(frame) else []
            return (frame[column].iloc[first_missing].astype(object),)
        case OneOf(column):
            return (frame[column].drop_duplicates().astype(object),)
        case Within(declared):
            values = frame[declared.name].dropna()
            return (pd.Series([values.min(), values.max()] if len(values) else []),)
        case InOrder():
            greater, lesser = operands_of(rule, frame)
            margins = (greater - lesser).dropna()
            closest = [margins.idxmin()] if len(margins) else []
            return greater[closest], lesser[closest]
        case FollowsStatus():
            pairs = pd.concat(operands_of(rule, frame), axis=1).drop_duplicates()
            return pairs.iloc[:, 0], pairs.iloc[:, 1]


def stored_summaries(
    connection: Connection, rules: Sequence[Rule], rows: str
) -> tuple[int, list[Operands]]:
    """How many ``rows`` there are, and each rule's summary of them, from one scan."""
    aggregates = ", ".join(f"[{_aggregates(rule)}]" for rule in rules)
    n_rows, *found = connection.execute(f"SELECT count(*), {aggregates} {rows}").fetchall()[0]
    return n_rows, [tuple(pd.Series(values or []) for values in each) for each in found]


def _aggregates(rule: Rule) -> str:
    """One list for each operand."""
    match rule:
        case Present(column):
            return f'[if(count("{column}") = count(*), count(*), NULL)]'
        case OneOf(column):
            return f'list(DISTINCT "{column}")'
        case Within(declared):
            highest = f'max("{declared.name}")'  # to DuckDB, NaN is above all else
            return f"""[min("{declared.name}"), if(isnan({highest}), 'inf', {highest})]"""
        case InOrder(pair):
            return f'[min("{pair.greater}" - "{pair.lesser}")::DOUBLE], [0::DOUBLE]'
        case FollowsStatus(column):
            expected, found = "status = 'ok'", f'"{column}" IS NOT NULL'
            if column == "reason":
                expected, found = "status != 'ok'", "status != 'ok' AND reason != ''"
            n, n_found, n_both = (
                f"count(*) FILTER ({condition})"
                for condition in (expected, found, f"{expected} AND {found}")
            )
            return f"[{n}, {n_found}], [{n_both}, {n_both}]"


def _as_numbers(values: pd.Series) -> pd.Series:
    """Dates become days, which are checked fifty times faster."""
    days = (values - pd.Timestamp(0)).dt.days if values.dtype.kind == "M" else values
    return days.astype(float)
