"""Work follows change, and the road taken to a version makes no difference to it."""

import pandas as pd
import pytest

from fairpremia.sources.sample.market import write_sample
from fairpremia.tables import RESULT_TABLES
from fairpremia.tasks.executors import compute_here
from fairpremia.tasks.verification import verify_version
from tests.small_inputs import QUICK, write_csv, write_holdings, write_sheets, write_yields

pytestmark = pytest.mark.xdist_group("calculation")

LAST_QUARTER = "2024-12-31"
DATE_COLUMNS = {"fdic_financials": "REPDTE", "compustat_quarterly": "datadate"}


def stored_rows(built):
    return {name: built.value(f"SELECT count(*) FROM store.{name}") for name in RESULT_TABLES}


def growth(before, after):
    return {name: after[name] - before[name] for name in after if after[name] != before[name]}


@pytest.fixture(scope="module")
def history(build, tmp_path_factory):
    """Three versions: all but the last quarter's reports, then those, then two restatements."""
    folder = tmp_path_factory.mktemp("history")
    files = write_sample(folder / "2-all", n_insured_banks=12, n_listed_banks=3, n_quarters=2)
    earlier = [without_last_quarter(file, folder / "1-earlier") for file in files]
    built = build(*earlier, as_of=["2024-09-30"])
    built.stored = [stored_rows(built)]

    both = ["2024-09-30", LAST_QUARTER]
    built.run(*files, as_of=both)
    built.stored.append(stored_rows(built))

    sheets = built.sql(f"""
        SELECT * EXCLUDE (source_file, line) REPLACE (0.99 * total_liabilities AS total_liabilities)
        FROM balance_sheets WHERE date = '{LAST_QUARTER}'
        QUALIFY bank_id = min(bank_id) OVER (PARTITION BY bank_id[:4])
    """)
    sheets.to_csv(restated := folder / "3-restated.csv", index=False)
    size = built.home.warehouse.stat().st_size
    built.run(restated, as_of=both)
    built.relative_growth = built.home.warehouse.stat().st_size / size - 1
    built.stored.append(stored_rows(built))
    built.restated_banks = set(sheets["bank_id"])
    built.from_scratch = build(*files, restated, as_of=both)
    return built


def without_last_quarter(file, folder):
    column = DATE_COLUMNS.get(file.name.split(".")[0].removeprefix("simulated_"))
    if column is None:
        return file
    rows = pd.read_csv(file, dtype=str)
    folder.mkdir(exist_ok=True)
    rows[pd.to_datetime(rows[column]) < LAST_QUARTER].to_csv(folder / file.name, index=False)
    return folder / file.name


@pytest.mark.full_size
def test_an_incremental_run_gives_exactly_the_tables_of_a_run_from_scratch(history):
    assert history.value("SELECT count(DISTINCT estimator) FROM premia WHERE status = 'ok'") == 7
    assert history.results() == history.from_scratch.results()


@pytest.mark.full_size
def test_a_new_quarter_stores_only_its_own_premia(history):
    added = growth(*history.stored[:2])
    assert added["premia"] == 4 * 12 + 3 * 3
    assert "zero_curves" not in added


@pytest.mark.full_size
def test_a_restatement_stores_only_what_depends_on_it(history):
    added = growth(*history.stored[1:])
    moved = history.sql("FROM premia_at(3) EXCEPT FROM premia_at(2)")

    assert set(moved["bank_id"]) == history.restated_banks
    assert (added["premia"], added["bank_risk"], added["structural_fits"]) == (6, 1, 3)
    assert not added.keys() & {"zero_curves", "ach_fits", "premium_grid", "vasicek_fits"}
    assert history.relative_growth < 0.25  # DuckDB adds whole blocks of 256 KiB to a small file


@pytest.mark.full_size
def test_the_first_version_still_verifies(history):
    assert [table for table in verify_version(history.home, 1).tables if table.differs] == []


def test_later_data_never_change_a_result(published, tmp_path):
    write_yields(tmp_path / "later" / "yields.csv", last="2023-06-30")
    write_sheets(tmp_path / "later" / "sheets.csv", ["2023-03-31"])
    write_holdings(tmp_path / "later" / "holdings.csv", ["2023-03-31"])

    published.run(tmp_path / "later", **QUICK)

    assert published.sql("FROM premia_at(1) EXCEPT FROM premia_at(2)").empty
    assert published.value("SELECT count(*) FROM premia WHERE status = 'ok'") == 9


def test_going_back_to_a_setting_computes_nothing(published):
    published.run(overrides=["mcculloch_1981.alpha=1.7"], **QUICK)
    computed = []

    def watched(batches):
        batches = list(batches)
        computed.extend(batches)
        return compute_here(iter(batches))

    published.run(executor=watched, **QUICK)

    assert computed == []
    assert published.results(3) == published.results(1) != published.results(2)


def test_a_version_holds_only_the_dates_asked_for(published):
    published.run(as_of=["2022-09-30"], **QUICK)
    assert published.value("SELECT list(DISTINCT as_of::VARCHAR) FROM premia") == ["2022-09-30"]


def test_a_month_still_in_progress_is_not_priced(published, tmp_path):
    points = [("2023-01-18", years, 4.0) for years in (0.25, 1, 5, 10, 30)]
    file = write_csv(tmp_path / "mid-month.csv", "curve_date,maturity_years,zero_rate_pct", points)

    published.run(file, **QUICK)

    assert str(published.value("SELECT max(curve_date) FROM zero_curves")) == "2023-01-18"
    assert str(published.value("SELECT max(as_of) FROM premium_grid")) == "2022-12-31"
