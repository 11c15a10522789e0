from datetime import date

import pytest

from fairpremia.warehouse.health import headline_date, input_ages, stale_warning
from fairpremia.warehouse.reading import connect, open_published


@pytest.mark.parametrize(
    ("banks_by_year", "expected"),
    [
        ({2021: 4000, 2022: 3900, 2025: 1}, 2022),
        ({2021: 2, 2022: 1}, 2021),
        ({2021: 4000, 2022: 900}, 2021),
        ({2021: 4000, 2022: 2500}, 2022),
        ({2021: 1, 2022: 1}, 2022),
        ({1985 + n: 18_000 - 350 * n for n in range(40)}, 2024),
    ],
)
def test_the_headline_is_the_latest_date_with_a_fair_share_of_the_banks(banks_by_year, expected):
    dates = " UNION ALL ".join(
        f"SELECT DATE '{year}-12-31' FROM range({n})" for year, n in banks_by_year.items()
    )
    with connect(None) as connection:
        assert headline_date(connection, dates) == date(expected, 12, 31)


def test_each_kind_of_input_goes_stale_at_its_own_age(published):
    with open_published(published.home) as connection:
        fresh, in_march, in_july = (
            input_ages(connection, date(2023, month, 10)) for month in (1, 3, 7)
        )
        assert list(map(str, fresh)) == [
            "Treasury quotes and yields to 2022-12-31 (10 days old)",
            "balance sheets to 2022-12-31 (10 days old)",
        ]
        assert stale_warning(connection, fresh) is None
        assert "Treasury" in stale_warning(connection, in_march)
        assert "balance" not in stale_warning(connection, in_march)
        assert "balance sheets to 2022-12-31 (191 days old)" in stale_warning(connection, in_july)
