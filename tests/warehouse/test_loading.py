"""Inputs accumulate, and bad rows are set aside."""

import shutil

import pytest

from fairpremia.errors import InputError
from tests.small_inputs import QUICK, write_csv, write_restatement, write_sheets

LONG_BANK = "WHERE bank_id = 'long' AND date = '2022-12-31'"


def bill_rates(path, n_good, n_bad):
    days = [f"2022-{month:02}-{day:02}" for month in (3, 4) for day in range(1, 29)]
    rates = [1.5] * n_good + [150.0] * n_bad
    return write_csv(path, "date,discount_rate_pct", list(zip(days, rates, strict=False)))


def test_loading_a_file_twice_changes_nothing(published, small_market, tmp_path):
    before = published.home.warehouse.read_bytes()
    renamed = shutil.copy(small_market.sheets, tmp_path / "again.csv")

    outcome = published.run(small_market.folder, renamed, **QUICK)

    assert (outcome.version, outcome.published) == (1, False)
    assert published.home.warehouse.read_bytes() == before


def test_a_restatement_wins_and_the_old_row_stays_with_its_version(published, tmp_path):
    published.run(write_restatement(tmp_path / "restated.csv"), **QUICK)

    assert published.value(f"SELECT total_liabilities FROM balance_sheets {LONG_BANK}") == 1900
    assert (
        published.value(f"SELECT total_liabilities FROM balance_sheets_at(1) {LONG_BANK}") == 1860
    )


def test_undoing_an_edit_to_a_file_undoes_it_in_the_warehouse(published, tmp_path):
    file = tmp_path / "edited.csv"
    for owed in (1810, 1999, 1810):
        write_sheets(file, ["2022-12-31"], {"long": ("Long Bank", 2000, owed, 7)})
        published.run(file, **QUICK)

    assert published.value(f"SELECT total_liabilities FROM balance_sheets {LONG_BANK}") == 1810
    assert not published.run(file, **QUICK).published


def test_within_a_run_the_later_path_wins(published, tmp_path):
    files = [
        write_sheets(tmp_path / name, ["2022-12-31"], {"long": ("Long Bank", 2000, owed, 7)})
        for name, owed in (("b.csv", 1810), ("a.csv", 1820))
    ]
    published.run(*files, **QUICK)
    assert published.value(f"SELECT total_liabilities FROM balance_sheets {LONG_BANK}") == 1810


def test_an_extract_that_repeats_the_last_one_stores_only_its_new_rows(published, tmp_path):
    days = ["2022-06-30", "2022-09-30", "2022-12-31"]
    published.run(write_sheets(tmp_path / "longer.csv", days), **QUICK)
    assert published.value("SELECT count(*) FROM store.balance_sheets") == 9


def test_a_bad_row_goes_to_quarantine_with_its_place_and_reason(published, tmp_path):
    file = bill_rates(tmp_path / "bills.csv", n_good=39, n_bad=1)

    published.run(file, **QUICK)

    (row,) = published.sql("FROM quarantine").itertuples()
    assert (row.source_file, row.line, row.row_text) == (str(file), 41, "2022-04-12,150.0")
    assert "basis points" in row.reason
    assert published.value("SELECT count(*) FROM bill_rates") == 39
    assert published.value("SELECT count(*) FROM quarantine_at(1)") == 0
    assert published.value("SELECT sum(n_failed) FROM validations") == 1


def test_too_many_bad_rows_stop_the_run_until_the_limit_is_raised(published, tmp_path):
    before = published.home.warehouse.read_bytes()
    file = bill_rates(tmp_path / "bills.csv", n_good=37, n_bad=3)

    with pytest.raises(InputError, match=r"bills\.csv: 3 of 40 rows are bad \(7.5%\)"):
        published.run(file, **QUICK)

    assert published.home.warehouse.read_bytes() == before
    assert published.run(file, overrides=["input.max_bad_share=0.1"], **QUICK).published


def test_an_unknown_file_holds_back_the_good_ones_beside_it(published, tmp_path):
    before = published.home.warehouse.read_bytes()
    good = write_restatement(tmp_path / "new" / "a.csv")
    write_csv(tmp_path / "new" / "z.csv", "fruit,weight", [("pear", 3)])

    with pytest.raises(InputError, match=r"(?s)z\.csv.*fruit"):
        published.run(good.parent, **QUICK)

    assert published.home.warehouse.read_bytes() == before
    assert published.run(good, **QUICK).version == 2


def test_a_certificate_number_is_resolved_once_an_input_pairs_it(published, tmp_path):
    header = "bank_id,date,total_assets,total_liabilities,cert"
    alone = write_csv(tmp_path / "a.csv", header, [("cert:77", "2022-09-30", 100, 90, "77")])
    paired = write_csv(tmp_path / "b.csv", header, [("rssd:5", "2022-12-31", 100, 90, "77")])
    banks = "SELECT list(bank_id ORDER BY date) FROM balance_sheets_at(?) WHERE cert = '77'"

    published.run(alone, **QUICK)
    published.run(paired, **QUICK)

    assert published.value(banks, [2]) == ["cert:77"]
    assert published.value(banks, [3]) == ["rssd:5", "rssd:5"]


def test_a_number_that_passes_to_another_bank_loses_no_report(published, tmp_path):
    rows = [
        ("cert:1", "2021-12-31", 100, 90, "1"),
        ("cert:2", "2021-12-31", 200, 90, "2"),
        ("rssd:10", "2022-03-31", 100, 90, "1"),
        ("rssd:20", "2022-03-31", 200, 90, "2"),
        ("rssd:10", "2022-06-30", 300, 90, "2"),
        ("cert:2", "2022-09-30", 300, 90, "2"),
    ]
    header = "bank_id,date,total_assets,total_liabilities,cert"
    published.run(write_csv(tmp_path / "merger.csv", header, rows), **QUICK)

    banks = "SELECT list(bank_id ORDER BY date) FROM balance_sheets WHERE cert = ?"
    assert published.value(banks, ["1"]) == ["rssd:10", "rssd:10"]
    assert published.value(banks, ["2"]) == ["rssd:20", "rssd:20", "rssd:10", "rssd:10"]
