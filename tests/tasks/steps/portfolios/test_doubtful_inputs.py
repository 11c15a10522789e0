"""Doubtful inputs get a status or a note on the bank's own row, and sound banks get none."""

import numpy as np
import pandas as pd
import pytest

from fairpremia.models.history import CurveHistory
from fairpremia.tasks.steps.history import thin_tails_caution
from tests.small_inputs import QUICK, write_csv, write_yields

pytestmark = pytest.mark.xdist_group("doubtful_inputs")

DAY = "2022-12-31"
BANKS = {
    # bank_id: total assets, liabilities, holdings of five-year bonds
    "sound": (1e6, 9.3e5, 1e6),
    "in_thousands": (1e6, 9.3e5, 1e3),
    "few_holdings": (1e6, 9.3e5, 2e5),
    "a_little_over": (1e6, 9.3e5, 1.13e6),
    "far_over": (1e6, 9.3e5, 1e9),
    "insolvent_a_little_over": (1e6, 1.01e6, 1.02e6),
    "insolvent_far_over": (1e6, 1.01e6, 2e6),
    "jumped": (1e9, 9.3e8, 1e9),
    "sliver": (1e6, 930, 1e6),
    "assets_in_thousands": (1e3, 9.3e5, 1e6),
    "hardly_any_capital": (1e6, 999_999, 1e6),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("doubtful")
    sheets = [(bank, DAY, assets, owed) for bank, (assets, owed, _) in BANKS.items()]
    sheets += [(bank, "2022-09-30", 1e6, 9.3e5) for bank in ("sound", "jumped")]
    write_csv(folder / "sheets.csv", "bank_id,date,total_assets,total_liabilities", sheets)
    held = [(bank, DAY, "par", 5, amount) for bank, (*_, amount) in BANKS.items()]
    write_csv(folder / "holdings.csv", "bank_id,date,kind,maturity_years,amount", held)
    write_yields(folder / "yields.csv")
    return folder


@pytest.fixture(scope="module")
def built(build, folder):
    return build(folder, as_of=[DAY], **QUICK)


@pytest.fixture(scope="module")
def premia(built):
    return built.sql("FROM premia").set_index("bank_id")


@pytest.mark.parametrize(
    ("bank", "status", "words"),
    [
        ("in_thousands", "insufficient_data", "they may be in thousands"),
        ("few_holdings", "ok", "list only 20% of assets"),
        ("a_little_over", "ok", "exceed total assets by 13%, and are scaled"),
        ("far_over", "insufficient_data", "exceed total assets of 1,000,000"),
        ("insolvent_a_little_over", "insolvent", "exceed total assets by 2%"),
        ("insolvent_far_over", "insolvent", "exceed total assets of 1,000,000"),
        ("jumped", "ok", "assets are 1,000 times those of 2022-09-30"),
        ("sliver", "ok", "liabilities are only 0.093% of assets"),
        ("assets_in_thousands", "insufficient_data", "liabilities are over 5 times assets"),
        ("hardly_any_capital", "ok", "more than all of the liabilities"),
    ],
)
def test_a_doubt_is_on_the_banks_own_row(premia, bank, status, words):
    row = premia.loc[bank]
    assert row["status"] == status
    assert words in row["reason" if status == "insufficient_data" else "note"]


def test_a_sound_bank_has_no_note_and_a_modest_excess_is_priced_as_it_is(premia):
    assert pd.isna(premia.loc["sound", "note"])
    assert premia.loc["a_little_over", "premium_bp"] == pytest.approx(
        premia.loc["sound", "premium_bp"], rel=1e-12
    )


def test_a_short_curve_displaces_no_long_one(build, built, folder, tmp_path):
    """Not from a source that takes precedence, nor from the same one on a later day."""
    long = pd.read_csv(folder / "yields.csv").assign(source="fed")
    long["curve_date"] = long["curve_date"].replace(DAY, "2022-12-30")
    bills = long[(long["maturity_years"] <= 1) & (long["curve_date"] > "2022-06")]
    later = bills[bills["curve_date"] == "2022-12-30"].assign(curve_date=DAY)
    short = pd.concat([bills.assign(source="plain"), later])
    short["zero_rate_pct"] += 1
    pd.concat([long, short]).to_csv(tmp_path / "yields.csv", index=False)
    banks = folder / "sheets.csv", folder / "holdings.csv"

    with_bills = build(tmp_path / "yields.csv", *banks, as_of=[DAY], **QUICK)

    assert with_bills.results()["premia"].equals(built.results()["premia"])
    assert with_bills.results()["bank_risk"].equals(built.results()["bank_risk"])


@pytest.mark.parametrize(
    ("first", "source", "words"),
    [("1961-07", "fed", "19% to 48% lower"), ("1951-04", "fed", ""), ("1961-07", "plain", "")],
)
def test_a_history_without_the_1950s_says_what_that_costs(first, source, words):
    months = np.arange(first, "2023-01", dtype="datetime64[M]")
    curves = np.zeros((len(months), 1))
    caution = thin_tails_caution(CurveHistory(months, np.full(len(months), source), curves, curves))
    assert words in caution
    assert bool(caution) == bool(words)
