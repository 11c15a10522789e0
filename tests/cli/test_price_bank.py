"""``price --bank``, and the kinds that real banks hold, against what a run publishes."""

import json

import pytest

from tests.small_inputs import write_csv, write_yields

DAY = "2022-12-31"
HOLDINGS = {
    "mixed": [("cash", 0, 100), ("mortgage", 20, 300), ("municipal", 7.3, 200),
              ("amortized", 0.625, 250), ("term_deposit", 2, 180)],
    "pool": [("mortgage", 20, 1000)],
    "halved": [("mortgage", 20, 500), ("par", 5, 500)],
    "broke": [("par", 5, 800)],
}  # fmt: skip


@pytest.fixture(scope="module")
def built(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("real-banks")
    write_yields(folder / "yields.csv")
    sheets = [(b, DAY, 1000, 1010 if b == "broke" else 920, f"{b.title()} Bank") for b in HOLDINGS]
    write_csv(
        folder / "sheets.csv", "bank_id,date,total_assets,total_liabilities,bank_name", sheets
    )
    held = [(bank, DAY, *row) for bank, rows in HOLDINGS.items() for row in rows]
    write_csv(folder / "held.csv", "bank_id,date,kind,maturity_years,amount", held)
    only = ["mcculloch_1981", "mcculloch_1985"]
    return build(folder, only=only, overrides=["holdings.prepayment_rate=0.15"])


@pytest.fixture
def price(built, cli):
    return lambda line: cli("price", *line.split(), "--home", built.home.root, "--format", "json")


def premia(done):
    assert done.code == 0, done.err
    return [answer["premium_bp"] for answer in json.loads(done.out)]


def published(built, bank):
    query = "SELECT list(premium_bp ORDER BY estimator) FROM premia WHERE bank_id = ?"
    return built.value(query, [bank])


def test_a_bank_left_as_it_is_gets_its_published_premia(built, price):
    assert premia(price("--bank mixed")) == pytest.approx(published(built, "mixed"), rel=1e-9)


def test_a_bank_that_moves_half_its_assets_costs_what_such_a_bank_does(built, price):
    moved = premia(price("--bank pool par:5y:50%"))
    assert moved == pytest.approx(published(built, "halved"), rel=1e-9)


def test_cash_scales_the_1981_premium_by_the_power_alpha(price):
    whole, less = premia(price("--bank mixed")), premia(price("--bank pool --cash 20%"))
    assert less[0] == pytest.approx(premia(price("--bank pool"))[0] * 0.8**1.5)
    assert premia(price("--bank mixed --capital 12%"))[0] < whole[0]
    assert premia(price("--bank mixed --liability 3y:20%"))[0] < whole[0]


def test_an_insolvent_bank_is_told_the_capital_that_the_run_found(built, price):
    assert "--target-premium" in price("--bank broke").err

    needed = json.loads(price(f"--bank broke --target-premium {100 / 12}").out)
    stored = built.sql("FROM bank_risk WHERE bank_id = 'broke'").iloc[0]
    assert [answer["adequate_capital_ratio"] for answer in needed] == pytest.approx(
        [stored["adequate_capital_1981"], stored["adequate_capital_1985"]]
    )


def test_a_mortgage_pool_is_priced_as_a_run_prices_it(built, price):
    assert premia(price("mortgage:20y --capital 8%")) == pytest.approx(
        published(built, "pool"), rel=0.05
    )
    assert premia(price("mortgage:20y --capital 8%"))[0] == pytest.approx(
        published(built, "pool")[0]
    )


@pytest.mark.parametrize("estimates", ["", "--printed"])
def test_prepayment_lowers_the_risk_and_municipals_are_par_bonds(price, estimates):
    def of(kind):
        return premia(price(f"{kind}:20y --capital 8% {estimates}"))

    assert of("municipal") == of("par")
    assert all(0 < pool < loan for pool, loan in zip(of("mortgage"), of("amortized"), strict=True))


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("--bank mixed par:5y", "give each new holding its share"),
        ("--bank mixed par:5y:70% --cash 40%", "110%"),
        ("--bank mixed --as-of 2019-03", "Try 2022-12-31"),
        ("--bank bank", "fits 4 banks"),
        ("par:5y --capital 7% --as-of 2022-05", "--as-of 2022-05-31 --scenario"),
    ],
)
def test_a_bad_question_gets_its_cure(price, line, cure):
    done = price(line)
    assert (done.code, done.out) == (2, "")
    assert cure in done.err
