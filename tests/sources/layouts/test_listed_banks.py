import pytest

from tests.sources.support import read_all, refusal, sample, sample_text


def test_crsp_decodes_midpoints_missing_returns_and_thousands():
    days = sample("crsp_daily.csv")
    assert days.values("bank_id", "market_value", "total_return", "ticker") == [
        ("permno:90001", 25.5 * 12e6, None, "SIM"),
        ("permno:90001", 25.75 * 12e6, 0.009804, "SIM"),
        ("permno:90001", 25.25 * 12e6, -0.005825, "SIM"),
        ("permno:90001", 25.25 * 12e6, -0.005825, "SIM"),
        ("permno:90002", 1204.5 * 85e4, None, "NA"),
    ]


@pytest.mark.usefixtures("small_blocks")
def test_a_days_distributions_are_added_even_across_blocks(saved):
    text = sample_text("crsp_daily.csv")
    first = text.splitlines(keepends=True)[3]
    spin_off = first.replace("1232,0.25", "3763,4")
    days = read_all(saved(text.replace(first, first * 2 + spin_off)))
    assert days.values("dividends")[2:6] == pytest.approx([0.35 * 12e6] * 4)


def test_the_current_columns_drop_the_delisting_row():
    days = sample("crsp_daily_ciz.csv")
    assert days.values("date", "market_value", "dividends", "company_id") == [
        ("2024-01-12", 309e6, 0, "95001"),
        ("2024-01-16", 303e6, 3e6, "95001"),
        ("2024-01-17", 1023825e3, 0, "95002"),
    ]


def test_whole_shares_in_shrout_are_noticed(saved):
    text = sample_text("crsp_daily_ciz.csv").replace(",12000\n", ",12000000\n")
    days = read_all(saved(text.replace(",850\n", ",850000\n").replace("303000.00", "")))
    assert days.values("market_value")[1] == 303e6


def test_compustat_keeps_one_format_and_never_publishes_early():
    sheets = sample("compustat.csv")
    assert sheets.values("bank_id", "total_assets", "total_liabilities", "published") == [
        ("gvkey:000701", 2_495_065_000, 2_171_772_000, "2024-01-25"),
        ("gvkey:000701", 2_600_500_000, (2600.5 - 300.25 - 25) * 1e6, "2024-04-05"),
        ("gvkey:012345", 845_125_000, 790_500_000, None),
    ]


@pytest.mark.parametrize("industry", ["FS", "BANK"])
def test_a_bank_in_only_another_industry_format_is_kept(saved, industry):
    text = sample_text("compustat.csv").replace(
        "012345,2024-03-31,INDL", f"12345,20240331,{industry}"
    )
    assert read_all(saved(text)).values("bank_id")[-1] == "gvkey:012345"


def test_of_a_quarter_listed_twice_the_first_announcement_counts(saved):
    text = "gvkey,datadate,rdq,atq,ltq\n1,20231231,20240301,10,9\n1,20231231,20240125,10,9\n"
    assert read_all(saved(text)).values("published") == ["2024-01-25"]


def test_links_regain_their_zeros_and_keep_other_share_classes():
    assert sample("ccm_link.csv").values("bank_id", "security_id", "last_date", "is_primary") == [
        ("gvkey:000701", "permno:90001", "2001-02-26", True),
        ("gvkey:000701", "permno:90004", None, True),
        ("gvkey:000701", "permno:90005", None, False),
    ]


def test_yahoo_is_priced_at_the_close_and_returns_on_the_adjusted_close():
    days = sample("yahoo_SIM.csv")
    assert days.values("bank_id", "price") == [("ticker:SIM", p) for p in (25, 24, 25.2)]
    assert days.values("total_return")[1:] == pytest.approx([-0.02, 0.05])
    assert "stale" in days.notes


def test_nasdaq_runs_newest_first():
    days = sample("nasdaq_SIM.csv")
    assert days.values("date", "price_return") == [
        ("2024-02-28", None),
        ("2024-02-29", pytest.approx(-0.2)),
        ("2024-03-01", pytest.approx(0.1)),
    ]


def test_yfinance_has_a_column_for_each_ticker():
    days = sample("yfinance.csv")
    assert days.values("ticker", "price")[2:4] == [("SIM", 25.2), ("TWO", 1200.5)]
    assert "auto_adjust=False" in days.notes


def test_stooq_and_alpha_vantage(saved):
    stooq = "<TICKER>,<PER>,<DATE>,<CLOSE>,<VOL>\nSIM.US,D,20240116,25.5,100\n"
    assert read_all(saved(stooq)).values("bank_id", "price") == [("ticker:SIM", 25.5)]
    split = "timestamp,close,split_coefficient\n2024-01-17,25,2\n2024-01-16,50,1\n"
    assert read_all(saved(split, "SIM.csv")).values("price_return") == [None, 0]


