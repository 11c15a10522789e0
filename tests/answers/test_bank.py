import csv
import io
import json

import pytest

import fairpremia
from fairpremia.answers.changes import CAUSES, changes, previous_date
from fairpremia.answers.dates import DateReader
from fairpremia.answers.finding import find_bank
from fairpremia.answers.market import _volatility, market_words
from fairpremia.answers.selection import read_month
from fairpremia.errors import UsageError
from fairpremia.warehouse.reading import open_published
from tests.answers.banks import ALONE, DECEMBER, JUNE, SEPTEMBER, UNINSURED

MOVER, STRONG, WEAK = "rssd:101", "rssd:102", "rssd:103"


@pytest.mark.parametrize(
    ("query", "bank_id"),
    [
        ("mover bank", MOVER),
        ("MOVER BANK NATIONAL ASSOCIATION", MOVER),
        ("mover", MOVER),  # a whole word goes before the start of Moverton
        ("5101", MOVER),
        ("cert:5101", MOVER),
        ("000101", MOVER),
        ("RSSD:101", MOVER),
        ("First State Bank, ok", "rssd:105"),
        ("1st state bank, TX", "rssd:104"),
        ("weak always", WEAK),
        ("credit cotier", ALONE),
    ],
)
def test_a_bank_is_found_by_any_of_its_names(banks, query, bank_id):
    with open_published(banks.home) as connection:
        assert find_bank(connection, query)[0].bank_id == bank_id


def test_namesakes_are_listed_by_closeness_and_then_size(ask):
    done = ask("bank", "first", "state", "bank")
    lines = done.out.splitlines()[2:]

    assert done.code == 2
    assert [line.split()[-3] for line in lines] == ["rssd:105", "rssd:104", "rssd:106"]
    assert "OK" in lines[0]
    assert "$900 m" in lines[0]


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (["allways weak"], "No bank is named"),
        (["' OR 1=1 --"], "No bank has a name"),
        (["%"], "No bank has a name"),
        (["999"], "number or bank_id 999"),
        ([" "], "Name a bank"),
        (["mover", "--as-of", "2019Q1"], f"Try {JUNE}"),
        (["mover", "--as-of", "2025-06-29"], f"Try {JUNE}"),
        (["mover", "--as-of", "2025-13"], "not a date"),
    ],
)
def test_a_bad_question_gets_its_cure(ask, words, cure):
    done = ask("bank", *words)
    assert done.code == 2
    assert cure in done.err


def test_the_page_has_the_published_figures(banks, ask):
    fair = banks.sql("FROM fair_premia WHERE bank_id = ? AND as_of = ?", [MOVER, SEPTEMBER]).iloc[0]
    page = ask("bank", "mover", "--as-of", "2025Q3").out
    sheets = banks.sql("FROM balance_sheets WHERE bank_id = ? AND date = ?", [MOVER, SEPTEMBER])

    assert f"{SEPTEMBER}: {fair['fair_premium_bp']:,.2f} bp of liabilities, or $" in page
    assert "11.00 bp" in page  # its own assessment
    assert "Uninsured deposits: 90.0% of deposits, or $153 bn" in page
    assert "Holding company: Mover Group, rssd:900" in page
    assert "Always Strong Bank" in page
    assert f"sheets.csv, line {sheets['line'][0]}" in page
    assert all(day in page for day in (JUNE, DECEMBER))


def test_the_command_and_python_give_one_answer(ask, results):
    profile = results.bank("mover")
    (printed,) = json.loads(ask("bank", "mover", "--format", "json").out)
    (row,) = csv.DictReader(io.StringIO(ask("bank", "mover", "--format", "csv").out))

    assert ask("bank", "mover").out == f"{profile}\n"
    assert printed["fair_premium_bp"] == float(row["fair_premium_bp"]) == profile.fair_premium_bp
    parts = ("credit_bp", "rate_bp", "run_bp", "risk_charge_bp")
    assert sum(printed[part] for part in parts) == pytest.approx(profile.fair_premium_bp)
    assert [(band["band"], band["share"]) for band in printed["holdings"]] == [
        ("3 to 5 years", 0.5),
        ("5 to 15 years", 0.4),
    ]


def test_percentiles_are_among_the_banks_of_its_size_and_of_its_state(banks, results):
    fair = banks.sql("FROM fair_premia JOIN banks USING (bank_id) WHERE as_of = ?", [DECEMBER])
    premium = fair.set_index("bank_id")["fair_premium_bp"]
    figures = results.bank("rssd:104").figures

    for group, peers in (("size", ["rssd:105", "rssd:107"]), ("state", ["rssd:106", "rssd:107"])):
        lower = (premium[peers] < premium["rssd:104"]).mean()
        assert (figures[f"n_{group}"], figures[f"percentile_{group}"]) == (3, 100 * lower)
    assert results.bank(WEAK).figures["percentile_state"] is None  # alone in its state


