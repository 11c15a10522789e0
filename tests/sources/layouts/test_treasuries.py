"""Expected prices are worked by hand from each publisher's description of its columns."""

import pytest

from tests.sources.support import read_all, refusal, sample, sample_text

WSJ_HEADER = "MATURITY,COUPON,BID,ASKED\n"


def test_fedinvest_sells_at_the_bid_and_falls_back_on_the_close():
    quotes = sample("fedinvest_stacked.csv")
    assert quotes.values("kind", "coupon_pct", "bid", "ask", "settlement_date") == [
        ("bill", 0, 99.486667, 99.486667, "2024-03-28"),
        ("note", 4.125, 99.15625, 99.1875, "2024-03-28"),
        ("bond", 3.5, 85.25, 85.5, "2024-03-28"),
        ("indexed", 0.125, 89.5, 89.625, "2024-03-28"),
        ("floating", 5.37, 100.01, 100.02, "2024-03-28"),
        ("note", 4.125, 99.09375, 99.09375, "2024-04-01"),  # Good Friday
    ]


def test_a_fedinvest_row_without_any_price_is_bad(saved):
    text = sample_text("fedinvest_stacked.csv").replace("99.09375", "0")
    assert read_all(saved(text)).rejected == {7: "BUY, SELL and END OF DAY are all zero"}


def test_headerless_fedinvest_has_fractions_and_its_date_in_its_name():
    quotes = sample("fedinvest_2024-07-31.csv")
    assert quotes.values("coupon_pct") == [0, 4.125, 7, 0.125]
    assert set(quotes.values("quote_date")) == {"2024-07-31"}
    assert "taken from the file's name" in quotes.notes
    assert quotes.depends_on["file_name"] == "fedinvest_2024-07-31.csv"


def test_a_damaged_first_row_is_not_mistaken_for_a_title(saved):
    text = "Prices\n" + sample_text("fedinvest_2024-07-31.csv").replace("BASED BILL", "BILLE")
    quotes = read_all(saved(text, "2024-07-31.csv"))
    assert quotes.values("line", "kind")[0] == (2, "market_bille")
    assert quotes.n_rows == 4


def test_an_unknown_header_is_not_overruled_by_position(saved):
    header = "Id,Class,Cpn,Ends,Call,Low,High,Last\n"
    path = saved(header + sample_text("fedinvest_2024-07-31.csv"), "2024-07-31.csv")
    assert "layout is unknown" in refusal(path)


def test_pasted_fedinvest_takes_its_labelled_date_and_moves_maturities_ahead():
    assert sample("fedinvest_pasted.csv").values("quote_date", "maturity_date") == [
        ("2024-07-31", "2024-10-17"),
        ("2024-07-31", "2027-02-15"),
        ("2024-07-31", "2054-05-15"),
    ]


def test_crsp_decodes_one_sided_prices_and_special_bonds():
    quotes = sample("crsp_treasury_joined.csv")
    assert quotes.values("kind", "bid", "ask", "call_date", "flower", "tax_exempt") == [
        ("bill", 98.3125, 98.34, None, False, False),
        ("note", 96.5, 96.5, None, False, False),
        ("bond", 88.25, 89.25, "1993-11-15", True, True),
        ("bond", 90.125, 90.125, None, False, False),
    ]
    assert "1 row skipped: no price" in quotes.notes


def test_crsp_issues_and_quotes_share_their_key():
    issues, prices = sample("crsp_treasury_issues.csv"), sample("crsp_treasury_monthly.csv")
    assert issues.values("security_id", "kind", "maturity_date", "first_coupon_date") == [
        ("900011", "bill", "2024-10-17", None),
        ("900012", "note", "2027-02-15", "2024-08-15"),
        ("900013", "indexed", "2031-01-15", "2021-07-15"),
        ("900014", "bond", "2054-05-15", "2024-11-15"),
    ]
    assert prices.values("security_id", "bid", "ask") == [
        ("900011", 98.8725, 98.875),
        ("900012", 99.84375, 99.84375),
        ("900014", 85.25, 85.5),
    ]


def test_a_joined_file_that_lost_a_column_is_not_read_as_prices_alone(saved):
    text = sample_text("crsp_treasury_joined.csv").replace("tcouprt", "other")
    assert "CRSP Treasury, which also needs tcouprt" in refusal(saved(text))


