import json

import pytest

from tests.chosen_premia import premium, publish

pytestmark = pytest.mark.xdist_group("backtest")

LARGE = {"total_assets": 2e11}
LISTED = {"estimator": "dms_1995"}
FAILURES = [
    {"cert": "11", "closing_date": "2023-03-10", "bank_name": "Twin"},
    {"cert": "22", "closing_date": "2022-12-31", "bank_name": "Early"},
    {"cert": "33", "closing_date": "2023-05-01", "bank_name": "Absent"},
    {"cert": "44", "closing_date": "2009-05-01", "bank_name": "Long Ago"},
]
SHEETS = [
    {"bank_id": "rssd:1", "date": "2022-12-31", "cert": "11"},
    {"bank_id": "rssd:2", "date": "2022-12-31", "cert": "99"},
]
PREMIA = [
    premium("rssd:1", 20, bank_name="Twin", **LARGE),
    premium("rssd:2", 20, bank_name="Twin"),
    premium("dearer", 30),
    premium("cheaper", 10, **LARGE),
    premium("sunk", shortfall_ratio=0.02),
    premium("blank"),
    premium("cert:22"),
    premium("rssd:1", bank_name="Twin", as_of="2022-09-30", **LARGE),
    premium("cert:22", shortfall_ratio=0.01, as_of="2022-09-30"),
    premium("sunk", shortfall_ratio=0.02, as_of="2022-09-30"),
    premium("dearer", 9000, as_of="2022-09-30"),
    premium("gvkey:1", 5, ticker="TWN", bank_name="Absent", **LISTED),
    premium("gvkey:2", 7, ticker="SAME", **LISTED),
    premium("gvkey:3", 1, ticker="SAME", **LISTED),
]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("backtest")
    return publish(folder, PREMIA, balance_sheets=SHEETS, bank_failures=FAILURES).root


@pytest.fixture
def ranks(cli):
    """The back-test's rows, by bank and date."""

    def run(home, *arguments):
        result = cli("backtest", "--home", home, "--format", "json", *arguments)
        assert result.code == 0, result.err
        return {(row["bank_id"], row["as_of"]): row for row in json.loads(result.out)}

    return run


def test_matches_by_certificate_and_only_before_the_closing(ranks, home):
    assert list(ranks(home)) == [
        ("cert:22", "2022-09-30"),
        ("rssd:1", "2022-09-30"),
        ("rssd:1", "2022-12-31"),
    ]


def test_a_rank_counts_the_insolvent_the_dearer_and_the_tied(ranks, home):
    assert ranks(home)["rssd:1", "2022-12-31"] == {
        "bank_id": "rssd:1",
        "bank_name": "Twin",
        "closing_date": "2023-03-10",
        "as_of": "2022-12-31",
        "days_before": 69,
        "estimator": "mcculloch_1981",
        "status": "ok",
        "premium_bp": 20,
        "rank": 4,
        "n_banks": 5,
        "size_class": "large",
        "size_rank": 1,
        "n_in_size": 2,
    }


def test_the_insolvent_rank_by_shortfall_and_the_unpriced_keep_a_row(ranks, home):
    found = ranks(home)
    insolvent, unpriced = found["cert:22", "2022-09-30"], found["rssd:1", "2022-09-30"]
    assert (insolvent["status"], insolvent["rank"], insolvent["n_banks"]) == ("insolvent", 2, 3)
    assert (unpriced["status"], unpriced["rank"]) == ("insufficient_data", None)


def test_the_table_names_the_failures_that_it_could_not_match(cli, home):
    result = cli("backtest", "--home", home)
    assert "Twin (rssd:1), closed 2023-03-10" in result.out
    assert ["2022-12-31", "large", "4/5", "(1/2)"] in map(str.split, result.out.splitlines())
    assert "insolvent 2/3 (2/3)" in result.out
    assert "no bank: Absent (cert 33). " in " ".join(result.err.split())
    assert "Absent" not in cli("backtest", "--home", home, "--failed", "TWN=33").err


@pytest.mark.parametrize("pair", ["twn=33", "gvkey:1=0033", "TWN=2023-05-01"])
def test_the_user_pairs_a_listed_bank(ranks, home, pair):
    row = ranks(home, "--failed", pair)["gvkey:1", "2022-12-31"]
    assert (row["closing_date"], row["rank"], row["n_banks"]) == ("2023-05-01", 2, 3)


