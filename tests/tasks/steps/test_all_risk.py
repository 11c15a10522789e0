"""all_risk, the fund, fair_premia and banks, from files to tables, on simulated banks."""

import json
import re
import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fairpremia.answers.dates import DateReader
from fairpremia.errors import InputError
from fairpremia.models.all_risk.credit import shipped_calibration
from fairpremia.models.all_risk.pricing import price_all_risk
from fairpremia.settings.loading import load_settings
from fairpremia.warehouse.reading import open_published
from tests.conftest import Built
from tests.small_inputs import write_csv

pytestmark = pytest.mark.xdist_group("all_risk")

DAY = "2022-12-31"
OPTIONS = {"only": ["all_risk", "mcculloch_1985"], "as_of": ["2006-09-30", DAY]}
SOUND = {
    "REPDTE": 20221231, "BKCLASS": "N", "STALP": "CA", "ASSET": 1e6, "EQ": 7e4, "RBCT1J": 7e4,
    "DEP": 9e5, "DEPINS": 2e5, "ESTINS": None, "COREDEP": 8e5, "BRO": 0, "NETINC": 1e4,
    "CHBAL": 5e4, "FREPO": 0, "SC": 4e5, "SCHA": 2e5, "SCHF": 1.7e5, "LNLSGR": 5e5, "LNRERES": 2e5,
    "LNRECONS": 2e4, "NCLNLS": 3e3, "ORE": 0, "INTAN": 0,
    "SCNM5T15": 3e5, "SCPTOV15": 1e5, "LNRSOV15": 2e5, "LNOT1T3": 3e5,
}  # fmt: skip
NO_BUCKETS = dict.fromkeys(["SCNM5T15", "SCPTOV15", "LNRSOV15", "LNOT1T3"])
BANKS = {
    "sound": {},
    "by share": {"DEPINS": 0, "ESTINS": 100 * 2 / 9},
    "by core": {"DEPINS": None, "COREDEP": 2e5},
    "halved buckets": {name: SOUND[name] / 2 for name in NO_BUCKETS},
    "old buckets": NO_BUCKETS,
    "no buckets": NO_BUCKETS,
    "no fair values": {"SCHF": None},
    "blank ore": {"ORE": None},
    "insolvent": {"EQ": -1e4, "RBCT1J": -1e4},
    "no income": {"NETINC": None, "CHBAL": None},
    "trust": {"BKCLASS": "NC"},
    "no deposits": {"DEP": 0},
}
CERTS = {name: number for number, name in enumerate(BANKS, start=1)}


def write_reports(path, changes):
    rows = [{"CERT": CERTS[name], "NAME": name, **SOUND, **own} for name, own in changes]
    pd.DataFrame(rows).to_csv(path, index=False)
    return path


def write_yields(path):
    days = pd.date_range("2010-12-31", DAY, freq="ME")
    moves = np.random.default_rng(7).standard_t(3, len(days)) * 0.12
    level = 2 + np.cumsum(moves - moves.mean()) + np.interp(range(len(days)), [132, 144], [0, 2])
    rows = [(day.date(), t, level[i]) for i, day in enumerate(days) for t in (0.25, 5, 10, 30)]
    return write_csv(path, "curve_date,maturity_years,zero_rate_pct", rows)


