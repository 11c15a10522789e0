"""Formulas that make a figure from a report's items, whichever of them a file has.

``(item("LIAB") | item("ASSET") - item("EQ"))`` is LIAB where that is reported, and elsewhere the
difference. A sum is blank where any term is, and absent if the file lacks one.
"""

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

Items = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Formula:
    fields: frozenset[str]
    of: Callable[[Items], Any]
    """The figure in each row, or None if these items cannot give it."""

    def __or__(self, other: "Formula") -> "Formula":
        def first_reported(items: Items) -> Any:
            first, second = self.of(items), other.of(items)
            if first is None or second is None:
                return second if first is None else first
            return np.where(np.isnan(first), second, first)

        return Formula(self.fields | other.fields, first_reported)

    def __add__(self, other: "Formula") -> "Formula":
        return self._with(other, operator.add)

    def __sub__(self, other: "Formula") -> "Formula":
        return self._with(other, operator.sub)

    def __mul__(self, other: "Formula") -> "Formula":
        return self._with(other, operator.mul)

    def _with(self, other: "Formula", operation: Callable[[Any, Any], Any]) -> "Formula":
        def combined(items: Items) -> Any:
            first, second = self.of(items), other.of(items)
            return None if first is None or second is None else operation(first, second)

        return Formula(self.fields | other.fields, combined)


def item(name: str) -> Formula:
    return Formula(frozenset({name}), lambda items: items.get(name))


def constant(value: float) -> Formula:
    return Formula(frozenset(), lambda _: value)


def total(terms: Iterable[Formula]) -> Formula:
    return reduce(operator.add, terms)


ZERO = constant(0)
"""``term | ZERO`` is a term that only some banks, or some years, report."""
