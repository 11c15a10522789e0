"""Every mistake in an input can be undone. The files in corrections/ describe invented banks."""

import json
import shlex
import shutil
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest

from fairpremia.errors import InputError
from fairpremia.sources.layouts.registry import LAYOUTS
from fairpremia.tasks.request import make_request
from fairpremia.tasks.run import run_pipeline
from tests.conftest import Built
from tests.small_inputs import QUICK, write_csv, write_restatement, write_sheets

CASES = Path(__file__).with_name("corrections")
HOLDINGS = "bank_id,date,kind,maturity_years,amount"
DAY = "2022-12-31"
OWED = f"SELECT total_liabilities FROM balance_sheets WHERE bank_id = 'long' AND date = '{DAY}'"
LENIENT = {"overrides": ["input.max_bad_share=1"], **QUICK}


@pytest.fixture
def command(published, cli):
    return lambda *words: cli(*words, "--home", published.home.root)


def premia(built):
    rows = built.sql(f"FROM premia WHERE as_of = '{DAY}' AND estimator = 'mcculloch_1981'")
    return rows.set_index("bank_id")


def states(command):
    listed = json.loads(command("files", "--format", "json").out)
    return [(Path(row["source_file"]).name, row["state"]) for row in listed[3:]]


def owing(path, amount):
    return write_sheets(path, [DAY], {"long": ("Long Bank", 2000, amount, 7)})


@pytest.mark.full_size
def test_the_cases_have_their_right_premia_on_real_rates(real_data, tmp_path):
    built, rates = Built(tmp_path / "home"), real_data / "rates"
    holdings = shutil.copy(CASES / "holdings.csv", tmp_path)
    others = [CASES / name for name in ("sheets.csv", "lost_sheets.csv", "lost_holdings.csv")]
    built.run(rates / "LW_monthly.xlsx", rates / "DTB3.csv", holdings, *others, **QUICK)
    assert premia(built)["premium_bp"]["WHOLE"] == pytest.approx(103.2, abs=0.05)

    shutil.copy(CASES / "holdings_corrected.csv", holdings)
    built.run(holdings, **QUICK)
    assert premia(built)["premium_bp"]["P1"] == pytest.approx(2.44, abs=0.005)


def test_a_maturity_corrected_in_place_is_held_once(published, command, tmp_path):
    holdings = shutil.copyfile(CASES / "holdings.csv", tmp_path / "mine.csv")
    published.run(holdings, CASES / "sheets.csv", **QUICK)
    shutil.copyfile(CASES / "holdings_corrected.csv", holdings)
    published.run(holdings, **QUICK)

    assert premia(published)["premium_bp"]["P1"] == premia(published)["premium_bp"]["P2"]
    assert [s for s in states(command) if s[0] == "mine.csv"] == [
        ("mine.csv", "replaced"),
        ("mine.csv", "in_force"),
    ]


def test_a_file_overwritten_each_day_accumulates_and_says_how_to_undo_it(
    published, command, tmp_path
):
    for day in ("2022-03-01", "2022-03-02"):
        write_csv(tmp_path / "today.csv", "date,discount_rate_pct", [(day, 1.5)])
        published.run(tmp_path / "today.csv", **QUICK)
    assert published.value("SELECT count(*) FROM bill_rates") == 2
    assert "today.csv: 1 row from its earlier content stayed" in published.messages

    assert command(*published.messages.partition("out: fairpremia ")[2].split()[:2]).code == 0
    assert published.value("SELECT list(date) FROM bill_rates") == [date(2022, 3, 2)]


def test_a_thinner_file_erases_nothing_but_a_blank_does(published, tmp_path):
    alder = (
        "SELECT (bank_name, total_liabilities, deposits) FROM balance_sheets WHERE cert = '90001'"
    )
    published.run(CASES / "fdic_full.csv", CASES / "fdic_thin.csv", **QUICK)
    assert published.value(alder) == ("ALDER BANK", 75e6, 70e6)
    assert "disagree" not in published.messages

    blank = write_csv(tmp_path / "b.csv", "CERT,REPDTE,ASSET,DEP", [(90001, 20221231, 90000, None)])
    published.run(blank, **QUICK)
    assert published.value(alder) == ("ALDER BANK", 75e6, None)
    assert "b.csv overrode 1 stored row" in published.messages