def test_the_journals_decimals_are_32nds_and_eighths():
    quotes = sample("wsj_2024-07-30.csv")
    assert quotes.values("bid", "ask")[0] == (99 + 26 / 32 + 6 / 256, 99 + 27 / 32 + 6 / 256)
    assert set(quotes.values("settlement_date")) == {"2024-07-31"}
    assert quotes.values("security_id")[2:4] == ["4.125% 2027-02-15", "4.125% 2027-02-15 #2"]


def test_a_few_prices_that_could_be_either_need_the_setting(saved):
    path = saved(WSJ_HEADER + "2/15/2027,4.125,99.16,99.18\n", "2024-07-30.csv")
    assert "input.price_notation=32nds" in refusal(path)
    assert read_all(path, price_notation="32nds").values("bid") == [99.5]
    assert read_all(path, price_notation="decimal").values("bid") == [99.16]


def test_true_decimals_are_left_alone(saved):
    path = saved(WSJ_HEADER + "2/15/2027,4.125,99.16,99.53125\n", "2024-07-30.csv")
    assert read_all(path).values("bid", "ask") == [(99.16, 99.53125)]


def test_one_slip_among_32nds_is_set_aside(saved):
    rows = [f"2/15/{2026 + n},4,99.{n:02},99.{n + 1:02}\n" for n in range(20)]
    rows[5] = "2/15/2031,4,99.55,99.56\n"
    quotes = read_all(saved(WSJ_HEADER + "".join(rows), "2024-07-30.csv"))
    assert list(quotes.rejected) == [7]
    assert quotes.values("bid")[-1] == 99 + 19 / 32


def test_dealers_mix_32nds_with_discount_rates():
    assert sample("dealer_32nds.csv").values("coupon_pct", "bid", "ask") == [
        (0, pytest.approx(100 - 5.15 * 90 / 360), pytest.approx(100 - 5.14 * 90 / 360)),
        (4.125, 99 + 3.25 / 32, 99 + 3.5 / 32),
        (3.5, 85.25, 85.5),
    ]


def test_bill_rates_run_from_settlement():
    assert sample("wsj_bills_2024-07-30.csv").values("bid") == pytest.approx(
        [100 - 5.275 * 6 / 360, 100 - 5.15 * 90 / 360, 100 - 4.93 * 183 / 360]
    )


def test_prices_without_coupons_are_not_taken_for_bill_rates(saved):
    path = saved("MATURITY,BID,ASKED\n2/15/2027,99.53125,99.5625\n", "2024-07-30.csv")
    assert "add a coupon column" in read_all(path).rejected[2]


def test_the_journals_page_holds_notes_and_then_bills(saved):
    page = (
        f"Tuesday July 30 2024\n{sample_text('wsj_2024-07-30.csv')}\n"
        f"Treasury Bills\n{sample_text('wsj_bills_2024-07-30.csv')}"
    )
    quotes = read_all(saved(page))
    assert quotes.values("kind") == ["note"] * 4 + ["bond"] + ["bill"] * 3
    assert set(quotes.values("quote_date")) == {"2024-07-30"}


@pytest.mark.parametrize("written", ['"900,011"', "900.011", "900\u00a0011", "900011.0"])
def test_crsps_key_survives_a_number_format(saved, written):
    text = sample_text("crsp_treasury_monthly.csv").replace("900011", written)
    assert read_all(saved(text)).values("security_id")[0] == "900011"


def test_a_pasted_date_heads_no_column_wherever_it_stands(saved):
    lines = sample_text("fedinvest_pasted.csv").splitlines()
    reversed_text = "\n".join(",".join(line.split(",")[::-1]) for line in lines)
    assert read_all(saved(reversed_text)).content == sample("fedinvest_pasted.csv").content


@pytest.mark.parametrize(
    ("maturity", "first_coupon", "is_read"),
    [
        ("20430315", "20231115", False),
        ("20430531", "20231115", False),
        ("20430831", "20240229", True),
    ],
)
def test_a_first_coupon_must_be_on_the_maturitys_cycle(saved, maturity, first_coupon, is_read):
    header = "KYTREASNO,CALDT,TDBID,TDASK,TMATDT,TCOUPRT,ITYPE,TFCPDT\n"
    result = read_all(saved(f"{header}9,2023-11-30,89.3,89.4,{maturity},3.875,1,{first_coupon}\n"))
    assert len(result.table) == is_read
    assert is_read or "off the half-yearly cycle" in result.rejected[2]


def test_a_dealers_short_headings(saved):
    text = "type,quote date,maturity date,cpn rate,bid,ask\n"
    text += "note,2024-10-31,2027-05-15,3.5,98.41,98.45\n"
    assert read_all(saved(text)).values("coupon_pct", "bid") == [(3.5, 98.41)]
