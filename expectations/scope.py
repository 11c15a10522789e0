"""The part of a version that the audit looks at. The rest passed when it was first published."""

from datetime import date

from fairpremia.estimators import Estimator
from fairpremia.tables import RESULT_TABLES
from fairpremia.tables.declarations import Table
from fairpremia.warehouse.holding import on_dates
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.warehouse.versions import recipe_of

AS_OF, CURVE_DATE = "as_of", "curve_date"

_SHEETS_BY_TIMING = {
    "dated": "last_day(date) = as_of",
    "published": """date <= as_of AND date > as_of - INTERVAL 9 MONTH
                    AND coalesce(published, date + {lag}) <= as_of""",
}


class Scope:
    """The dates at which a version gains or loses a result, or has other inputs than the last."""

    def __init__(self, connection: Connection, version: int) -> None:
        self.connection = connection
        self.version = version
        self.recipe = recipe_of(connection, version)
        self.dates = {AS_OF: self._asked_anew(), CURVE_DATE: set[date]()}
        self.changed: list[Table] = []
        """The result tables that gain or lose a row."""
        for table in RESULT_TABLES.values():
            column = date_column(table)
            rows = self._rows(table, f"first_version = {version} OR last_version = {version - 1}")
            if days := scalar(connection, f"SELECT list(DISTINCT {column or 'NULL'}) {rows}"):
                self.changed.append(table)
                if column:
                    self.dates[column].update(days)

    def added_rows(self, table: Table) -> str:
        """The FROM and WHERE of a query for the rows that the version adds."""
        return self._rows(table, f"first_version = {self.version}")

    def narrowed(self, query: str) -> str:
        """``query``, with each result table cut to these dates, and with three tables more.

        ``priced`` has the dates, ``asked`` each estimator with its family, and ``sheets`` each
        balance sheet beside a date at which it is to be priced.
        """
        tables = {
            table.name: f"FROM {self._current(table)} WHERE {on_dates(column, self.dates[column])}"
            for table in RESULT_TABLES.values()
            if (column := date_column(table)) and table.name in query
        }
        dates = sorted(self.dates[AS_OF].intersection(self.recipe.as_of_dates))
        families = ", ".join(
            f"{{'estimator': '{each}', 'family': '{_shared_step(each)}'}}"
            for each in map(Estimator, self.recipe.estimators)
        )
        settings = self.recipe.settings
        timing = _SHEETS_BY_TIMING[settings["balance_sheets.timing"]]
        span = f"DATE '{dates[0]}' - INTERVAL 9 MONTH AND DATE '{dates[-1]}'" if dates else ""
        tables |= {
            "priced": f"SELECT unnest({list(map(str, dates))}::DATE[]) AS as_of",
            "asked": f"SELECT unnest([{families}], recursive := true)",
            "sheets": f"""
                FROM (FROM balance_sheets WHERE {f"date BETWEEN {span}" if dates else "false"})
                JOIN priced ON {timing.format(lag=settings["balance_sheets.publication_lag_days"])}
            """,
        }
        shown = ", ".join(f"{name} AS NOT MATERIALIZED ({rows})" for name, rows in tables.items())
        return f"WITH {shown} FROM ({query})"

    def _current(self, table: Table) -> str:
        """In the first version every stored row is current, which saves a join."""
        return f"store.{table.name}" if self.version == 1 else f"main.{table.name}"

    def _rows(self, table: Table, spans: str) -> str:
        units = f"WHERE unit IN (SELECT unit FROM store.spans WHERE {spans})"
        return f"FROM store.{table.name} {units if self.version > 1 else ''}"

    def _asked_anew(self) -> set[date]:
        """The dates at which a result could be lacking though none has changed."""
        dates = set(self.recipe.as_of_dates)
        if self.version == 1:
            return dates
        before = recipe_of(self.connection, self.version - 1)
        if before.estimators != self.recipe.estimators:
            return dates
        restated = self.connection.execute(f"""
            SELECT DISTINCT last_day(date) FROM store.held WHERE table_name = 'balance_sheets'
            AND (first_version = {self.version} OR last_version = {self.version - 1})
        """)
        return dates.difference(before.as_of_dates) | {day for (day,) in restated.fetchall()}


def _shared_step(estimator: Estimator) -> str:
    """Its family, if that family's step prices for it. A step of its own picks its own banks."""
    return estimator.family.key if estimator.declaration.pricer else ""


def date_column(table: Table) -> str | None:
    return next((name for name in (AS_OF, CURVE_DATE) if name in table.key), None)
