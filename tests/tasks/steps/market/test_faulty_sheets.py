"""A listed company is not priced in silence on a balance sheet that is known to be faulty."""

import pandas as pd
import pytest

from tests.tasks.steps.market.inputs import AS_OF, changed, shares, sheets

pytestmark = pytest.mark.xdist_group("faulty_sheets")


@pytest.fixture(scope="module")
def premia(build, tmp_path_factory):
    whole = ("sound", "restated", "restated earlier")
    restated = [sheets(name).loc[[AS_OF]] for name in ("restated", "new", "first")]
    restated.append(sheets("restated earlier").loc[["2022-06-30"]])
    files = {
        "prices": map(shares, (*whole, "ticker:NEW", "first", "no assets", "units")),
        "sheets_1": [
            *map(sheets, whole),
            sheets("new", ticker="NEW").loc[:"2022-09-30"],
            sheets("no assets").loc[:"2022-09-30"],
            changed(sheets("units"), AS_OF, total_liabilities=10e12),
        ],
        "sheets_2": [frame.assign(total_liabilities="lots") for frame in restated],
        "sheets_3": [sheets("no assets").loc[[AS_OF]].drop(columns="total_assets")],
    }
    folder = tmp_path_factory.mktemp("faulty")
    for name, frames in files.items():
        pd.concat(frames).to_csv(folder / f"{name}.csv", index=False)
    lenient = ["input.max_bad_share=1"]
    built = build(folder, as_of=[AS_OF], only=["ronn_verma_1986"], overrides=lenient)
    return built.sql("FROM premia").set_index("bank_id")


@pytest.mark.parametrize(
    ("bank_id", "reason"),
    [
        *((name, "balance sheet is in quarantine (line") for name in ("restated", "new", "first")),
        ("no assets", "the balance sheet of 2022-12-31 has no total assets"),
        ("units", "check that both are in one unit"),
    ],
)
def test_it_is_not_priced(premia, bank_id, reason):
    assert premia["status"][bank_id] == "insufficient_data"
    assert reason in premia["reason"][bank_id]


def test_a_rejected_sheet_earlier_in_the_year_is_a_note(premia):
    assert "balance sheet of 2022-06-30 is in quarantine" in premia["note"]["restated earlier"]
    assert premia["status"]["sound"] == "ok"
    assert pd.isna(premia["note"]["sound"])


def test_prices_stay_with_the_company_whose_sheet_was_rejected(premia):
    assert "ticker:NEW" not in premia.index
