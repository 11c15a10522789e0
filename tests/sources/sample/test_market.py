import numpy as np
import pandas as pd
import pytest

from fairpremia.errors import UsageError
from fairpremia.sources.sample.market import simulate_market, write_sample

RATE_FILES = {
    f"simulated_{name}"
    for name in ("DTB3.csv", "fed_curve.csv", "fedinvest.csv.gz", "municipal_yields.csv")
}


def contents(folder, **arguments):
    return {path.name: path.read_bytes() for path in write_sample(folder, **arguments)}


def test_the_bytes_follow_from_the_arguments_alone(tmp_path):
    first = contents(tmp_path / "a", seed=1)
    assert contents(tmp_path / "b", seed=1) == first
    other_seed = contents(tmp_path / "b", seed=2)
    assert {name for name in first if first[name] == other_seed[name]} <= {
        "simulated_ccm_link.csv",
        "simulated_company_links.csv",
    }
    no_banks = contents(tmp_path / "c", seed=1, n_insured_banks=0, n_listed_banks=0)
    assert no_banks == {name: first[name] for name in RATE_FILES}


@pytest.mark.parametrize("arguments", [{"n_quarters": 0}, {"n_quarters": 21}, {"seed": -1}])
def test_impossible_arguments_are_refused(tmp_path, arguments):
    with pytest.raises(UsageError):
        write_sample(tmp_path, **arguments)


@pytest.mark.parametrize(
    ("seed", "n_insured", "n_listed", "n_quarters"),
    [(0, 1, 1, 20), (1, 60, 8, 4), (2, 50_000, 600, 1)],
)
def test_banks_of_any_number_are_distinct_and_sound_but_one(seed, n_insured, n_listed, n_quarters):
    market = simulate_market(seed, n_insured, n_listed, n_quarters)
    sheets, prices = market.insured.financials, market.listed.crsp_daily
    assert len(sheets.drop_duplicates(["RSSDID", "REPDTE"])) == n_insured * n_quarters
    assert sheets["NAME"].str.fullmatch(r"Simulated Bank \d{2,}").all()
    holdings = sheets.filter(regex="^(SCNM|SCPT|SCO|LNRS|LNOT)")
    assert (holdings >= 0).all(axis=None)
    assert (holdings.sum(axis=1) < sheets["ASSET"]).all()
    insolvent = sheets.query("EQ - SCHA + SCHF <= 0")
    assert insolvent["REPDTE"].tolist() == ["20241231"]
    assert insolvent["CERT"].isin(market.insured.failures["CERT"]).all()
    assert prices["PERMNO"].nunique() == n_listed
    assert (prices["PRC"] > 0).all()


def test_the_fed_files_parameters_give_its_yields():
    curve = simulate_market(1, 0, 0, 1).fed_curve
    x, y = 7 / curve["TAU1"], 7 / curve["TAU2"]
    loadings = pd.DataFrame(
        {
            "BETA0": 1.0,
            "BETA1": (1 - np.exp(-x)) / x,
            "BETA2": (1 - np.exp(-x)) / x - np.exp(-x),
            "BETA3": (1 - np.exp(-y)) / y - np.exp(-y),
        }
    )
    svensson = (loadings * curve[loadings.columns]).sum(axis=1)
    np.testing.assert_allclose(svensson, curve["SVENY07"], atol=6e-5)  # printed to four places
