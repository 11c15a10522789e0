from fairpremia.warehouse.rankings import riskiest_banks
from fairpremia.warehouse.reading import open_published
from tests.small_inputs import HOSTILE_NAME, QUICK, write_holdings, write_sheets


def test_the_insolvent_come_first_by_shortfall_but_cannot_crowd_out_the_rest(published, tmp_path):
    banks = {f"b{owed}": (f"Owes {owed}", 100.0, owed, 1.0) for owed in (101, 104, 102, 103)}
    write_sheets(tmp_path / "new" / "sheets.csv", banks=banks)
    write_holdings(tmp_path / "new" / "holdings.csv", banks=banks)
    published.run(tmp_path / "new", **QUICK)

    with open_published(published.home) as connection:
        (listing,) = riskiest_banks(connection, 6)

    assert listing.title.startswith("The riskiest of 7 banks by their holdings, 2022-12-31")
    assert [row[0] for row in listing.rows] == [
        "Owes 104",
        "Owes 103",
        "(2 more are insolvent)",
        HOSTILE_NAME,
        "Long Bank",
        "Short Bank",
    ]
