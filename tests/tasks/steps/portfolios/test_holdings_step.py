"""Banks priced from their holdings, on a simulated market in the plain layouts."""

import shutil

import numpy as np
import pandas as pd
import pytest

from fairpremia.tasks.steps.portfolios import holdings as step
from fairpremia.vocabulary import BALANCE_SHEET_ESTIMATORS
from tests.conftest import Built
from tests.small_inputs import write_csv, write_yields

pytestmark = pytest.mark.xdist_group("holdings_step")

DAY = "2022-12-31"
OPTIONS = {"only": BALANCE_SHEET_ESTIMATORS, "overrides": ["input.max_bad_share=0.5"]}
MIXED = [("cash", 0, 100), ("mortgage", 25, 400), ("municipal", 7.3, 300), ("term_deposit", 1, 200)]
BANKS = {
    # bank_id: total assets, liabilities, holdings
    "zero": (1000, 930, [("discount", 5, 1000)]),
    "bonds": (1000, 930, [("par", 10, 1000)]),
    "mixed": (1000, 950, MIXED),
    "mixed_in_cents": (1e5, 95e3, [(kind, years, 100 * amount) for kind, years, amount in MIXED]),
    "cash": (1000, 900, [("cash", 0, 1000)]),
    "fortress": (1000, 300, [("par", 2, 500)]),
    "gvkey:000001": (1000, 900, [("amortized", 40, 500)]),
    "gvkey:000002": (1000, 900, []),
    "traded": (1000, 900, []),
    "insolvent": (1000, 1010, [("par", 5, 500)]),
    "no_holdings": (1000, 900, []),
    "no_liabilities": (1000, 0, [("par", 5, 500)]),
    "no_assets": (0, 0, []),
    "overfull": (1000, 900, [("cash", 0, 300), ("par", 5, 1001)]),
    "overdrawn": (1000, 900, [("par", 5, 500), ("term_deposit", 1, 1200)]),
    "negative": (1000, 900, [("par", 5, 500), ("par", 10, -1)]),
    "unknown_kind": (1000, 900, [("par", 5, 500), ("swap", 10, 100)]),
    "no_sheet": (None, None, [("par", 5, 500)]),
}
HOLDINGS = "bank_id,date,kind,maturity_years,amount"
SHEETS = "bank_id,date,total_assets,total_liabilities"


def write_banks(folder, names):
    sheets = [(name, DAY, *BANKS[name][:2]) for name in names if BANKS[name][0] is not None]
    held = [(name, DAY, *holding) for name in names for holding in BANKS[name][2]]
    write_csv(folder / "sheets.csv", SHEETS, sheets)
    write_csv(folder / "holdings.csv", HOLDINGS, held)
    write_csv(folder / "stock.csv", "bank_id,date,market_value", [("traded", "2022-12-30", 120)])
    write_yields(folder / "yields.csv")
    return folder


@pytest.fixture(scope="module")
def built(build, tmp_path_factory):
    return build(write_banks(tmp_path_factory.mktemp("banks"), BANKS), **OPTIONS)


@pytest.fixture
def home(built, tmp_path):
    return Built(shutil.copytree(built.home.root, tmp_path / "home"))


def premia(built, bank_id):
    rows = built.sql(
        "FROM premia WHERE bank_id = ? AND as_of = ? ORDER BY estimator", [bank_id, DAY]
    )
    return rows.set_index("estimator")


def risk(built, bank_id):
    return built.sql("FROM bank_risk WHERE bank_id = ? AND as_of = ?", [bank_id, DAY]).iloc[0]


def test_every_bank_has_three_rows_unless_it_is_listed_and_reports_no_holdings(built):
    counts = built.sql("SELECT bank_id, count(*) AS n FROM premia GROUP BY ALL")
    expected = dict.fromkeys(set(BANKS) - {"gvkey:000002", "traded"}, 3)
    assert dict(counts.values) == expected


@pytest.mark.parametrize(
    ("bank_id", "status", "reason"),
    [
        ("insolvent", "insolvent", "at or below zero"),
        ("no_holdings", "insufficient_data", "no asset holdings"),
        ("no_liabilities", "insufficient_data", "no liabilities"),
        ("no_assets", "insufficient_data", "no assets"),
        ("overfull", "insufficient_data", "holdings of 1,301 exceed total assets of 1,000"),
        ("overdrawn", "insufficient_data", "deposits of 1,200 exceed total liabilities of 900"),
        ("negative", "insufficient_data", "in quarantine"),
        ("unknown_kind", "insufficient_data", "in quarantine"),
        ("no_sheet", "insufficient_data", "no balance sheet"),
    ],
)
def test_a_bank_that_cannot_be_priced_says_why(built, bank_id, status, reason):
    rows = premia(built, bank_id)
    assert rows["status"].tolist() == [status] * 3
    assert rows["reason"].str.contains(reason).all()
    assert rows[["premium_bp", "lower_bp", "upper_bp", "failure_rate"]].isna().all(axis=None)


