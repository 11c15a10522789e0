"""The FDIC's layouts, plain reports, and holding companies."""

import pytest

from tests.sources.support import read_all, refusal, sample, sample_text


def test_fdic_liabilities_are_assets_less_equity():
    sheets = sample("fdic_financials.csv").values(
        "bank_id", "cert", "total_liabilities", "htm_fair_value", table="balance_sheets"
    )
    assert sheets[1:] == [
        ("rssd:9000037", "900001", 1_018_500_000, 43_100_000),
        ("cert:900002", "900002", 376_000_000, None),
    ]


def test_a_foreign_banks_branch_is_not_taken_for_a_bank_without_capital(build, tmp_path):
    file = tmp_path / "financials.csv"
    file.write_text("CERT,REPDTE,ASSET,LIAB,EQ\n1,20221231,500,500,\n2,20221231,500,500,0\n")

    premia = build(file, only=["mcculloch_1981"]).sql("FROM premia ORDER BY bank_id")

    assert list(premia["status"]) == ["insufficient_data", "insolvent"]
    assert "foreign bank's branch" in premia["reason"][0]


def test_buckets_of_one_kind_and_maturity_are_added_and_zeros_kept():
    holdings = sample("fdic_financials.csv").values(
        "kind", "maturity_years", "amount", "securities_amount", table="holdings"
    )
    assert holdings[:5] == [
        ("amortized", 0.125, 69_834_000, 0),
        ("mortgage", 10, 81_152_000 + 24_109_000, 81_152_000),
        ("par", 2, 16_744_000, 16_744_000),
        ("par", 6, 0, 0),
        ("term_deposit", 0.625, 42_500_000, 0),
    ]


def test_a_negative_item_does_not_vanish_in_a_sum(saved):
    reports = read_all(saved(sample_text("fdic_financials.csv").replace("24109", "-5")))
    assert reports.values("amount", table="holdings")[1] == -5000


def test_the_failed_bank_list():
    failures = sample("fdic_failed_banks.csv").values("cert", "closing_date")
    assert failures == [("900001", "2023-07-28"), ("900002", "2000-10-01")]


def test_a_file_yields_only_the_columns_that_it_has(saved):
    sheets = read_all(saved("REPDTE,CERT,SCHA,SCHF\n20221231,7,50,45\n")).table
    identity = {"bank_id", "date", "cert", "report_form", "line"}
    assert set(sheets) - identity == {"htm_cost", "htm_fair_value"}
    assert "which also needs ASSET" in refusal(saved("REPDTE,CERT,ROA\n20221231,7,1.2\n"))


def test_the_fdics_zero_is_no_estimate_of_insured_deposits(saved):
    text = (
        "CERT,REPDTE,ASSET,DEPINS,ESTINS,ORE,RSSDHCR,BKCLASS\n"
        "1,20221231,500,0,0,-2,,NC\n2,20221231,500,300,62.5,0,1039502,N\n"
    )
    columns = ("insured_deposits", "insured_share", "other_real_estate", "parent_id", "bank_class")
    assert read_all(saved(text)).values(*columns) == [
        (None, None, -2000, None, "NC"),
        (300_000, 0.625, 0, "rssd:1039502", "N"),
    ]


def test_a_report_with_blank_total_assets_is_set_aside(saved):
    for header in ("CERT,REPDTE,ASSET,EQ", "bank_id,date,total_assets,equity"):
        assert read_all(saved(f"{header}\n1,20221231,,5\n")).rejected == {
            2: "total_assets is missing"
        }


def test_what_no_bank_reports_is_named_with_its_dates(saved, small_blocks):
    rows = "".join(f"{n},20221231,500,50,45\n{n},20230331,500,,\n" for n in range(1, 9))
    notes = read_all(saved(f"CERT,REPDTE,ASSET,SCHA,SCHF\n{rows}")).notes.splitlines()
    assert notes[0] == "no bank reports maturity buckets"
    assert notes[1].startswith("no bank reports total_liabilities, tier1_capital")
    assert notes[1].endswith("; no bank at 2023-03-31 reports htm_cost, htm_fair_value")


