import pandas as pd
import pytest

from fairpremia.warehouse.doubts import notes_on, refusals_of
from fairpremia.warehouse.reading import connect

QUARTERS = pd.to_datetime(["2022-03-31", "2022-06-30", "2022-09-30"])


def doubts(assets=(1e3, 1e3, 1e3), owed=0.9, traded=None):
    """One bank's reason or note at each quarter, each worked out from that quarter's sheet."""
    sheets = pd.DataFrame({"bank_id": "a", "date": QUARTERS, "total_assets": assets})
    sheets = sheets.assign(
        total_liabilities=owed * sheets["total_assets"],
        equity=float("nan"),
        rejected_sheet=None,
        trading_assets=float(traded or "nan") * sheets["total_assets"],
    )
    with connect(None) as connection:
        connection.register("given", sheets)
        connection.execute(
            "CREATE TABLE balance_sheets AS SELECT * REPLACE (date::DATE AS date) FROM given"
        )

        def query(sql, parameters):
            return connection.execute(sql, parameters).df()

        each = (sheets[row : row + 1] for row in range(3))
        return [refusals_of(sheet)[0] or notes_on(query, sheet)[0] or "" for sheet in each]


@pytest.mark.parametrize(
    "sound", [{}, {"assets": (1e3, 3e4, 2e3)}, {"owed": 0.2}, {"owed": 1.3}, {"traded": 0.05}]
)
def test_a_sound_bank_gets_no_note(sound):
    assert doubts(**sound) == ["", "", ""]


@pytest.mark.parametrize(("middle", "size"), [(1e6, "1,000 times"), (1.0, "1/1,000 of")])
def test_a_jump_is_noted_at_its_own_quarter_and_not_at_the_way_back(middle, size):
    before, at, after = doubts(assets=(1e3, middle, 1e3))
    assert f"assets are {size} those of 2022-03-31" in at
    assert before == after == ""


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"owed": 0.0009}, "liabilities are only 0.09% of assets"),
        ({"owed": 900}, "liabilities are over 5 times assets"),
        ({"traded": 0.21}, "trading assets are 21% of assets and count as cash"),
    ],
)
def test_a_doubt_gives_its_size(fault, words):
    assert all(words in doubt for doubt in doubts(**fault))