def test_an_insolvent_bank_shows_its_shortfall_and_the_capital_that_it_would_need(built):
    row = risk(built, "insolvent")
    assert (row["shortfall"], row["capital_ratio"]) == (10, -0.01)
    assert row["adequate_capital_1981"] > 0
    assert (premia(built, "insolvent")["shortfall_ratio"] == 10 / 1010).all()


def test_contradicted_holdings_are_quarantined_until_either_input_is_corrected(home, tmp_path):
    overfull = "SELECT row_text FROM quarantine WHERE reason LIKE 'asset holdings%' ORDER BY line"
    texts = [f"overfull,{DAY},cash,0,300", f"overfull,{DAY},par,5,1001"]
    assert home.sql(overfull)["row_text"].tolist() == texts
    assert risk(home, "overfull")["total_assets"] == 1000

    home.run(
        write_csv(tmp_path / "sheet.csv", SHEETS, [("overfull", DAY, 1301, 900)]),
        write_csv(tmp_path / "held.csv", HOLDINGS, [("negative", DAY, "par", 10, 1)]),
        **OPTIONS,
    )
    assert home.sql(overfull).empty
    for bank_id in ("overfull", "negative"):
        assert (premia(home, bank_id)["status"] == "ok").all()


@pytest.mark.parametrize(
    ("bank_id", "estimator", "asset", "years"),
    [
        ("zero", "mcculloch_1981", "discount", 5),
        ("bonds", "mcculloch_1981", "par", 10),
        ("zero", "lane_golen_1981", "discount", 5),
        ("bonds", "lane_golen_1981", "par", 10),
    ],
)
def test_a_bank_that_holds_a_model_portfolio_has_its_premium(
    built, bank_id, estimator, asset, years
):
    cell = "estimator = ? AND asset = ? AND maturity_years = ? AND capital_ratio = 0.07"
    grid = built.value(
        f"SELECT premium_bp FROM premium_grid WHERE {cell}", [estimator, asset, years]
    )
    assert grid > 0
    assert premia(built, bank_id)["premium_bp"][estimator] == pytest.approx(grid, rel=1e-9)


def test_the_unit_of_money_does_not_matter(built):
    ours, scaled = (premia(built, name)["premium_bp"] for name in ("mixed", "mixed_in_cents"))
    assert (ours > 0).all()
    np.testing.assert_allclose(ours, scaled, rtol=1e-10)


def test_a_zero_from_the_simulation_is_certain_only_where_there_is_no_risk(built):
    assert (premia(built, "cash")["premium_bp"] == 0).all()
    cash, fortress = (premia(built, name).loc["lane_golen_1981"] for name in ("cash", "fortress"))
    assert cash["upper_bp"] == 0
    assert fortress["premium_bp"] == 0 < fortress["upper_bp"]
    assert "read upper_bp as a bound" in fortress["note"]


def test_the_run_says_what_it_assumed_and_left_out(built):
    assert "municipals were valued on the government curve" in built.messages
    assert "government curve" in premia(built, "mixed")["note"]["lane_golen_1981"]
    assert f"The latest is no_sheet at {DAY}" in built.messages


def test_the_components_are_stored_for_each_length_of_curve_in_use(built):
    shares = built.sql("""
        SELECT curve_months, sum(variance_share) AS share FROM lane_golen_components
        GROUP BY ALL ORDER BY ALL
    """)
    assert shares["curve_months"].tolist() == [150, 360]
    np.testing.assert_allclose(shares["share"], 1, atol=0.01)


def test_figures_are_the_same_to_the_bit_alone_and_in_any_batch(
    built, build, tmp_path, monkeypatch
):
    monkeypatch.setattr(step, "BANKS_A_BATCH", 1)
    few = build(write_banks(tmp_path, ["mixed", "zero"]), **OPTIONS)
    for table in ("premia", "bank_risk"):
        query = f"FROM {table} WHERE bank_id IN ('mixed', 'zero') ORDER BY ALL"
        pd.testing.assert_frame_equal(few.sql(query), built.sql(query), check_exact=True)


def newly_stored(home, table, columns):
    new = "unit IN (SELECT unit FROM store.spans WHERE first_version = 2)"
    return home.sql(f"SELECT {columns} FROM store.{table} WHERE {new} ORDER BY ALL").values.tolist()


def test_a_restatement_recomputes_that_bank_alone(home, tmp_path, monkeypatch):
    priced, price_banks = [], step.price_banks

    def watch(books, **others):
        priced.extend(books.sheets["bank_id"])
        return price_banks(books, **others)

    monkeypatch.setattr(step, "price_banks", watch)
    before = premia(home, "bonds")["premium_bp"]
    restated = [("bonds", DAY, 1000, 960), ("no_sheet", DAY, 1000, 900)]
    home.run(write_csv(tmp_path / "restated.csv", SHEETS, restated), **OPTIONS)
    assert priced == ["bonds", "no_sheet"]
    assert (premia(home, "bonds")["premium_bp"] > before).all()
    assert len(newly_stored(home, "premia", "bank_id")) == 6
    assert newly_stored(home, "premium_grid", "asset") == []


