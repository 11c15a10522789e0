"""Compute a published version again from its stored inputs, and compare."""

from dataclasses import dataclass, replace

from fairpremia.tasks.calculation import Calculation
from fairpremia.tasks.code_version import code_version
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
        versions.restore_inputs(connection, version, again)
        recipe = replace(published, code_version=code_version())
        calculation = Calculation(connection, again, recipe, afresh=True)
        for node in calculation.nodes:
            calculation.run(node)
        tables = compare_tables(connection, version, again)
    return Verification(version, tables, published.code_version)