@pytest.mark.parametrize(
    ("name", "ticker"),
    [
        ("SIM (2).csv", "SIM"),
        ("BRK-B.csv", "BRK-B"),
        ("NYSE_SIM_2024.CSV", "SIM"),
        ("sim.csv", "SIM"),
    ],
)
def test_the_ticker_is_in_the_files_name(saved, name, ticker):
    assert set(read_all(saved(sample_text("yahoo_SIM.csv"), name)).values("ticker")) == {ticker}


@pytest.mark.parametrize("name", ["HistoricalData_17.csv", "data.csv", "SIM_TWO.csv"])
def test_otherwise_it_is_a_setting(saved, name):
    path = saved(sample_text("yahoo_SIM.csv"), name)
    assert "input.ticker" in refusal(path)
    assert "input.ticker" in read_all(path, ticker="sim").notes


def test_a_mistyped_link_type_is_not_passed_over(saved):
    links = read_all(
        saved(sample_text("ccm_link.csv").replace("P,LC", "P,LCC").replace("LU", "lu."))
    )
    assert list(links.rejected) == [2]
    assert links.values("security_id")[0] == "permno:90004"


@pytest.mark.parametrize("end", ["", "\r", "\r\n", "\x1a"])
def test_the_last_row_has_its_return_however_the_file_ends(saved, end):
    path = saved(sample_text("nasdaq_SIM.csv").rstrip() + end, "SIM.csv")
    assert read_all(path).content == sample("nasdaq_SIM.csv").content


@pytest.mark.parametrize(
    ("column", "values"), [("CFACPR", (2, 1, 1)), ("FACPR", ("", 1, "")), ("cfacshr", (6, 3, 3))]
)
def test_crsps_factors_give_the_return_across_a_split(saved, column, values):
    rows = zip((20221031, 20221101, 20221102), (20, 10.5, 10.5), values, strict=True)
    text = f"PERMNO,date,PRC,{column}\n" + "".join(f"7,{d},{p},{v}\n" for d, p, v in rows)
    assert read_all(saved(text)).values("price_return") == [None, pytest.approx(0.05), 0]


def test_a_dividend_without_a_share_count_is_kept_in_the_return(saved):
    text = "PERMNO,date,PRC,RETX,DIVAMT\n7,20221031,20,,\n7,20221101,20,0,0.5\n"
    assert read_all(saved(text)).values("total_return")[1] == pytest.approx(0.025)


def test_a_capitalisation_needs_no_price(saved):
    days = read_all(saved("permno,dlycaldt,dlycap,dlyret\n70001,2025-01-02,51250,0.01\n"))
    assert days.values("market_value", "total_return") == [(51.25e6, 0.01)]


@pytest.mark.parametrize("code", [".", ".C", "C", "._", ".z"])
def test_sas_codes_are_blank(saved, code):
    text = f"gvkey,datadate,rdq,atq,pstkq\n1,31MAR2020,{code},1200,{code}\n"
    assert read_all(saved(text)).values("published", "preferred") == [(None, None)]


def test_later_counts_show_a_split_but_not_a_merger(saved):
    text = "gvkey,datadate,atq,ltq,cshoq\n1,20220930,100,90,10\n1,20221231,101,90.5,19.8\n"
    text += "2,20220930,100,90,10\n2,20221231,200,180,20\n"
    assert read_all(saved(text)).values("split_factor") == [2, None, None, None]


def test_a_merged_file_also_gives_the_link_of_each_share_class(saved):
    text = "GVKEY,LINKPRIM,LINKTYPE,LPERMNO,LINKDT,LINKENDDT,datadate,atq\n" + "".join(
        f"900001,{link},20010102,E,{day},1200\n"
        for day in (20220930, 20221231)
        for link in ("P,LC,70001", "J,LC,70002", "P,LX,70003")
    )
    result = read_all(saved(text))
    assert result.values("date", table="balance_sheets") == ["2022-09-30", "2022-12-31"]
    assert result.values("bank_id", "security_id", "is_primary", table="security_links") == [
        ("gvkey:900001", "permno:70001", True),
        ("gvkey:900001", "permno:70002", False),
    ]


@pytest.mark.parametrize(
    ("text", "span"),
    [
        ("gvkey,permno,datadate,atq\n1,7,20221231,9\n", ("2022-09-22", "2023-10-02")),
        ("permno,gvkey,date,prc\n7,1,20220103,9\n7,1,20220104,9\n", ("2022-01-03", "2022-01-04")),
    ],
)
def test_a_link_without_dates_holds_around_its_rows(saved, text, span):
    links = read_all(saved(text)).values("first_date", "last_date", table="security_links")
    assert links == [span]
