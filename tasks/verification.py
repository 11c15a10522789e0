"""Compute a published version again from its stored inputs, and compare."""

from dataclasses import dataclass, replace
from itertools import chain

from fairpremia.tasks.calculation import Calculation
from fairpremia.tasks.code_version import code_version
from fairpremia.tasks.steps.registry import STAGES
from fairpremia.warehouse import versions
from fairpremia.warehouse.comparison import TableDifference, compare_tables
from fairpremia.warehouse.draft import open_scratch_copy
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import resolve_version


@dataclass(frozen=True)
class Verification:
    version: int
    tables: list[TableDifference]
    published_by: str
    """The code version that computed the published figures."""


def verify_version(home: Home, version: int | None) -> Verification:
    """Works on a copy, and reuses no stored result."""
    with open_scratch_copy(home) as connection:
        version = resolve_version(connection, version)
        published = versions.recipe_of(connection, version)
        again = versions.begin_version(connection)
        # Every unit's id depends on the code version, so this one matches none that is stored.
        recipe = replace(published, code_version=f"{code_version()} again")
        calculation = Calculation(connection, again, recipe)
        for step in chain.from_iterable(STAGES.values()):
            calculation.run(step)
        tables = compare_tables(connection, version, again)
    return Verification(version, tables, published.code_version)
