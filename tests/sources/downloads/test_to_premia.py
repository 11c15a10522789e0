"""From an empty inbox to a premium for every bank, on what the loopback publishers serve."""

import pytest

from fairpremia.sources.downloads.registry import SOURCES
from tests.sources.downloads.publishers import N_BANKS

BALANCE_SHEET_ESTIMATORS = ["lane_golen_1981", "mcculloch_1981", "mcculloch_1985"]


@pytest.mark.full_size
def test_downloads_alone_price_every_bank_and_a_restatement_moves_only_its_own(
    publishers, get, inbox, build
):
    for source in SOURCES:
        get(source)
    built = build(inbox)
    premia = built.sql("FROM premia ORDER BY bank_id, as_of, estimator")
    assert premia["estimator"].value_counts().to_dict() == dict.fromkeys(
        [*BALANCE_SHEET_ESTIMATORS, "all_risk"], 2 * N_BANKS
    )
    assert premia.query("status != 'ok'")["status"].tolist() == ["insolvent"] * 3
    assert built.value("SELECT count(*) FROM curve_fits WHERE status = 'ok'") == 3
    assert built.value("SELECT count(*) FROM bank_failures") == 2

    restated = publishers.financials.query("REPDTE == '20240930' and CERT == 900001").index
    publishers.financials.loc[restated, "EQ"] -= 1000
    publishers.financials.loc[restated, "LIAB"] += 1000
    assert len([name for source in SOURCES for name in get(source)]) == 1
    built.run(inbox)
    after = built.sql("FROM premia ORDER BY bank_id, as_of, estimator")
    moved = after[(after["premium_bp"] - premia["premium_bp"]).abs() > 0]
    assert set(zip(moved["bank_id"], moved["as_of"].astype(str), strict=True)) == {
        ("rssd:90000001", "2024-09-30")
    }
    assert (moved["premium_bp"] > premia["premium_bp"][moved.index]).all()
