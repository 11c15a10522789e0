import pandas as pd
import pytest

from fairpremia.warehouse.reading import connect, data_frame

ROWS = """
    FROM (VALUES
        (1, 9007199254740993, 1.5::DOUBLE, 2.5, 7::HUGEINT, 'é', DATE '0001-01-01', true),
        (NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)
    ) AS t(small, large, figure, exact, total, text, day, flag)
"""


@pytest.mark.parametrize("where", ["true", "false", "small IS NULL", "small IS NOT NULL"])
def test_a_frame_by_way_of_arrow_is_duckdbs_own(where):
    with connect(None) as connection:
        query = f"{ROWS} WHERE {where}"
        pd.testing.assert_frame_equal(data_frame(connection, query), connection.execute(query).df())
