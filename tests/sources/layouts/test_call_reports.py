import io
import zipfile

import pytest

from tests.sources.support import read_all, refusal, sample, sample_text

SCHEDULES = {
    "Bulk POR 09302020": (
        '"IDRSSD"\tFDIC Certificate Number\tFinancial Institution Name\r\n'
        "37\t900001\tSIMULATED BANK\r\n242\t0\tSECOND SIMULATED BANK\r\n"
    ),
    "Schedule RC 09302020": (
        '"IDRSSD"\tRCFD2170\tRCON2170\tRCFD2948\tRCON2948\tRCON2200\tRCFN2200\t\r\n'
        "\tASSETS\tASSETS\tLIABILITIES\tLIABILITIES\tDEPOSITS\tDEPOSITS\t\r\n"
        "37\t\t100\t\t90\t80\t\t\r\n242\t900\t880\t810\t800\t700\t50\t\r\n"
    ),
    "Schedule RCA 09302020": '"IDRSSD"\tRCON0010\t\r\n\tCASH\t\r\n37\t1\t\r\n',
    "Schedule RCB 09302020(1 of 2)": (
        '"IDRSSD"\tRCON1754\tRCON1771\t\r\n\tCOST\tFAIR\t\r\n242\t60\t55\t\r\n37\t\t\t\r\n'
    ),
    "Schedule RCB 09302020(2 of 2)": '"IDRSSD"\tRCONA559\t\r\n\tMBS\t\r\n37\t7\t\r\n242\t0\t\r\n',
    "Schedule RCCI 09302020": '"IDRSSD"\tRCONA568\t\r\n\tLOANS\t\r\n37\t20\t\r\n242\tCONF\t\r\n',
    "Schedule RCE 09302020": (
        '"IDRSSD"\tRCONHK07\tRCONHK12\t\r\n\tTIME\tTIME\t\r\n37\t3\t4\t\r\n242\t\t\t\r\n'
    ),
}


def bulk_zip(schedules):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("Readme.txt", "As of today")
        for name, text in schedules.items():
            archive.writestr(f"FFIEC CDR Call {name}.txt", text)
    return packed.getvalue()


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


def test_the_bulk_zip_is_joined_on_the_bank(saved):
    reports = read_all(saved(bulk_zip(SCHEDULES), "bulk.zip"))
    columns = ("bank_id", "date", "cert", "total_assets", "deposits", "htm_cost", "line")
    assert reports.values(*columns, table="balance_sheets") == [
        ("rssd:37", "2020-09-30", "900001", 100_000, 80_000, None, 3),
        ("rssd:242", "2020-09-30", None, 900_000, 750_000, 60_000, 4),
    ]
    assert reports.values("bank_id", "kind", "amount", table="holdings") == [
        ("rssd:37", "mortgage", 27_000),
        ("rssd:37", "term_deposit", 7_000),
        ("rssd:242", "mortgage", 0),
    ]


@pytest.mark.parametrize(
    ("loans", "cause"),
    [
        (None, "schedule RCCI for 2020-09-30 is missing"),
        ('"IDRSSD"\tRCONA568\t\r\n37\t20\t\r\n', "lacks bank 242"),
        ('"IDRSSD"\tRCONA568\t\r\n37\t20\t\r\n242\t2', "line 3 has 2 cells"),
    ],
)
def test_a_damaged_schedule_does_not_turn_loans_into_cash(saved, loans, cause):
    schedules = SCHEDULES | {"Schedule RCCI 09302020": loans}
    assert cause in refusal(saved(bulk_zip({k: v for k, v in schedules.items() if v}), "bulk.zip"))


def test_a_loose_schedule_asks_for_the_zip(saved):
    name = "Schedule RC 09302020"
    assert "Give the zip" in refusal(saved(SCHEDULES[name], f"FFIEC CDR Call {name}.txt"))


def test_items_already_joined_prefer_the_consolidated_figure():
    reports = sample("ffiec_joined.csv")
    assert reports.values("total_assets", table="balance_sheets") == [81_379_000, 950_000_000]
    assert ("par", 120_000_000) in reports.values("kind", "amount", table="holdings")
