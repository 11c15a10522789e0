"""Write the pages on tables, estimators and settings from the declarations. Run `make docs`."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from pkgutil import resolve_name

from fairpremia.estimators import Estimator, Family
from fairpremia.settings import Settings
from fairpremia.settings.loading import flatten
from fairpremia.tables import INPUT_TABLES, RESULT_TABLES, records
from fairpremia.tables.declarations import Column, Table
from fairpremia.tasks.graph import step_graph

_GENERATED = "<!-- Written by docs/generate.py. Change the declarations, then run `make docs`. -->"

_DICTIONARY = """\
# Data dictionary

Rates and ratios are decimals unless the name ends in a unit. Amounts are in whole currency units.
For each result and input table, and for `quarantine`, the name alone is the current version and
`NAME_at(3)` is version 3. Input tables also have `source_file` and `line`, which say where each
row came from. The schema `store` holds the rows of all versions and is not for querying.

The rules in the last column are the expectations that every row is checked against."""

_SETTINGS = """\
# Settings

Settings come from `HOME/fairpremia.toml`, then from `--set KEY=VALUE`. The key `curve.tax_rate` is
`tax_rate` under `[curve]`. `--set KEY=` unsets a value. Each version records the settings that can
change a result; those under `input`, `download`, `report` and `serve` cannot, and are not recorded.

```toml
[curve]
tax_rate = 0

[serve]
timezone = "Europe/London"
```"""


def pages() -> dict[str, str]:
    return {
        "data-dictionary.md": _page(_dictionary()),
        "estimators.md": _page(_estimators()),
        "settings.md": _page(_settings()),
    }


def _estimators() -> Iterator[str]:
    yield "# Estimators"
    yield "`run --only` takes these names. [Methods](methods.md) gives the formulas."
    for family in Family:
        yield f"## {family.title}"
        yield family.scope
        yield _table(
            ("Name", "In the report", "Needs", "Settings", "Tables of its own"),
            map(_estimator_row, family.estimators),
        )
    yield "## The steps of a run"
    yield "A step runs after those that write what it reads."
    yield _table(
        ("Step", "Reads", "Writes"),
        (
            (node.step.name, ", ".join(node.step.reads), ", ".join(node.step.writes))
            for node in step_graph(Estimator)
        ),
    )


def _estimator_row(estimator: Estimator) -> Sequence[str]:
    declared = estimator.declaration
    sections = (f"[{name}](settings.md#{name})" for name in declared.settings)
    names = (table.name for address in declared.tables for table in resolve_name(address))
    tables = (f"[{name}](data-dictionary.md#{name})" for name in names)
    return f"`{estimator}`", declared.label, declared.needs, ", ".join(sections), ", ".join(tables)


def _dictionary() -> Iterator[str]:
    groups = {
        "Results": RESULT_TABLES.values(),
        "Inputs": INPUT_TABLES.values(),
        "Records": records.TABLES,
    }
    yield _DICTIONARY
    yield "\n".join(
        f"- {title}: {', '.join(f'[{table.name}](#{table.name})' for table in tables)}"
        for title, tables in groups.items()
    )
    for title, tables in groups.items():
        yield f"## {title}"
        for table in tables:
            yield f"### {table.name}"
            yield f"{table.comment} Key: `{', '.join(table.key)}`."
            yield _table(
                ("Column", "Type", "Meaning", "Rules"),
                ((f"`{c.name}`", c.type, c.comment, _rules(table, c)) for c in table.columns),
            )


def _rules(table: Table, column: Column) -> str:
    rules = ["required"] * column.required
    rules += [f"≥ {column.low:g}"] if column.low is not None else []
    rules += [f"≤ {column.high:g}"] if column.high is not None else []
    rules += [f"≤ `{pair.greater}`" for pair in table.orderings if pair.lesser == column.name]
    rules += [f"one of {', '.join(column.allowed)}"] * bool(column.allowed)
    rules += ["filled exactly where the status is ok"] * (column.name in table.figures)
    return "; ".join(rules)


def _settings() -> Iterator[str]:
    yield _SETTINGS
    defaults = flatten(Settings())
    for name, section in Settings():
        yield f"## {name}"
        yield _table(
            ("Key", "Default", "Meaning"),
            (
                (f"`{name}.{key}`", _default(defaults[f"{name}.{key}"]), field.description or "")
                for key, field in type(section).model_fields.items()
            ),
        )


def _default(value: object) -> str:
    return "unset" if value is None else f"`{json.dumps(value)}`"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _page(blocks: Iterable[str]) -> str:
    return "\n\n".join([_GENERATED, *blocks]) + "\n"


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