def test_two_files_of_one_run_that_disagree_are_named(published, tmp_path):
    published.run(owing(tmp_path / "a.csv", 1810), owing(tmp_path / "b.csv", 1820), **QUICK)
    both = f"{tmp_path / 'a.csv'} and {tmp_path / 'b.csv'}"
    assert f"{both} disagree on 1 row; b.csv, being read later, wins" in published.messages


def test_sheets_may_share_out_the_columns_but_not_disagree(published, tmp_path):
    with pytest.raises(InputError, match=r'sheet "Final" and line \d+ of sheet "Old draft"'):
        published.run(CASES / "two_drafts.xlsx", **QUICK)

    same = {"bank_id": "X", "date": DAY, "total_assets": 10, "total_liabilities": 9}
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, more in (("Names", {"bank_name": "Ex"}), ("Deposits", {"deposits": 8})):
            pd.DataFrame([same | more]).to_excel(book, sheet_name=name, index=False)
    published.run(tmp_path / "book.xlsx", **QUICK)
    merged = "SELECT (bank_name, deposits) FROM balance_sheets WHERE bank_id = 'X'"
    assert published.value(merged) == ("Ex", 8)


def test_the_command_that_rollback_prints_keeps_the_bad_file_out(published, command, cli):
    bad = write_restatement(published.home.inbox / "bad file.csv")
    published.run(**QUICK)

    printed = command("rollback", "1").err
    assert str(bad) in printed
    (line,) = [line for line in printed.splitlines() if "fairpremia withdraw" in line]
    assert cli(*shlex.split(line)[1:]).code == 0

    assert not published.run(**QUICK).published
    assert published.results() == published.results(1)
    assert states(command) == [("bad file.csv", "withdrawn")]
    assert not published.run(published.home.inbox, **QUICK).published
    published.run(bad, reload=True, **QUICK)
    assert published.results() == published.results(2)


def test_withdraw_keeps_the_dates_estimators_and_settings(published, command, tmp_path):
    options = {"as_of": [DAY], "overrides": ["curve.tax_rate=0.1"], **QUICK}
    published.run(write_restatement(tmp_path / "bad.csv"), **options)

    assert command("withdraw", tmp_path / "bad.csv").code == 0

    recipes = published.sql("SELECT as_of_dates, estimators, settings FROM versions").astype(str)
    assert list(recipes.iloc[2]) == list(recipes.iloc[1]) != list(recipes.iloc[0])
    assert published.value(OWED) == 1860
    assert "left out bad.csv" in command("diff", "2", "3").out
    assert command("verify", "2").code == 0


def test_a_wrong_or_ambiguous_name_withdraws_nothing(published, command, tmp_path):
    published.run(write_restatement(tmp_path / "other" / "sheets.csv"), **QUICK)
    before = published.home.warehouse.read_bytes()

    wrong, twice = (
        command("withdraw", "holdings.csv", "yeilds.csv"),
        command("withdraw", "sheets.csv"),
    )

    assert (wrong.code, twice.code) == (2, 2)
    assert wrong.err.partition("nearest are:")[2].split()[1].endswith("yields.csv")
    assert twice.err.count("/sheets.csv") == 2
    assert published.home.warehouse.read_bytes() == before


def test_a_corrected_reader_reads_again_without_overtaking_later_files(
    published, tmp_path, monkeypatch
):
    gone = owing(tmp_path / "gone.csv", 1900)
    published.run(gone, **QUICK)
    gone.unlink()
    newer = [replace(x, version=x.version + ("balance" in x.name)) for x in LAYOUTS]
    monkeypatch.setattr("fairpremia.sources.reading.LAYOUTS", newer)

    assert published.run(**QUICK).published

    assert "an earlier release had read them: sheets.csv." in published.messages
    assert "have moved or changed: gone.csv." in published.messages
    assert published.value(OWED) == 1900
    assert not published.run(**QUICK).published


def test_a_bank_is_not_priced_until_its_lost_holding_is_restated(published, tmp_path):
    doubtful = ["BADAMT", "BADDATE", "BLANKID"]
    published.run(CASES / "lost_sheets.csv", CASES / "lost_holdings.csv", **QUICK)
    assert list(premia(published)["status"][doubtful]) == ["insufficient_data"] * 3
    assert "lost_holdings.csv" in premia(published)["reason"]["BADDATE"]
    assert published.value("SELECT list(bank_id ORDER BY bank_id) FROM rejected_holdings") == [
        *doubtful,
        "F0",
    ]

    rows = [("BADAMT", DAY, "term_deposit", 1, 5), ("BADDATE", DAY, "par", 20, 5e8)]
    published.run(write_csv(tmp_path / "more.csv", HOLDINGS, rows), **QUICK)

    assert premia(published)["status"]["BADAMT"] == "insufficient_data"
    assert premia(published)["premium_bp"]["BADDATE"] == premia(published)["premium_bp"]["WHOLE"]
    assert published.value("SELECT list(line ORDER BY line) FROM quarantine") == [5, 9, 31]


