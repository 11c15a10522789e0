"""Call reports by item code: the bulk download, WRDS's tables and one bank's SDF."""

import io
import zipfile
from itertools import permutations

import numpy as np
import pytest

from fairpremia.sources.discovery import find_files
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


def figures(saved, day, **items):
    """The balance sheet of one bank that reports these items, in thousands."""
    items = {"RCON2170": 1000} | items
    text = f"IDRSSD,date,{','.join(items)}\n1,{day},{','.join(map(str, items.values()))}\n"
    sheets = read_all(saved(text)).tables["balance_sheets"]
    return sheets.select_dtypes("number").iloc[0] / 1000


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


@pytest.fixture
def unzipped(tmp_path):
    zipfile.ZipFile(io.BytesIO(bulk_zip(SCHEDULES))).extractall(tmp_path / "unzipped")
    return tmp_path / "unzipped"


def test_an_unzipped_download_is_one_input_that_reads_as_the_zip(saved, unzipped):
    (file,) = find_files([unzipped])
    assert file.name == "FFIEC CDR Call Schedule RC 09302020.txt"
    assert find_files([unzipped / "FFIEC CDR Call Schedule RCA 09302020.txt"]) == [file]
    assert read_all(file).content == read_all(saved(bulk_zip(SCHEDULES), "bulk.zip")).content


def test_a_schedule_on_its_own_asks_for_the_others(saved):
    name = "Schedule RC 09302020"
    message = refusal(saved(SCHEDULES[name], f"FFIEC CDR Call {name}.txt"))
    assert "schedule RCB for 2020-09-30 is missing" in message


def test_a_download_without_time_deposits_says_so(saved):
    schedules = {name: text for name, text in SCHEDULES.items() if "RCE" not in name}
    notes = read_all(saved(bulk_zip(schedules), "bulk.zip")).notes
    assert "other loans, small time deposits, large time deposits" in notes


def test_items_already_joined_prefer_the_consolidated_figure():
    reports = sample("ffiec_joined.csv")
    assert reports.values("total_assets", table="balance_sheets") == [81_379_000, 950_000_000]
    assert ("par", 120_000_000) in reports.values("kind", "amount", table="holdings")


def test_time_deposits_before_2017_are_read_as_later_ones(saved):
    old = [*(f"RCONA{n}" for n in range(579, 583)), *(f"RCONA{n}" for n in range(584, 588))]
    new = [f"RCONHK{n:02}" for n in (7, 8, 9, 10, 12, 13, 14, 15)]
    amounts, blanks = "1,2,4,8,16,32,64,128", "," * 7
    reports = read_all(
        saved(
            f"IDRSSD,date,RCON2170,{','.join(old + new)}\n"
            f"1,2016-12-31,900,{amounts},{blanks}\n1,2017-03-31,900,{blanks},{amounts}\n"
        )
    )
    expected = [(0.125, 17_000), (0.625, 34_000), (2, 68_000), (4, 136_000)]
    assert reports.values("maturity_years", "amount", table="holdings") == 2 * expected
    assert "time deposits" not in reports.notes


@pytest.mark.parametrize(
    ("day", "items", "name", "expected"),
    [
        ("2020-09-30", "RCON2200=800 RCONJ474=50 RCONHK05=7", "core_deposits", 743),
        ("2014-03-31", "RCON2200=800 RCONJ474=50 RCON2343=3 RCONJ472=4", "core_deposits", 743),
        ("2008-12-31", "RCON2200=800 RCON2604=90 RCON2343=3", "core_deposits", 710),
        ("2020-09-30", "RCFA8274=80 RCOA8274=", "tier1_capital", 80),
        ("2013-12-31", "RCFD8274= RCON8274=70", "tier1_capital", 70),
        ("2020-09-30", "RCON2143=9", "intangibles", 9),
        ("2014-03-31", "RCON3163=6 RCON0426=3", "intangibles", 9),
        ("2020-09-30", "RCON1754=10 RCON1773=20 RCONJA22=1", "securities", 31),
        ("2014-03-31", "RCFD1754=10 RCON1754=9 RCFD1773=20", "securities", 30),
        ("2020-09-30", "RCONF158=2 RCONF159=3", "construction_loans", 5),
        ("2006-12-31", "RCON1415=5", "construction_loans", 5),
        ("2020-09-30", "RCON1403=2 RCON1407=3", "noncurrent_loans", 5),
        ("2020-09-30", "RIAD4340=-12", "net_income_ytd", -12),
        (
            "2020-09-30",
            "RCONF051=900 RCONF052=2 RCONF047=300 RCONF048=1",
            "deposits_over_limit",
            450,
        ),
        (
            "2008-12-31",
            "RCONF051=900 RCONF052=2 RCONF047=300 RCONF048=1",
            "deposits_over_limit",
            750,
        ),
        ("2020-09-30", "RCONF051=400 RCONF052=2 RCONF047=0 RCONF048=0", "deposits_over_limit", 0),
    ],
)
def test_each_years_codes_give_the_same_figure(saved, day, items, name, expected):
    assert figures(saved, day, **dict(each.split("=") for each in items.split()))[name] == expected


