"""Great Expectations and the rules' own pandas twins must reject the same rows."""

import numpy as np
import pandas as pd
import pytest

from fairpremia.errors import AuditError
from fairpremia.expectations.suites import check_with_expectations
from fairpremia.tables import INPUT_TABLES, RESULT_TABLES
from fairpremia.tables.declarations import number
from fairpremia.warehouse.rules import Within, check_rows, check_with_pandas

N_ROWS = 300  # Great Expectations lists only 200 failing values unless asked for all


def random_column(column, rng):
    if column.type == "DOUBLE":
        edges = [bound for bound in (column.low, column.high) if bound is not None]
        return rng.choice([np.nan, np.inf, -np.inf, -50.0, 0.0, 0.5, 99.0, 1e6, *edges], N_ROWS)
    if column.type == "DATE":
        return pd.to_datetime(rng.choice([None, "1951-04-30", "2022-12-31", "2023-01-01"], N_ROWS))
    if column.type == "VARCHAR":
        return pd.array(rng.choice([None, "", "other", *column.allowed], N_ROWS), dtype="str")
    return rng.integers(0, 2, N_ROWS)


@pytest.mark.parametrize(
    "table", [*INPUT_TABLES.values(), RESULT_TABLES["premia"]], ids=lambda table: table.name
)
def test_both_checkers_fail_the_same_rows(table):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({column.name: random_column(column, rng) for column in table.columns})

    expected = check_rows(table, frame, check_with_pandas)
    found = check_rows(table, frame, check_with_expectations)

    assert any(len(rows) for rows in expected.values())
    assert {str(rule): sorted(rows) for rule, rows in found.items()} == {
        str(rule): sorted(rows) for rule, rows in expected.items()
    }


def test_each_kind_of_bad_holding_is_found_and_explained():
    rows = [
        ("a", "par", 5.0, 10.0),
        ("b", "bonds", 5.0, 10.0),
        ("c", "par", 5.0, -1.0),
        ("d", "par", 5.0, np.inf),
        ("e", "par", np.nan, 10.0),
    ]
    frame = pd.DataFrame(rows, columns=["bank_id", "kind", "maturity_years", "amount"])
    frame["date"] = pd.Timestamp("2022-12-31")

    failures = check_rows(INPUT_TABLES["holdings"], frame, check_with_expectations)

    reasons = {row: rule.reason(frame.loc[row]) for rule, rows in failures.items() for row in rows}
    assert sorted(reasons) == [1, 2, 3, 4]
    assert reasons[1].startswith("unknown kind 'bonds'; use one of cash")
    assert reasons[2] == "amount -1 is negative"
    assert reasons[3] == "amount inf is not finite and at least 0"
    assert reasons[4] == "maturity_years is missing"


def test_a_check_that_crashes_fails_the_run():
    with pytest.raises(AuditError, match="could not run"):
        check_with_expectations([Within(number("x", "", low=0))], pd.DataFrame({"x": ["a", "b"]}))
