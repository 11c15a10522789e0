"""Digest what a step can read at each date, without reading it."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache

from fairpremia.tables import RESULT_TABLES
from fairpremia.tasks.work import DailyStep, Step, WholeStep
from fairpremia.warehouse.digests import input_digests
from fairpremia.warehouse.plans import Part, Plan
from fairpremia.warehouse.reading import Connection


class TableDigests:
    """An input's digests are kept by the warehouse; a result's come from its steps' plans."""

    def __init__(self, connection: Connection, dates: Sequence[date]) -> None:
        self._connection = connection
        self._dates = dates
        self._results: dict[str, dict[Part, str]] = {name: {} for name in RESULT_TABLES}
        self._by_date = cache(self._read_by_date)
        self._up_to = cache(self._accumulate)

    def record(self, step: Step, plans: Mapping[Part, Plan]) -> None:
        for table in step.writes:
            digests = self._results[table]
            for part, plan in plans.items():
                if plan.outputs:
                    digests[part] = f"{digests.get(part, '')} {plan.outputs}"

    def of_parts(self, step: Step, common: str) -> dict[Part, int]:
        """For each part of the step's work, a digest of ``common`` and the rows that it reads."""
        parts: Sequence[Part] = self._dates
        if isinstance(step, DailyStep):
            tables = [self._by_date(name) for name in step.reads]
            common += str([table.get(None) for table in tables])
            parts = sorted({day for table in tables for day in table if day})
        else:
            tables = [self._up_to(name) for name in step.reads]
            parts = [None] if isinstance(step, WholeStep) else parts
        return {part: _number(f"{common}{[table.get(part) for table in tables]}") for part in parts}

    def _read_by_date(self, table: str) -> Mapping[Part, str]:
        if table in self._results:
            return self._results[table]
        return input_digests(self._connection, table)

    def _accumulate(self, table: str) -> Mapping[Part, str]:
        """The rows up to each date priced, and under None all rows. Undated ones always count."""
        by_date = self._by_date(table)
        running = hashlib.sha256(by_date.get(None, "").encode())
        priced, digests = set(self._dates), dict[Part, str]()
        for day in sorted(priced.union(day for day in by_date if day)):
            if day in by_date:
                running.update(f"{day}{by_date[day]}".encode())
            if day in priced:
                digests[day] = running.hexdigest()
        return digests | {None: running.hexdigest()}


def _number(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little", signed=True)