@pytest.fixture(scope="module")
def built(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    write_yields(folder / "yields.csv")
    earlier = [("old buckets", {"REPDTE": 20200331}), ("no buckets", {"REPDTE": 20190930})]
    write_reports(
        folder / "reports.csv", [*BANKS.items(), *earlier, ("sound", {"REPDTE": 20060930})]
    )
    write_csv(
        folder / "abroad.csv",
        "bank_id,date,bank_name,total_assets,equity,tier1_capital,net_income_ytd,deposits,"
        "core_deposits,noncurrent_loans,cash,securities,loans",
        [("abroad", DAY, "abroad", 900, 80, 80, 9, 700, 600, 4, 90, 200, 600)],
    )
    rates = [("cert:1", "2022-01-01", 7), ("cert:1", "2022-10-01", 9), ("cert:1", "2023-01-01", 11)]
    write_csv(folder / "assessments.csv", "bank_id,date,rate_bp", rates)
    return build(folder, **OPTIONS)


@pytest.fixture
def home(built, tmp_path):
    return Built(shutil.copytree(built.home.root, tmp_path / "home"))


def by_name(built, table):
    return built.sql(f"FROM {table} AND as_of = '{DAY}'").set_index("bank_name")


@pytest.fixture(scope="module")
def premia(built):
    return by_name(built, "premia WHERE estimator = 'all_risk'")


@pytest.fixture(scope="module")
def fair(built):
    return by_name(built, "fair_premia WHERE true")


@pytest.mark.parametrize("name", ["by share", "halved buckets", "old buckets", "blank ore"])
def test_the_same_bank_reported_another_way_has_the_same_premium(premia, name):
    assert premia.loc[name, "premium_bp"] == pytest.approx(premia.loc["sound", "premium_bp"])


def test_each_fallback_is_on_the_banks_note(built, premia):
    notes = premia.query("status == 'ok'")["note"].dropna().to_dict()
    assert notes.keys() == {
        "by core",
        "old buckets",
        "no buckets",
        "no fair values",
        "blank ore",
        "abroad",
    }
    assert "deposits less core deposits" in notes["by core"]
    assert "those of 2020-03-31" in notes["old buckets"]
    assert "a mean US bank's" in notes["no buckets"]
    assert "marked by the model" in notes["no fair values"]
    assert "(ORE) is blank" in notes["blank ore"]
    assert "fitted to US banks in dollars" in notes["abroad"]
    assert "fitted to US banks in dollars, but 1 of the reports" in built.messages


@pytest.mark.parametrize(
    ("name", "reason", "quoted_by"),
    [
        ("no income", "lacks net_income_ytd (NETINC), cash (CHBAL)", "mcculloch_1985"),
        ("trust", "not insured", None),
        ("no deposits", "no deposits", None),
    ],
)
def test_a_bank_that_cannot_be_priced_has_its_reason(premia, fair, name, reason, quoted_by):
    assert premia.loc[name, "status"] == "insufficient_data"
    assert reason in premia.loc[name, "reason"]
    row = fair.loc[name]
    if quoted_by:
        assert (row["estimator"], row["rank"], row["n_ranked"]) == (quoted_by, 1, 1)
        assert reason in row["note"]
    else:
        assert reason in row["reason"]
        assert row[["fair_premium_bp", "fair_premium_amount", "rank"]].isna().all()


def test_a_date_before_the_coefficients_has_no_premium_and_no_rate_charged(built):
    row = built.sql("FROM fair_premia WHERE as_of = '2006-09-30'").iloc[0]
    assert row["status"] == "insufficient_data"
    assert "starts at 2006-12-31" in row["reason"]
    assert pd.isna(row["charged_bp"])


def test_the_figures_add_up_from_the_parts_to_the_fund(built, premia, fair):
    parts, fund = by_name(built, "all_risk_parts WHERE true"), built.sql("FROM fund_risk").iloc[0]
    fair = fair.loc[parts.index]
    expected = parts[["credit_bp", "rate_bp", "run_bp"]].sum(axis=1).to_numpy()
    assert premia.loc[parts.index, "premium_bp"].to_numpy() == pytest.approx(expected)
    assert (fair["fair_premium_bp"] - fair["risk_charge_bp"]).to_numpy() == pytest.approx(expected)
    total = fund["expected_loss"] + fund["risk_charge"]
    assert fair["fair_premium_amount"].sum() == pytest.approx(total)
    assert fund["n_banks"] == len(parts) == 10
    assert parts.loc["sound", "uninsured_ratio"] == pytest.approx(0.7)
    assert fair.loc["insolvent", ["status", "rank", "amount_rank"]].tolist() == ["ok", 1, 1]


def test_the_published_inputs_give_the_published_premia(built, premia):
    with open_published(built.home) as connection:
        inputs = DateReader(connection, "cert:5").call_reports(date.fromisoformat(DAY))
    again = price_all_risk(inputs.banks.reports, inputs.market, inputs.coefficients, inputs.terms)
    assert list(again.premium_bp) == [premia.loc["old buckets", "premium_bp"]]


def test_the_rate_charged_is_the_setting_then_the_banks_own_then_the_schedule(fair, home):
    charged = fair[["charged_bp", "charged_basis"]]
    assert charged.loc["sound"].tolist() == [9, "assessments"]
    assert charged.loc["insolvent"].tolist() == [3, "fdic_schedule"]
    home.run(**OPTIONS, overrides=["report.charged_bp=5", "headline.estimators=mcculloch_1985"])
    changed = by_name(home, "fair_premia WHERE true")
    assert set(changed["charged_bp"]) == {5}
    assert set(changed["estimator"]) == {"mcculloch_1985"}
    assert changed.loc["insolvent", ["status", "rank"]].tolist() == ["insolvent", 1]


def test_later_reports_change_nothing_and_a_restatement_only_its_bank_and_the_fund(home, tmp_path):
    before = home.results()
    home.run(
        write_reports(tmp_path / "next.csv", [("no buckets", {"REPDTE": 20230331})]), **OPTIONS
    )
    after = home.results()
    assert [name for name in before if not before[name].equals(after[name])] == ["banks"]

    home.run(write_reports(tmp_path / "restated.csv", [("sound", {"NCLNLS": 9e4})]), **OPTIONS)
    assert home.value("SELECT count(*) FROM store.all_risk_parts") == 11
    assert home.value("SELECT count(*) FROM store.fund_risk") == 2


def test_a_report_with_a_rejected_row_is_withheld_and_a_doubtful_one_is_noted(home, tmp_path):
    folder = tmp_path / "faults"
    folder.mkdir()
    sliver = {"EQ": 1e6 - 10, "DEP": 10, "COREDEP": 10, "RBCT1J": 0, "NETINC": -1e5}
    write_reports(folder / "sliver.csv", [("by core", sliver)])
    sheets = [(f"cert:{CERTS['sound']}", DAY, "lots", 1), ("newcomer", DAY, "lots", 1)]
    write_csv(
        folder / "sheets.csv",
        "bank_id,date,total_assets,total_liabilities",
        [*sheets, *((f"other {n}", "2019-03-31", 9e9, 8e9) for n in range(60))],
    )
    lost = [("by share", DAY), ("old buckets", "2020-03-31")]
    write_csv(
        folder / "holdings.csv",
        "bank_id,date,kind,maturity_years,amount",
        [
            *((f"cert:{CERTS[name]}", day, "par", 7, "lots") for name, day in lost),
            *((f"other {n}", "2019-03-31", "par", 7, 1e9) for n in range(60)),
        ],
    )
    home.run(folder, **OPTIONS)

    rows = home.sql(f"FROM fair_premia WHERE as_of = '{DAY}'")
    rows = rows.set_index(rows["bank_name"].fillna(rows["bank_id"]))
    places = {"sound": "2 of sheets", "newcomer": "3 of sheets", "by share": "2 of holdings"}
    for name, place in places.items():
        assert rows.loc[name, "status"] == "insufficient_data"
        assert re.match(rf"all_risk: [^;]* in quarantine \(line {place}", rows.loc[name, "reason"])
    assert "a mean US bank's" in rows.loc["old buckets", "note"]
    assert "liabilities are only 0.001% of assets" in rows.loc["by core", "note"]
    assert "more than all of the liabilities" in rows.loc["by core", "note"]
    assert home.value("SELECT n_banks FROM fund_risk") == 8


def test_a_table_of_ones_own_is_used_recorded_and_read_again_when_edited(home, premia):
    table = home.home.root / "own.csv"
    home.home.settings_file.write_text("[all_risk]\ncalibration = 'own.csv'\n")
    for large, factor in (("0.496,0.338", 2), ("0.124,0.0845", 0.5)):
        table.write_text(shipped_calibration().to_csv().replace("0.248,0.169", large))
        home.run(**OPTIONS)
        parts = by_name(home, "all_risk_parts WHERE true")
        assert parts.loc["abroad", "loss_rate"] == pytest.approx(0.248 * factor)
    assert "US banks in dollars" not in home.messages
    table.unlink()
    with pytest.raises(InputError, match=r"own\.csv, but no such file"):
        load_settings(home.home.settings_file)


def test_calibrating_on_no_failures_is_refused_with_the_count(built, cli, tmp_path):
    result = cli("calibrate", "--home", built.home.root, "--out", tmp_path / "table.csv")
    assert result.code == 1
    assert "only 0 failures" in result.err
    assert not (tmp_path / "table.csv").exists()


def test_the_summary_and_the_artifact_quote_the_figure_in_fair_premia(
    built, fair, capsys, monkeypatch
):
    from fairpremia.cli.options import Format
    from fairpremia.cli.summary import print_summary
    from fairpremia.tasks import artifacts

    pages = []
    monkeypatch.setattr(artifacts, "create_markdown_artifact", lambda text, **_: pages.append(text))
    artifacts.attach_results(built.home)
    print_summary(built.home, 1, True, Format.TABLE)
    quoted = fair.loc["insolvent", "fair_premium_bp"]
    for shown in (capsys.readouterr().out, pages[0]):
        assert f" {quoted:,.2f} " in shown
    print_summary(built.home, 1, True, Format.JSON)
    rows = json.loads(capsys.readouterr().out)
    figures = [row["fair_premium_bp"] for row in rows if row["bank_name"] == "insolvent"]
    assert [figure for figure in figures if figure] == [quoted]