@pytest.mark.parametrize("query", [ALONE, UNINSURED, "rssd:107"])
def test_any_bank_has_a_page_of_plain_text(ask, query):
    done = ask("bank", query)
    assert done.code == 0
    assert not {"\x1b", "None", "nan"} & {*done.out, *done.out.split()}
    assert ("not insured" in done.out) == (query == UNINSURED)


def causes_at(banks, as_of, figure):
    with open_published(banks.home) as connection:
        day = read_month(as_of)
        found = changes(DateReader(connection), day, previous_date(connection, day))
    return found[found["figure"] == figure].set_index("bank_id")


def premia_of(banks, estimator):
    rows = banks.sql("FROM premia WHERE estimator = ?", [estimator])
    return rows.set_index(["bank_id", rows["as_of"].dt.strftime("%F")])["premium_bp"]


def effects(premia):
    """Two other banks hold the mover's two reports at both dates, so a run prices all four."""
    own = [premia[WEAK, day] - premia[STRONG, day] for day in (JUNE, SEPTEMBER)]
    market = [premia[bank, SEPTEMBER] - premia[bank, JUNE] for bank in (STRONG, WEAK)]
    return sum(own) / 2, sum(market) / 2


def test_mccullochs_change_is_split_as_the_runs_own_figures_split_it(banks):
    found = causes_at(banks, SEPTEMBER, "mcculloch_1985")
    expected = effects(premia_of(banks, "mcculloch_1985"))

    assert tuple(found.loc[MOVER, ["own_report_bp", "market_bp"]]) == pytest.approx(expected)
    assert found.loc[[STRONG, WEAK, ALONE], "own_report_bp"].abs().max() < 1e-9


def test_the_fair_premiums_change_is_split_in_the_same_proportions(banks):
    found = causes_at(banks, SEPTEMBER, "fair_premium")
    own, market = effects(premia_of(banks, "all_risk"))

    assert found.loc[MOVER, "market_bp"] / found.loc[MOVER, "own_report_bp"] == pytest.approx(
        market / own
    )
    assert found.loc[[STRONG, WEAK], "own_report_bp"].abs().max() < 1e-9
    assert list(found[list(CAUSES)].sum(axis=1)) == pytest.approx(list(found["change_bp"]))


def test_decembers_new_coefficients_are_not_blamed_on_the_bank_or_the_market(banks):
    small = causes_at(banks, DECEMBER, "fair_premium").loc["rssd:104"]
    credit = banks.sql("FROM all_risk_parts WHERE bank_id = 'rssd:104' ORDER BY as_of")["credit_bp"]

    assert abs(small["own_report_bp"]) < 1e-9
    assert small["refit_bp"] / (credit[2] - credit[1]) >= 0.999
    assert not causes_at(banks, SEPTEMBER, "fair_premium")["refit_bp"].any()


def test_the_words_follow_the_volatility(banks):
    scales = banks.sql(
        "SELECT c0 * next_weight AS s FROM ach_fits WHERE maturity_years = 5 ORDER BY as_of"
    )["s"]
    with open_published(banks.home) as connection:
        words = " ".join(market_words(connection, read_month(DECEMBER), read_month(JUNE)))
    assert f"{scales[2] / scales[0] - 1:+.0%} at 5 years" in words


@pytest.mark.parametrize(
    ("change", "words"),
    [(-0.2, "even as rates rise"), (0.01, "about the same"), (0.2, "raises premia")],
)
def test_a_move_in_volatility_is_told_with_its_effect(change, words):
    assert words in _volatility({2: change, 5: change}, rates_rose=True)


@pytest.mark.full_size
def test_in_2023q3_rates_rose_but_volatility_decayed(build, real_data):
    built = build(
        real_data / "rates",
        real_data / "insured-banks",
        as_of=["2023-06-30", "2023-09-30"],
        only=["mcculloch_1985"],
    )
    results = fairpremia.connect(built.home.root)
    america = results.bank("bank of america")

    assert america.bank_id == "rssd:480228"
    assert america.changes[-1]["market_bp"] < 5 * america.changes[-1]["own_report_bp"] < 0
    assert "yield rose" in america.market[0]
    assert "volatility decayed" in america.market[1]
    with pytest.raises(UsageError, match=r"fits 1.. banks"):
        results.bank("first state bank")