@pytest.mark.parametrize(
    "row",
    [
        ("long", DAY, "swap", 3, 5),
        ("long", DAY, "par", "three", 5),
        ("long", f"{date.today().year + 10}-12-31", "par", 3, 5),
        ("long", None, "par", 3, 5),
    ],
)
def test_whatever_was_wrong_with_a_holding_its_bank_waits_for_it(published, tmp_path, row):
    file = write_csv(tmp_path / "more.csv", HOLDINGS, [row])
    published.run(file, **LENIENT)
    assert dict(premia(published)["status"]) == {
        "long": "insufficient_data",
        "odd": "ok",
        "short": "ok",
    }


def test_a_rejected_restatement_withholds_the_old_figure(published, tmp_path):
    published.run(owing(tmp_path / "restated.csv", "19OO"), **LENIENT)
    assert premia(published)["status"]["long"] == "insufficient_data"
    assert "restated.csv" in premia(published)["reason"]["long"]

    published.run(owing(tmp_path / "restated.csv", 1860), **QUICK)
    assert published.results() == published.results(1)
    assert published.value("SELECT count(*) FROM quarantine") == 0


def test_a_bad_row_in_a_growing_file_is_listed_once_and_until_it_is_corrected(published, tmp_path):
    days = pd.date_range("2022-03-01", periods=4).date
    counts = []
    for name, rates in (("a", [1, 150]), ("a", [1, 150, 1]), ("b", [1, 150, 1, 1]), ("c", [1, 2])):
        rows = list(zip(days, rates, strict=False))
        published.run(
            write_csv(tmp_path / f"{name}.csv", "date,discount_rate_pct", rows), **LENIENT
        )
        counts.append(published.value("SELECT count(*) FROM quarantine"))
    assert counts == [1, 1, 1, 0]


def test_an_observation_dated_after_today_goes_to_quarantine(published, tmp_path):
    rows = [(date.today() + timedelta(days), 1.5) for days in (0, 1)]
    published.run(write_csv(tmp_path / "bills.csv", "date,discount_rate_pct", rows), **LENIENT)
    assert published.value("SELECT list(date) FROM bill_rates") == [date.today()]
    assert "dated after today" in published.value("SELECT reason FROM quarantine")


def test_documents_and_unfinished_files_are_passed_over_and_named(published):
    inbox = published.home.inbox
    shutil.copy(CASES / "sheets.csv", inbox)
    shutil.copy(CASES / "sheets2.csv.part", inbox)
    (inbox / "README.txt").write_text("Quarterly files go here.")

    published.run(**QUICK)

    assert (
        published.value("SELECT min(total_liabilities) FROM balance_sheets WHERE bank_id = 'P3'")
        == 92e7
    )
    assert "not yet whole: README.txt, sheets2.csv.part" in published.messages


def test_every_bad_file_is_named_and_a_run_may_go_on_without_them(published):
    inbox = published.home.inbox
    write_csv(inbox / "a.csv", "fruit,weight", [("pear", 3)])
    owing(inbox / "b.csv", 1900)
    owing(inbox / "c.csv", -1)
    with pytest.raises(InputError, match=r"(?s)2 files cannot be loaded.*a\.csv.*c\.csv"):
        published.run(**QUICK)

    request = replace(make_request(published.home.root, **QUICK), skip_bad_files=True)
    outcome = run_pipeline(request)

    assert (outcome.version, len(outcome.refusals), published.value(OWED)) == (2, 2, 1900)
    assert published.value("SELECT count(*) FROM quarantine") == 0


def test_a_users_own_folder_named_simulated_is_not_the_demo(small_market, tmp_path):
    built, folder = Built(tmp_path / "home"), tmp_path / "home" / "simulated"
    folder.mkdir(parents=True)
    for file in small_market.folder.iterdir():
        shutil.copy(file, folder / f"simulated_{file.name}")
    built.run(folder, **QUICK)

    assert built.run(write_restatement(tmp_path / "more.csv"), **QUICK).version == 2