def test_securities_and_loans_in_separate_files_make_one_holding(saved):
    securities = saved("CERT,REPDTE,ASSET,SCPT5T15\n7,20221231,500,40\n", "securities.csv")
    loans = saved("CERT,REPDTE,ASSET,LNRS5T15\n7,2022-12-31,500,200\n", "loans.csv")
    for file in (securities, loans):
        held = read_all(file).values("amount", "securities_amount", table="holdings")
        assert held == [(240_000, 40_000)]


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("CERT,FAILDATE,RESTYPE,COST,QBFASSET", 1000),
        ("cert,closing_date,resolution_type,cost,total_assets", 1),
        ("cert,closing_date,restype,cost,total_assets", 1),
    ],
)
def test_a_failure_has_its_cost_and_assistance_is_no_failure(saved, header, unit):
    text = f"{header}\n1,2009-08-14,FAILURE,-3,100\n2,2009-01-16,Assistance,0,900\n"
    failures = read_all(saved(text)).values("cert", "cost", "total_assets")
    assert failures == [("1", -3 * unit, 100 * unit)]


def test_a_plain_file_may_use_the_fdics_names_but_not_its_thousands(saved):
    ours = "bank_id,date,bank_name,total_assets,equity,net_income_ytd,insured_share,parent_id"
    theirs = "bank_id,date,NAME,ASSET,EQ,NETINC,ESTINS,RSSDHCR"
    plain = read_all(saved(f"{ours}\nB,2022-12-31,Birch,900,90,-4,62.5%,rssd:12\n"))
    renamed = read_all(saved(f"{theirs}\nB,2022-12-31,Birch,900,90,-4,62.5,12\n"))
    assert plain.content == renamed.content
    assert plain.values("total_liabilities", "insured_share") == [(810, 0.625)]
    assert "whole currency units" in renamed.notes
    assert "report_form" not in renamed.table


def test_an_insured_share_in_percent_needs_its_sign(saved):
    text = "bank_id,date,insured_share\nB,2022-12-31,62.5\n"
    assert "write 60% or 0.6" in read_all(saved(text)).rejected[2]


def test_a_plain_file_may_bring_one_column(saved):
    text = "bank_id,date,deposits,branches\nB,2022-12-31,700,12\n"
    assert list(read_all(saved(text)).table) == ["bank_id", "date", "deposits", "line"]


@pytest.mark.parametrize(
    ("headings", "misnamed"),
    [
        ("total_assets,debts", "debts, which is not known, and no total_liabilities"),
        ("deposits,Assets", "Assets, which is not known, and no total_assets or"),
        ("bank_name,Aktiva", "Aktiva, which is not known"),
    ],
)
def test_a_misnamed_total_is_not_taken_for_a_file_without_it(saved, headings, misnamed):
    assert misnamed in refusal(saved(f"bank_id,date,{headings}\nB,2022-12-31,10,9\n"))


def test_a_y9c_is_a_holding_companys_balance_sheet():
    companies = sample("y9c.txt")
    assert companies.values("bank_id", "report_form", "bank_name", "shares_outstanding") == [
        ("rssd:9100001", "y9c", "SIMULATED BANCORP, INC.", 41_250_000),
        ("rssd:9100003", "y9c", 'SIMULATED "FIRST" CORP', 300_100_200),
    ]
    assert companies.values("total_assets", "total_liabilities", "preferred", "deposits") == [
        (12e9, 11e9, 50e6, 9.5e9),
        (95e9, 87e9, 0, 70.003e9),
    ]
    assert companies.values("parent_id") == companies.values("bank_id")
    assert "1 row skipped: a company that files another form" in companies.notes


def test_the_new_york_feds_link():
    links = sample("frb_link.csv").values("bank_id", "parent_id", "first_date", "last_date")
    assert links[0] == ("permco:50001", "rssd:9100001", "1990-03-31", "2023-12-31")


def test_the_real_link_is_read_whole(real_data):
    links = read_all(real_data / "layouts" / "crsp_20240930.csv")
    assert (len(links.table), links.rejected) == (1495, {})


def test_a_plain_link_needs_no_dates(saved):
    links = read_all(saved("Links\n\nbank_id,parent_id\nticker:SIM,rssd:9100003\n\nSource: ours\n"))
    assert links.values("bank_id", "parent_id", "first_date") == [
        ("ticker:SIM", "rssd:9100003", "1900-01-01")
    ]
