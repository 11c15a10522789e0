"""What differs between two versions, and why."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from fairpremia.tables import RESULT_TABLES
from fairpremia.warehouse.reading import Connection, records, scalar
from fairpremia.warehouse.schema import column_list
from fairpremia.warehouse.versions import recipe_of

MOVED_PREMIA = """
    SELECT bank_id, coalesce(new.bank_name, old.bank_name) AS bank_name, as_of, estimator,
           CASE WHEN old.status IS NULL THEN 'added' WHEN new.status IS NULL THEN 'removed'
                ELSE 'changed' END AS change,
           old.premium_bp AS old_bp, new.premium_bp AS new_bp,
           new.premium_bp - old.premium_bp AS change_bp,
           old.status AS old_status, new.status AS new_status
    FROM premia_at($1) AS old FULL JOIN premia_at($2) AS new USING (bank_id, as_of, estimator)
    WHERE old.premium_bp IS DISTINCT FROM new.premium_bp OR old.status IS DISTINCT FROM new.status
    ORDER BY change != 'changed', old_status = new_status, abs(change_bp) DESC NULLS LAST,
             as_of DESC, coalesce(new_bp, old_bp) DESC NULLS LAST, bank_id, estimator
"""
"""Between versions $1 and $2: changes of status, then the largest moves, then new and lost rows."""

_MOST_NAMED = 5


@dataclass(frozen=True)
class TableDifference:
    table: str
    n_rows: int
    """In the second version."""
    n_added: int
    n_removed: int
    n_changed: int

    @property
    def differs(self) -> bool:
        return bool(self.n_added or self.n_removed or self.n_changed)

    def __str__(self) -> str:
        counts = {"changed": self.n_changed, "added": self.n_added, "removed": self.n_removed}
        return f"{self.table}: " + ", ".join(f"{n:,} {what}" for what, n in counts.items() if n)


def compare_tables(connection: Connection, old: int, new: int) -> list[TableDifference]:
    """Every result table, value by value and exactly."""
    differences = []
    for table in RESULT_TABLES.values():
        same_key = " AND ".join(f'old."{k}" IS NOT DISTINCT FROM new."{k}"' for k in table.key)
        values = f"SELECT {column_list(table.names)}, true AS present FROM {table.name}_at"
        changed = " OR ".join(f'old."{n}" IS DISTINCT FROM new."{n}"' for n in table.names)
        counts = connection.execute(f"""
            SELECT count(new.present), count(*) FILTER (old.present IS NULL),
                   count(*) FILTER (new.present IS NULL),
                   count(*) FILTER (old.present AND new.present AND ({changed}))
            FROM ({values}({old})) AS old FULL JOIN ({values}({new})) AS new ON {same_key}
        """).fetchall()[0]
        differences.append(TableDifference(table.name, *counts))
    return differences


def causes(connection: Connection, old: int, new: int) -> dict[str, list[str]]:
    """For inputs, settings, code, dates and estimators: how they differ. Empty if they do not."""
    before, after = recipe_of(connection, old), recipe_of(connection, new)
    return {
        "inputs": _file_changes(connection, before.inputs.in_force, after.inputs.in_force),
        "settings": [
            f"{key} from {_shown(before.settings.get(key))} to {_shown(after.settings.get(key))}"
            for key in sorted({*before.settings, *after.settings})
            if before.settings.get(key) != after.settings.get(key)
        ],
        "code": [f"from {before.code_version} to {after.code_version}"]
        if before.code_version != after.code_version
        else [],
        "dates": _set_changes(before.as_of_dates, after.as_of_dates),
        "estimators": _set_changes(before.estimators, after.estimators),
    }


def describe_causes(connection: Connection, old: int, new: int) -> list[str]:
    return [
        f"{subject.capitalize()} {'differs' if subject == 'code' else 'differ'}: {'; '.join(how)}"
        if how
        else f"{subject.capitalize()}: the same"
        for subject, how in causes(connection, old, new).items()
    ]


def describe_moves(connection: Connection, old: int, new: int) -> str:
    counts = records(
        connection,
        f"SELECT change, count(*) AS n FROM ({MOVED_PREMIA}) GROUP BY ALL ORDER BY change",
        [old, new],
    )
    moves = ", ".join(f"{row['n']:,} {row['change']}" for row in counts)
    return f"Banks' premia: {moves or 'none moved'}"


def describe_drops(
    connection: Connection, old: int, dates: Sequence[date], estimators: Sequence[str]
) -> str | None:
    """What version ``old`` has, and a version of only these dates and estimators lacks.

    The latest month moves on as curves arrive, so one date without banks is not worth a word.
    """
    before = recipe_of(connection, old)
    lost_dates = [day for day in before.as_of_dates if day not in dates]
    lost_estimators = [name for name in before.estimators if name not in estimators]
    if not lost_dates and not lost_estimators:
        return None
    n_lost, n_rows = scalar(
        connection,
        f"""SELECT (count(*) FILTER (
                list_contains(?::DATE[], as_of) OR list_contains(?::VARCHAR[], estimator)
            ), count(*)) FROM premia_at({old})""",
        [lost_dates, lost_estimators],
    )
    moved_on = len(lost_dates) == 1 and lost_dates[0] < max(dates, default=date.min)
    if moved_on and not (n_lost or lost_estimators):
        return None
    lost = [", ".join(lost_estimators)] if lost_estimators else []
    if len(lost_dates) > _MOST_NAMED:
        lost.append(f"{len(lost_dates)} dates from {min(lost_dates)} to {max(lost_dates)}")
    elif lost_dates:
        lost.append(", ".join(map(str, lost_dates)))
    rows = f": {n_lost:,} of the {n_rows:,} rows of premia" if n_lost else ""
    return f"This run drops {' and '.join(lost)}, which version {old} has{rows}."


def _file_changes(connection: Connection, old: frozenset[int], new: frozenset[int]) -> list[str]:
    listed = "SELECT file_id, parse_filename(source_file) FROM input_files"
    names = dict(connection.execute(listed).fetchall())
    changes = {"added": new - old, "left out": old - new}
    return [_some(what, [names[i] for i in sorted(ids)]) for what, ids in changes.items() if ids]


def _set_changes(before: tuple[Any, ...], after: tuple[Any, ...]) -> list[str]:
    changes = {
        "added": [item for item in after if item not in before],
        "left out": [item for item in before if item not in after],
    }
    return [_some(what, items) for what, items in changes.items() if items]


def _some(what: str, items: list[Any]) -> str:
    more = f" and {len(items) - _MOST_NAMED:,} more" if len(items) > _MOST_NAMED else ""
    return f"{what} {', '.join(map(str, items[:_MOST_NAMED]))}{more}"


def _shown(value: Any) -> str:
    return "unset" if value is None else str(value)
