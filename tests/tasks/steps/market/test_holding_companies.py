"""A regulator's balance sheet stands in for Compustat's, through ``company_links``."""

import pandas as pd
import pytest

from tests.tasks.steps.market.harness import Market
from tests.tasks.steps.market.inputs import AS_OF, bill_rates, link, shares, sheets

ONLY = ["ronn_verma_1986"]


def company_link(bank_id, parent_id, first="1990-03-31", last=None):
    dates = {"first_date": pd.Timestamp(first), "last_date": pd.Timestamp(last)}
    return pd.DataFrame([{"bank_id": bank_id, "parent_id": parent_id, **dates}])


def y9c(number):
    return sheets(f"rssd:{number}", report_form="y9c")


def class_of(permno, permco, share=1.0):
    whole = shares(f"permno:{permno}", company_id=str(permco))
    return whole.assign(market_value=share * whole["market_value"])


@pytest.fixture(scope="module")
def premia():
    """Every company has the same prices and books."""
    market = Market(
        bill_rates=bill_rates(),
        equity_daily=pd.concat(
            [
                *(class_of(n, n) for n in (1, 2, 4, 5, 6, 7)),
                class_of(31, 3, 0.75),
                class_of(32, 3, 0.25),
                shares("ticker:SEVEN"),
                shares("ticker:EIGHT.B"),
                *(class_of(n, 10, 0.5) for n in (101, 102)),
                class_of(11, 11).assign(ticker="ELEVEN"),
                class_of(12, 12),
                shares("ticker:TWELVE"),
                shares("ticker:OWN"),
                *(class_of(n, n) for n in (14, 15)),
            ]
        ),
        balance_sheets=pd.concat(
            [
                sheets("gvkey:1"),
                sheets("gvkey:4").loc[:"2022-06-30"],
                *(y9c(n) for n in (1, 2, 3, 4, 5, 60, 61, 7, 8, 9, 10, 11, 12, 13)),
                sheets("gvkey:12"),
                sheets("own", ticker="OWN"),
                y9c(14).loc[:"2022-09-30"],
                sheets("rssd:15", report_form="call_report", total_liabilities=None, equity=1e9),
            ]
        ),
        security_links=pd.concat([link(f"gvkey:{n}", f"permno:{n}") for n in (1, 4, 12)]),
        company_links=pd.concat(
            [
                *(company_link(f"permco:{n}", f"rssd:{n}") for n in (1, 2, 3, 7)),
                company_link("gvkey:4", "rssd:4"),
                company_link("permco:5", "rssd:5", last="2022-09-30"),
                company_link("permco:6", "rssd:60", last="2022-06-30"),
                company_link("permco:6", "rssd:61", first="2022-07-01"),
                company_link("ticker:SEVEN", "rssd:7"),
                company_link("ticker:EIGHT-B", "rssd:8"),
                company_link("permno:102", "rssd:10"),
                company_link("ticker:ELEVEN", "rssd:11"),
                company_link("gvkey:12", "rssd:12"),
                company_link("ticker:TWELVE", "rssd:12"),
                company_link("ticker:OWN", "rssd:13"),
                *(company_link(f"permco:{n}", f"rssd:{n}") for n in (14, 15)),
            ]
        ),
    )
    return market.run(AS_OF, only=ONLY).table("premia").set_index("bank_id")


@pytest.mark.parametrize(
    "bank_id",
    [
        pytest.param("rssd:2", id="CRSP and the link alone"),
        pytest.param("rssd:3", id="two share classes"),
        pytest.param("rssd:4", id="Compustat has stopped"),
        pytest.param("rssd:61", id="the holding company changed"),
        pytest.param("rssd:7", id="prices from two vendors are not added up"),
        pytest.param("rssd:8", id="a ticker, spelt otherwise"),
        pytest.param("rssd:10", id="the link names one class of two"),
        pytest.param("rssd:11", id="CRSP's ticker"),
        pytest.param("rssd:15", id="a listed bank with no holding company"),
    ],
)
def test_a_y9c_gives_compustats_premium(premia, bank_id):
    assert premia["premium_bp"][bank_id] == pytest.approx(premia["premium_bp"]["gvkey:1"], rel=1e-9)


def test_each_company_is_priced_once_and_compustat_comes_first(premia):
    priced = set(premia.index[premia["status"] == "ok"])
    stood_in = {f"rssd:{n}" for n in (2, 3, 4, 61, 7, 8, 10, 11, 15)}
    assert priced == {"gvkey:1", "gvkey:12", "own", *stood_in}


def test_a_y9c_that_is_late_is_waited_for(premia):
    assert "the last is of 2022-09-30" in premia["reason"]["rssd:14"]


def test_a_link_that_has_ended_ties_nothing(premia):
    assert "company_links" in premia["reason"]["permno:5"]
