"""The market steps on a warehouse in memory, with input tables given as frames."""

import pickle
from datetime import date

import duckdb
import pandas as pd

from fairpremia.settings.loading import load_settings, result_settings
from fairpremia.tables import INPUT_TABLES, RESULT_TABLES
from fairpremia.tables.records import FILE_ID, LINE
from fairpremia.tasks.calculation import Calculation, compute
from fairpremia.vocabulary import MARKET_ESTIMATORS
from fairpremia.warehouse import versions
from fairpremia.warehouse.appending import append_frame, append_record
from fairpremia.warehouse.rules import check_rows, check_with_pandas
from fairpremia.warehouse.schema import create_schema

RESULTS = ("premia", "structural_fits", "vasicek_fits", "insurer_exposure", "market_averages")


class Market:
    def __init__(self, **inputs):
        self.connection = duckdb.connect(config={"threads": 1})
        create_schema(self.connection)
        self.n_files = 0
        self.load(**inputs)

    def load(self, **inputs):
        for name, frame in inputs.items():
            self.n_files += 1
            record = {"file_id": self.n_files, "source_file": f"{name}.csv"}
            append_record(self.connection, "input_files", record)
            rows = frame.assign(file_id=self.n_files, line=range(2, len(frame) + 2))
            columns = (*INPUT_TABLES[name].columns, FILE_ID, LINE)
            append_frame(self.connection, f"store.{name}", columns, rows)
        return self

    def run(self, *dates, only=MARKET_ESTIMATORS, settings=()):
        """Add a version, and hold its rows to their tables' rules."""
        recipe = versions.Recipe(
            self.n_files,
            tuple(map(date.fromisoformat, dates)),
            tuple(map(str, only)),
            result_settings(load_settings(overrides=settings)),
            "test",
        )
        version = versions.begin_version(self.connection)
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