def test_municipal_yields_reprice_only_the_simulation_of_those_who_hold_them(home, tmp_path):
    government = home.sql("FROM zero_yields WHERE maturity_years IN (1, 5, 10)")
    rows = [
        (
            row.curve_date.date(),
            {10: 30}.get(row.maturity_years, row.maturity_years),
            1.1 * row.zero_rate_pct**0.6,
        )
        for row in government.itertuples()
    ]
    before = premia(home, "mixed")["premium_bp"]["lane_golen_1981"]
    home.run(write_csv(tmp_path / "m.csv", "date,maturity_years,par_yield_pct", rows), **OPTIONS)
    assert newly_stored(home, "premia", "bank_id, estimator") == [
        ["mixed", "lane_golen_1981"],
        ["mixed_in_cents", "lane_golen_1981"],
    ]
    assert premia(home, "mixed")["premium_bp"]["lane_golen_1981"] < before
    np.testing.assert_allclose(
        home.sql("FROM municipal_regressions")["slope"], [0.6] * 3, atol=0.03
    )
    assert "government curve" not in home.messages


def test_later_data_change_nothing(home, tmp_path):
    later = [("traded", "2023-03-31", "par", 5, 500)]
    home.run(
        write_yields(tmp_path / "yields.csv", "2023-06-30"),
        write_csv(tmp_path / "held.csv", HOLDINGS, later),
        write_csv(
            tmp_path / "s.csv", "bank_id,date,market_value", [("no_holdings", "2023-01-03", 9)]
        ),
        as_of=[DAY],
        **OPTIONS,
    )
    for table in ("premia", "bank_risk", "premium_grid"):
        before, after = (home.sql(f"FROM {table}_at({n}) ORDER BY ALL") for n in (1, 2))
        pd.testing.assert_frame_equal(before, after, check_exact=True)


def test_by_publication_a_bank_is_priced_on_its_earlier_sheet_and_holdings(home, tmp_path):
    home.run(
        write_csv(tmp_path / "s.csv", SHEETS, [("zero", "2022-09-30", 500, 450)]),
        write_csv(tmp_path / "h.csv", HOLDINGS, [("zero", "2022-09-30", "discount", 2, 500)]),
        as_of=[DAY],
        only=["mcculloch_1981"],
        overrides=["balance_sheets.timing=published"],
    )
    row = risk(home, "zero")
    assert (row["capital_ratio"], row["duration_gap_years"]) == pytest.approx((0.1, 2))
    priced = home.sql("SELECT bank_id, status FROM premia ORDER BY ALL").values.tolist()
    assert priced == [["no_sheet", "insufficient_data"], ["zero", "ok"]]


def test_lane_and_golens_settings_reach_the_banks_and_the_grid(home):
    settings = ["lane_golen.dynamics=arma", "lane_golen.examination_months=24"]
    before = premia(home, "bonds")["premium_bp"]
    home.run(only=BALANCE_SHEET_ESTIMATORS, overrides=settings)
    changed = premia(home, "bonds")["premium_bp"] != before
    assert changed[changed].index.tolist() == ["lane_golen_1981"]
    assert home.sql("FROM lane_golen_components")["ar1"].notna().all()
    cells = home.sql("""
        FROM lane_golen_outcomes
        JOIN premium_grid USING (as_of, asset, maturity_years, capital_ratio)
        WHERE estimator = 'lane_golen_1981'
    """)
    yearly = cells["cost"] / 2 / (1 - cells["capital_ratio"])
    np.testing.assert_allclose(cells["premium_bp"], 1e4 * yearly)


@pytest.mark.parametrize(
    ("days", "reason", "has_duration"),
    [
        ([], f"no curve in the week to {DAY}", False),
        ([DAY], "no one source has curves at both ends", True),
        (["2022-11-30", DAY], "are needed", True),
    ],
)
def test_too_few_curves_leave_a_reason_in_every_row(build, tmp_path, days, reason, has_duration):
    yields = write_banks(tmp_path, ["zero"]) / "yields.csv"
    yields.unlink()
    if days:
        rows = [(day, years, 4 + i / 10) for i, day in enumerate(days) for years in (1, 5, 30)]
        write_csv(yields, "curve_date,maturity_years,zero_rate_pct", rows)
    built = build(tmp_path, **OPTIONS)
    rows = premia(built, "zero")
    assert rows["status"].tolist() == ["insufficient_data"] * 3
    assert rows["reason"].str.contains(reason).all()
    assert (risk(built, "zero")["duration_gap_years"] == pytest.approx(5)) == has_duration
