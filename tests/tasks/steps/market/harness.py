"""The market steps on a warehouse in memory, with input tables given as frames."""

import pickle
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from fairpremia.settings.loading import load_settings, result_settings
from fairpremia.tables import RESULT_TABLES
from fairpremia.tasks.calculation import Calculation
from fairpremia.tasks.executors import compute
from fairpremia.vocabulary import MARKET_ESTIMATORS
from fairpremia.warehouse import versions
from fairpremia.warehouse.rules import check_rows, check_with_pandas
from fairpremia.warehouse.schema import create_schema
from tests.stored_inputs import store_inputs

RESULTS = ("premia", "structural_fits", "vasicek_fits", "insurer_exposure", "market_averages")


class Market:
    def __init__(self, **inputs):
        self.connection = duckdb.connect(config={"threads": 1})
        create_schema(self.connection)
        self.waiting, self.paths = {}, set()
        self.load(**inputs)

    def load(self, **inputs):
        """Each frame is a file of its own, which the next run stores."""
        for name, frame in inputs.items():
            path = Path(f"{name}.csv")
            path = Path(f"{len(self.paths)}", path) if path in self.paths else path
            self.paths.add(path)
            self.waiting[path] = {name: frame}
        return self

    def run(self, *dates, only=MARKET_ESTIMATORS, settings=()):
        """Add a version, and hold its rows to their tables' rules."""
        version = versions.begin_version(self.connection)
        store_inputs(self.connection, version, self.waiting)
        self.waiting = {}
        recipe = versions.Recipe(
            versions.inputs_of(self.connection, version),
            tuple(map(date.fromisoformat, dates)),
            tuple(map(str, only)),
            result_settings(load_settings(overrides=settings)),
            "test",
        )
        calculation = Calculation(self.connection, version, recipe)
        self.computed = []
        for node in calculation.nodes:
            if ".market." in node.address:
                calculation.run(node, lambda batches: map(self._compute, batches))
        self.messages = "\n".join(calculation.messages)
        for name in (*RESULTS, "market_summaries", "disputed_rows"):
            table, rows = RESULT_TABLES[name], self.table(name)
            failures = check_rows(table, rows, check_with_pandas)
            assert not [str(rule) for rule, positions in failures.items() if len(positions)]
            assert not rows.duplicated(list(table.key)).any()
        return self

    def _compute(self, batch):
        self.computed.append(compute(pickle.loads(pickle.dumps(batch))))
        return self.computed[-1]

    def sql(self, query, parameters=()):
        return self.connection.execute(query, parameters).df()

    def table(self, name):
        return self.sql(f"FROM {name} ORDER BY {', '.join(RESULT_TABLES[name].key)}")

    def rows(self, bank_id, estimator=None):
        """``premia`` with ``structural_fits`` by estimator, or one estimator's row."""
        rows = self.sql(
            """SELECT * FROM premia JOIN (SELECT * EXCLUDE (ticker, status, reason)
               FROM structural_fits) USING (bank_id, as_of, estimator) WHERE bank_id = ?
               ORDER BY as_of, estimator""",
            [bank_id],
        ).set_index("estimator")
        return rows if estimator is None else rows.loc[str(estimator)]


def assert_same(first, second, **options):
    pd.testing.assert_frame_equal(
        first.reset_index(drop=True),
        second.reset_index(drop=True),
        **(options or {"check_exact": True}),
    )