def test_a_date_that_the_user_names_replaces_the_lists(ranks, home):
    found = ranks(home, "--failed", "rssd:1=2022-10-15")
    assert [as_of for bank, as_of in found if bank == "rssd:1"] == ["2022-09-30"]


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("TWN", "write BANK=CERT or BANK=DATE"),
        ("x' OR 1=1 --=33", "no bank in version 1"),
        ("SAME=33", "gvkey:2 and gvkey:3 share that ticker"),
        ("TWN=12", "certificate 12 is not in bank_failures"),
        ("TWN=10/03/2023", "neither a certificate number nor a date"),
    ],
)
def test_a_wrong_pair_is_explained(cli, home, pair, message):
    result = cli("backtest", "--home", home, "--failed", pair)
    assert result.code == 2
    assert message in result.err


def test_an_old_version_is_judged_by_failures_learnt_since(cli, ranks, tmp_path):
    publish(tmp_path, PREMIA, balance_sheets=SHEETS)
    without_list = cli("backtest", "--home", tmp_path)
    assert without_list.code == 1
    assert "no list of failures" in without_list.err

    publish(tmp_path, [premium("rssd:1", 99)], bank_failures=FAILURES)
    assert ranks(tmp_path)["rssd:1", "2022-12-31"]["rank"] == 1
    assert ranks(tmp_path, "--version", 1)["rssd:1", "2022-12-31"]["rank"] == 4


@pytest.mark.full_size
def test_real_hits_and_the_miss(build, real_data, ranks):
    """The ranks are those of an independent calculation, to within its stated place or two."""
    built = build(
        real_data / "rates",
        real_data / "insured-banks",
        real_data / "reference" / "banklist_2023-11.csv",
        as_of=["2021-12-31"],
        only=["mcculloch_1981"],
    )
    found = {row["bank_name"]: row for row in ranks(built.home.root).values()}
    assert len(found) == 5
    expected = {"FIRST REPUBLIC BANK": 3, "SILICON VALLEY BANK": 4, "SIGNATURE BANK": 25}
    for name, rank in expected.items():
        assert found[name]["n_in_size"] == 36
        assert found[name]["size_rank"] == pytest.approx(rank, abs=2)


def scores(cli, home, *arguments):
    result = cli("backtest", "--scores", "--home", home, "--format", "json", *arguments)
    assert result.code == 0, result.err
    return {row["score"]: row for row in json.loads(result.out)}


def test_a_score_is_the_mean_share_of_survivors_that_its_cases_outrank(cli, home):
    # In September cert:22 is below one survivor of two. In December rssd:1 ties one survivor of
    # four and is above one, and cert:22 has closed.
    row = scores(cli, home)["mcculloch_1981"]
    assert (row["n_cases"], row["n_failed"], row["top_10"]) == (2, 2, 0)
    assert row["auc"] == pytest.approx((1 / 2 + 1.5 / 4) / 2)
    assert (row["auc_lower"], row["auc_upper"]) == (1.5 / 4, 1 / 2)
    assert scores(cli, home, "--from", "2022-10-01")["mcculloch_1981"]["auc"] == 1.5 / 4
    assert scores(cli, home, "--to", "2021") == {}


def test_the_baselines_rank_insured_banks_and_the_horizon_ends_with_its_quarter(cli, tmp_path):
    figures = {  # equity, non-current loans, the year's income
        "cert:1": (2, 1, -3),
        "cert:2": (1, 0, 1),
        "cert:3": (9, 5, 1),
        "cert:4": (-1, 0, 1),
        "cert:5": (-9, 9, -9),
    }
    sheets = [
        {"bank_id": bank, "date": "2021-12-31", "total_assets": 100, "loans": 60, "equity": equity}
        | {"tier1_capital": equity, "noncurrent_loans": bad, "net_income_ytd": income}
        | {"bank_class": "NC" if bank == "cert:5" else "N"}
        for bank, (equity, bad, income) in figures.items()
    ]
    premia = [premium(bank, 1, as_of="2021-12-31", total_assets=100) for bank in figures]
    failures = [{"cert": "1", "closing_date": "2022-06-30"}]
    home = publish(tmp_path, premia, balance_sheets=sheets, bank_failures=failures).root
    found = {name: row["auc"] for name, row in scores(cli, home, "--quarters", 2).items()}
    # By the formula, with the loan mix left out: 0.57, -2.22, -7.63 and 0.30.
    assert found == pytest.approx(
        {"mcculloch_1981": 0.5, "book_capital": 1 / 3, "texas_ratio": 1 / 3, "fdic_formula": 1}
    )
    assert scores(cli, home, "--quarters", 1) == {}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--from", "31/12/2020"], "neither a date like 2013-12-31 nor a year"),
        (["--from", "2021", "--to", "2020"], "is after"),
        (["--same-banks"], "goes with --scores"),
        (["--scores", "--years", "--format", "csv"], "holds one table"),
    ],
)
def test_wrong_options_are_explained(cli, home, arguments, message):
    result = cli("backtest", "--home", home, *arguments)
    assert result.code == 2
    assert message in result.err
