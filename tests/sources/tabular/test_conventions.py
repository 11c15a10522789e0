import pytest

from tests.sources.support import read_all, refusal


def rates(*rows, header="date,discount_rate_pct"):
    return "\n".join([header, *rows, ""])


def holdings(*amounts, separator=";"):
    rows = [("A", "2024-03-31", "par", str(n + 1), amount) for n, amount in enumerate(amounts)]
    table = [("bank_id", "date", "kind", "maturity_years", "amount"), *rows]
    return "".join(separator.join(row) + "\n" for row in table)


def test_ambiguous_dates_name_their_setting(saved):
    path = saved(rates("01/02/2024,5.2", "02/02/2024,5.3"))
    assert "'01/02/2024' on line 2" in refusal(path)
    assert "--set input.date_order=mdy or --set input.date_order=dmy" in refusal(path)
    result = read_all(path, date_order="dmy")
    assert result.values("date")[0] == "2024-02-01"
    assert result.depends_on == {"input.date_order": "dmy"}


@pytest.mark.usefixtures("small_blocks")
def test_the_last_row_settles_the_first(saved):
    path = saved(rates(*(f"{day:02}/02/2024,5.2" for day in range(1, 14))))
    result = read_all(path, date_order="mdy")
    assert result.values("date")[0] == "2024-02-01"
    assert not result.depends_on


def test_a_vendors_habit_settles_them_unless_the_file_was_saved_abroad(saved):
    result = read_all(saved(rates("01/02/2024,5.2", header="DATE,DTB3")))
    assert result.values("date") == ["2024-01-02"]
    assert "month first" in result.notes
    assert "date_order" in refusal(saved(rates("01/02/2024;5,2", header="DATE;DTB3")))


def test_another_column_settles_them(saved):
    text = "bank_id,date,total_assets,total_liabilities,published\nA,31/03/2024,10,9,03/05/2024\n"
    assert read_all(saved(text)).values("published") == ["2024-05-03"]


def test_two_orders_in_one_column_are_refused(saved):
    path = saved(rates("13/01/2024,5.2", "01/16/2024,5.2", "01/02/2024,5.2"))
    assert "mixes two conventions" in refusal(path)
    assert list(read_all(path, date_order="mdy").rejected) == [2]


def test_an_amount_like_1_234_names_its_setting(saved):
    path = saved(holdings("1.234", "12.500"))
    assert "input.decimal_mark" in refusal(path)
    assert read_all(path, decimal_mark="comma").values("amount") == [1234, 12500]
    assert read_all(path, decimal_mark="point").values("amount") == [1.234, 12.5]


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize(("last", "first"), [("1.234.567", 1234), ("7,5", 1234), ("7.5", 1.234)])
def test_the_last_amount_settles_the_first(saved, last, first):
    assert read_all(saved(holdings(*["1.234"] * 8, last))).values("amount")[0] == first


def test_a_comma_in_a_comma_separated_file_divides_thousands(saved):
    assert read_all(saved(holdings('"1,234"', separator=","))).values("amount") == [1234]


def test_the_fdic_writes_no_decimals(saved):
    text = "CERT;REPDTE;ASSET;EQ\n1;20240331;412.189;36.189\n"
    assert read_all(saved(text)).values("total_assets") == [412_189_000]


@pytest.mark.parametrize(
    "rows",
    [("2024-01-16,0.0522", "2024-01-17,0.0524"), ("2021-01-19,0.0008", "2021-01-20,0.0009")],
)
def test_rates_as_fractions_are_caught(saved, rows):
    path = saved(rates(*rows))
    assert "input.rate_unit=fraction" in refusal(path)
    assert read_all(path, rate_unit="fraction").values("discount_rate_pct")[0] in (5.22, 0.08)


def test_rates_that_really_were_near_zero_pass(saved):
    path = saved(rates("2021-01-19,0.08", "2021-01-20,0.09"))
    assert read_all(path).values("discount_rate_pct") == [0.08, 0.09]


def test_the_unit_setting_leaves_sound_files_alone(saved):
    path = saved(rates("2024-01-16,5.22", "2024-01-17,0.05%"))
    assert read_all(path, rate_unit="fraction").values("discount_rate_pct") == [5.22, 0.05]


def test_returns_in_percent_are_caught_unless_they_say_so(saved):
    rows = [f"A,2024-01-{day},100,{(-1) ** day * 1.25}" for day in range(15, 21)]
    header = "bank_id,date,market_value,total_return"
    assert "input.rate_unit=percent" in refusal(saved(rates(*rows, header=header)))
    for text in (
        rates(*(row + "%" for row in rows), header=header),
        rates(*rows, header=header + " (%)"),
    ):
        assert read_all(saved(text)).values("total_return")[:2] == [-0.0125, 0.0125]
