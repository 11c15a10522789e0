"""The audit of a version against the one before it."""

import re

import pytest

from fairpremia.errors import AuditError
from fairpremia.warehouse import versions
from fairpremia.warehouse.health import surprises
from fairpremia.warehouse.reading import open_published
from tests.small_inputs import (
    BANKS,
    QUICK,
    write_holdings,
    write_restatement,
    write_sheets,
    write_yields,
)


def store_premia_as(change, monkeypatch):
    """Let ``change`` alter the premia between their step and the warehouse."""
    store = versions.store_results

    def store_changed(connection, frames):
        changed = {"premia": list(map(change, frames["premia"]))} if "premia" in frames else {}
        store(connection, {**frames, **changed})

    monkeypatch.setattr(versions, "store_results", store_changed)


def surprises_of(built):
    with open_published(built.home) as connection:
        return surprises(connection, 2)


@pytest.mark.parametrize("day", ["2022-12-31", "2022-06-30"], ids=["an old date", "a new date"])
def test_a_version_that_loses_a_new_bank_is_not_published(published, tmp_path, monkeypatch, day):
    store_premia_as(lambda premia: premia[:0], monkeypatch)
    sheets = write_sheets(tmp_path / "new.csv", [day], {"new": ("New Bank", 100.0, 90.0, 1.0)})
    with pytest.raises(AuditError, match=f"has a row by each.*bank_id new, as_of {day}"):
        published.run(sheets, **QUICK)


def test_ordinary_news_is_no_surprise_and_only_its_date_is_audited(published, tmp_path):
    published.run(write_restatement(tmp_path / "restated.csv"), **QUICK)

    assert surprises_of(published) == []
    checked = "SELECT n_checked FROM validations WHERE description LIKE '%joins bank_risk%'"
    assert published.sql(f"{checked} ORDER BY version")["n_checked"].tolist() == [6, 3]


@pytest.mark.parametrize(
    ("day", "compared"), [("2022-12-31", "in the last version"), ("2023-03-31", "at 2022-12-31")]
)
def test_a_leap_in_the_median_and_a_fall_in_the_count_publish_with_warnings(
    published, tmp_path, monkeypatch, day, compared
):
    def spoil(premia):
        premia = premia.assign(premium_bp=5000.0, lower_bp=None, upper_bp=None)
        lost = premia["bank_id"] == "short"
        premia.loc[lost, ["status", "reason", "premium_bp"]] = ["no_solution", "stuck", None]
        return premia

    store_premia_as(spoil, monkeypatch)
    banks = {bank: (name, a, 0.999 * debt, years) for bank, (name, a, debt, years) in BANKS.items()}
    write_yields(tmp_path / "new" / "yields.csv", day)
    write_sheets(tmp_path / "new" / "sheets.csv", [day], banks)
    write_holdings(tmp_path / "new" / "holdings.csv", [day], banks)

    assert published.run(tmp_path / "new", **QUICK).version == 2

    leap, fall, level = surprises_of(published)
    assert re.search(f"mcculloch_1981 is 5,000.00 bp at {day}, against .* bp {compared}", leap)
    assert f"banks priced by mcculloch_1981 is 2 at {day}, against 3 {compared}" in fall
    assert f"5,000.00 bp at {day}. Check" in level