def test_noncurrent_loans_before_2017_count_no_memorandum_twice(saved):
    def ones(prefix, codes):
        return {prefix + code: 1 for code in codes.split()}

    real_estate = "F174 F175 F176 F177 3494 3495 5399 5400 C237 C239 C229 C230 3500 3501"
    real_estate = ones("RCON", f"{real_estate} F180 F181 F182 F183")
    both_forms = "B576 B577 K214 K215 K217 K218 5390 5391 5460 5461"
    lines_of_031_only = "5381 5382 1597 1583 1255 1256 F167 F168"
    domestic = ones("RCON", f"{both_forms} B835 B836 1607 1608 1227 1228 {lines_of_031_only}")
    foreign = ones("RCFD", f"{both_forms} 5378 5379 1252 1253 F170 F171 {lines_of_031_only}")
    foreign |= ones("RCFN", "B573 B574")

    assert figures(saved, "2014-03-31", **real_estate, **domestic)["noncurrent_loans"] == 34
    assert figures(saved, "2014-03-31", **real_estate, **foreign)["noncurrent_loans"] == 44
    assert "noncurrent_loans" not in figures(saved, "2014-03-31", **real_estate)


def test_real_filings_agree_with_the_fdics_fields(real_data):
    """The FDIC's figures are as since amended, so a few banks differ."""
    (bulk,) = (real_data / "call-reports-2020").iterdir()
    filed = read_all(bulk).tables["balance_sheets"]
    fdic = read_all(real_data / "banks-2001-2025" / "fdic_financials_2020.csv.gz")
    both = filed.merge(fdic.tables["balance_sheets"], on=["cert", "date"], suffixes=("", "_fdic"))
    names = [n for n in filed.select_dtypes("float") if f"{n}_fdic" in both]
    agree = {n: np.mean(np.abs(both[n] - both[f"{n}_fdic"]) <= 2000) for n in names}
    assert (len(both), len(names)) == (5081, 23)
    assert min(agree.values()) > 0.95, agree


# Bank 2 has foreign offices. No table holds all the items of a figure or a holding.
WRDS = {
    "rcfd_1": "rssd9001,rssd9999,rcfda559,rcfd1754\n1,2022-03-31,,\n2,2022-03-31,50,70\n",
    "rcfd_2": "rssd9001,rssd9999,rcfd2170,rcfd3210\n1,2022-03-31,,\n2,2022-03-31,900,90\n",
    "rcon_1": "rssd9001,rssd9999,rcona568,rcon3210\n1,03/31/2022,20,10\n2,03/31/2022,200,\n",
    "rcon_2": (
        "rssd9001,rssd9999,rcon2170,rcona559,rcon1754\n"
        "2.0,31MAR2022,850,45,65\n1.0,31MAR2022,100,5,7\n"
    ),
}
JOINED = {
    ("rssd:1", "total_assets"): 100_000,
    ("rssd:1", "total_liabilities"): 90_000,
    ("rssd:1", "htm_cost"): 7_000,
    ("rssd:1", "amount"): 25_000,
    ("rssd:1", "securities_amount"): 5_000,
    ("rssd:2", "total_assets"): 900_000,
    ("rssd:2", "total_liabilities"): 810_000,
    ("rssd:2", "htm_cost"): 70_000,
    ("rssd:2", "amount"): 250_000,
    ("rssd:2", "securities_amount"): 50_000,
}


def merged(results):
    """Column by column, the later winning, as the warehouse does."""
    cells = {
        (row["bank_id"], name): value
        for result in results
        for table in result.tables.values()
        for row in table.to_dict("records")
        for name, value in row.items()
    }
    return {key: cells.get(key) for key in JOINED}


def test_wrds_tables_join_in_any_order_of_loading(saved):
    saved(b"\x1f\x8b damaged", "unrelated.gz")
    paths = [saved(text, f"{name}.csv") for name, text in WRDS.items()]
    results = [read_all(path) for path in paths]
    assert not any(result.rejected for result in results)
    assert all(merged(order) == JOINED for order in permutations(results))
    assert "joined on bank and date with rcfd_1.csv, rcfd_2.csv, rcon_1.csv" in results[3].notes


def test_wrds_tables_join_within_a_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "wrds.zip", "w") as archive:
        for name, text in WRDS.items():
            archive.writestr(f"{name}.csv", text)
    assert merged([read_all(tmp_path / "wrds.zip")]) == JOINED


def test_a_corrected_table_borrows_nothing_from_the_one_that_it_corrects(saved):
    saved("rssd9001,rssd9999,rcon2170,rcon3210\n1,2022-03-31,100,10\n", "first.csv")
    corrected = read_all(saved("rssd9001,rssd9999,rcon3210\n1,2022-03-31,12\n", "second.csv"))
    assert "total_assets" not in corrected.table


def test_the_domestic_table_alone_says_where_a_large_banks_assets_are(saved):
    text = sample_text("wrds_call_rcon.csv").replace("1450000", "")
    assert "reports its total assets as RCFD2170" in read_all(saved(text)).rejected[3]


def test_one_banks_sdf_is_a_row(saved):
    text = sample_text("call_report.sdf").replace("Total assets;", "Total; of items 1 to 11;")
    report = read_all(saved(text, "Call_Cert90001_123122.SDF"))
    columns = ("bank_id", "cert", "bank_name", "date", "total_assets", "total_liabilities")
    assert report.values(*columns, table="balance_sheets") == [
        ("rssd:9000001", "90001", "SIMULATED BANK", "2022-12-31", 90_000_000, 81_000_000)
    ]
    assert report.values("amount", "securities_amount", table="holdings") == [(37e6, 12e6)]
    assert report.depends_on == {"file_name": "Call_Cert90001_123122.SDF"}


@pytest.mark.parametrize(
    ("last_line", "cause"),
    [
        ("20221231;9000001;RCON2200;75", "line 10 is cut short"),
        ("20221231;9000001;RCON2948;5;20230130;Again;RC;21", "lines 6 and 10 give RCON2948"),
    ],
)
def test_a_damaged_sdf_is_refused(saved, last_line, cause):
    assert cause in refusal(saved(sample_text("call_report.sdf") + last_line))
