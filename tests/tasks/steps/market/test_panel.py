"""One run holds many banks, each with one feature of real files, and ``plain`` has none."""

import numpy as np
import pandas as pd
import pytest

from tests.tasks.steps.market.harness import Market
from tests.tasks.steps.market.inputs import AS_OF, bill_rates, changed, link, shares, sheets

pytestmark = pytest.mark.xdist_group("market_panel")

RV, DS = "ronn_verma_1986", "duan_simonato_2002"
NAN = np.nan


def part(security, share, **columns):
    whole = shares(security, **columns)
    return whole.assign(market_value=share * whole["market_value"])


def with_dividends(bank_id):
    """1% on a day of the last quarter, and 2% in the second."""
    frame = changed(shares(bank_id), "2022-11-15", total_return=lambda r: r + 0.01 * (1 + r))
    return changed(frame, "2022-05-16", total_return=lambda r: r + 0.02 * (1 + r))


def with_columbus_day(bank_id):
    """Shares trade on 10 October 2022, when the bond market is closed."""
    frame = shares(bank_id)
    extra = frame.loc[["2022-10-07"]].assign(date=pd.Timestamp("2022-10-10"), total_return=0.1)
    frame = changed(frame, "2022-10-11", total_return=lambda r: (1 + r) / 1.1 - 1)
    return pd.concat([frame, extra]).assign(price_return=lambda rows: rows["total_return"])


@pytest.fixture(scope="module")
def market():
    no_returns = {"total_return": NAN, "price_return": NAN}
    before_june = slice(None, "2022-05-31")
    equity = [
        shares("plain"),
        *(shares("permno:11")[:"2022-11-14"], shares("permno:12")["2022-11-15":]),
        *(part("permno:21", 0.7), part("permno:22", 0.3)),
        *(part("permno:31", 0.7, company_id="3"), part("permno:32", 0.3, company_id="3")),
        *(part("permno:41", 0.7), part("permno:42", 0.3).drop(pd.Timestamp("2022-12-30"))),
        *(shares("permno:51"), shares("permno:61", ticker="LOST")),
        *(shares(f"ticker:{name}", market_value=NAN) for name in ("RETAIL", "BARE", "TWICE", "X")),
        shares("values only", price=NAN, **no_returns),
        changed(shares("split", **no_returns), before_june, price=lambda p: 2 * p),
        changed(shares("issue"), before_june, market_value=lambda value: value / 2),
        with_columbus_day("columbus"),
        with_dividends("pays"),
        with_dividends("pays, no retx").assign(price_return=NAN),
        changed(shares("pays cash", dividends=0.0), "2022-11-15", dividends=7e6),
        shares("young")["2022-09-01":],
        shares("newborn")["2022-12-01":],
        shares("delisted")[:"2022-12-20"],
        shares("merged")[:"2022-11-10"],
        shares("frozen", market_value=1e9, price=10.0, total_return=0.0, price_return=0.0),
        changed(shares("jump"), slice("2022-12-01", None), market_value=lambda value: value / 1e3),
        changed(
            shares("collapse"), slice("2022-12-01", None), market_value=lambda value: value / 90
        ),
        *map(shares, ("preferred", "redeemed", "gap", "late", "thousands", "too big", "old error")),
        *map(shares, ("no liabilities", "rssd:1")),
    ]
    usual = ["plain", "values only", "split", "issue", "columbus", "pays", "pays, no retx"]
    usual += ["pays cash", "young", "newborn", "delisted", "frozen", "jump", "collapse"]
    usual += ["gvkey:1", "gvkey:2", "gvkey:3", "gvkey:4", "gvkey:5", "gvkey:7"]
    usual += ["rssd:1", "rssd:2", "has holdings"]
    books = [
        *map(sheets, usual),
        sheets("retail", ticker="retail", shares_outstanding=1e8),
        sheets("bare", ticker="BARE"),
        *(sheets(name, ticker="TWICE", shares_outstanding=1e8) for name in ("one", "other")),
        changed(sheets("preferred", total_liabilities=9e9), "2021-06-30", preferred=1e9),
        changed(
            sheets("redeemed", preferred=NAN), ["2021-06-30", "2021-09-30"], preferred=[1e9, 0]
        ),
        sheets("gap").drop(pd.date_range("2021-09-30", "2022-09-30", freq="QE")),
        *(sheets(name)[:"2022-09-30"] for name in ("late", "merged")),
        sheets("thousands", total_assets=11e6, total_liabilities=10e6),
        sheets("too big", total_assets=11e12, total_liabilities=10e12),
        changed(sheets("old error"), "2022-06-30", total_assets=11e6, total_liabilities=10e6),
        sheets("no liabilities", total_liabilities=NAN),
    ]
    links = [
        *(
            link("gvkey:1", "permno:11", last="2022-11-14"),
            link("gvkey:1", "permno:12", "2022-11-15"),
        ),
        *(link("gvkey:2", "permno:21"), link("gvkey:2", "permno:22", is_primary=False)),
        link("gvkey:3", "permno:31"),
        *(link("gvkey:4", "permno:41"), link("gvkey:4", "permno:42")),
        link("gvkey:5", "permno:51", last="2022-10-31"),
    ]
    holdings = sheets("has holdings")[["bank_id", "date"]]
    return Market(
        bill_rates=bill_rates(),
        equity_daily=pd.concat(equity),
        balance_sheets=pd.concat(books),
        security_links=pd.concat(links),
        holdings=holdings.assign(kind="cash", maturity_years=0.0, amount=1.0),
    ).run(AS_OF)


def premia(market, bank_id):
    return market.rows(bank_id)["premium_bp"].to_numpy()


def test_the_plain_bank_is_measured_as_pandas_would(market):
    daily, changes = shares("plain")["total_return"], bill_rates()["discount_rate_pct"].diff() / 100
    row = market.rows("plain", "dms_1995")
    assert row.sigma_e == pytest.approx(daily["2022-10":"2022-12"].std() * 252**0.5)
    assert row.v == pytest.approx(changes["2022"].std() * 252**0.5)
    assert row.phi_e == pytest.approx(np.polyfit(changes["2022"], daily["2022"], 1)[0])
    assert (row.equity_value, row.liabilities) == pytest.approx((1e9, 10e9))
    assert (str(row.market_date.date()), row.size_class) == ("2022-12-30", "medium")
    assert market.rows("plain", DS).n_returns == len(daily["2022"]) - 4
    assert (premia(market, "plain") > 0.01).all()


@pytest.mark.parametrize(
    "bank_id",
    [
        *("gvkey:2", "gvkey:3", "retail", "values only", "columbus", "rssd:1"),
        *("preferred", "redeemed", "gap", "old error"),
    ],
)
def test_the_same_bank_in_another_form_has_the_same_premia(market, bank_id):
    assert premia(market, bank_id) == pytest.approx(premia(market, "plain"), rel=1e-6)


def test_a_link_that_moves_to_another_security(market):
    assert market.rows("gvkey:1", RV).premium_bp == pytest.approx(
        market.rows("plain", RV).premium_bp
    )
    assert market.rows("gvkey:1", DS).psi == pytest.approx(market.rows("plain", DS).psi, rel=0.02)


def test_a_class_without_a_price_does_not_shrink_the_bank(market):
    rows = market.rows("gvkey:4")
    assert (rows["market_date"] == "2022-12-29").all()
    expected = shares("plain").loc["2022-12-29", "market_value"]
    assert list(rows["equity_value"]) == pytest.approx([expected] * 3)


@pytest.mark.parametrize("bank_id", ["split", "issue"])
def test_a_change_in_the_share_count_is_no_return(market, bank_id):
    assert market.rows(bank_id, DS).n_returns == market.rows("plain", DS).n_returns - 1
    phi_e = market.rows("plain", "dms_1995").phi_e
    assert market.rows(bank_id, "dms_1995").phi_e == pytest.approx(phi_e, rel=0.1)


def test_dividends_come_from_cash_or_from_returns(market):
    paid = 0.01 * shares("plain").loc["2022-11-15", "market_value"]
    for bank_id, expected in (
        ("plain", 0),
        ("pays", paid),
        ("pays, no retx", paid),
        ("pays cash", 7e6),
    ):
        assert list(market.rows(bank_id)["quarterly_dividend"]) == pytest.approx([expected] * 3)
    assert (premia(market, "pays cash") > premia(market, "plain")).all()


def test_cautions(market):
    assert market.rows("plain")["note"].isna().all()
    assert "carried forward from 2021-06-30" in market.rows("preferred", RV).note
    assert market.rows("retail")["note"].isna().all()
    assert "without dividends" in market.rows("values only", RV).note
    assert "only 81 daily returns" in market.rows("young", "dms_1995").note


def test_a_short_history_serves_the_estimators_that_need_less(market):
    assert list(market.rows("young")["status"]) == ["ok", "insufficient_data", "ok"]


@pytest.mark.parametrize(
    ("bank_id", "reason"),
    [
        ("newborn", r"only \d+ daily returns"),
        ("delisted", "the last is of 2022-12-20. The bank may have merged"),
        ("gvkey:5", "the last is of 2022-10-31"),
        ("merged", "no balance sheet for 2022-12-31.*last share price of 2022-11-10"),
        ("late", "the last is of 2022-09-30.*timing=published"),
        ("frozen", "move"),
        ("no liabilities", "has no liabilities"),
        ("gvkey:7", "no share prices.*link table"),
        ("permno:51", "link table ties permno:51 to no balance sheet"),
        ("permno:61", "link table ties permno:61 to no balance sheet"),
        ("ticker:X", "no balance sheet for 2022-12-31 has the ticker X"),
        ("bare", "without a share count"),
        ("one", "2 banks have the ticker TWICE"),
        ("thousands", "probable unit error.*total assets of only 11,000,000;"),
        ("too big", "probable unit error.*book equity"),
        ("jump", "probable unit error.*on 2022-12-01"),
    ],
)
def test_a_bank_that_cannot_be_priced_says_why(market, bank_id, reason):
    rows = market.rows(bank_id)
    assert list(rows["status"]) == ["insufficient_data"] * 3
    assert rows["reason"].str.contains(reason).all()


def test_unit_errors_are_in_quarantine_but_a_collapse_is_priced(market):
    rows = market.sql("FROM quarantine ORDER BY row_text")
    assert [text.split(",")[0] for text in rows["row_text"]] == [
        f"bank_id={name}" for name in ("jump", "thousands", "too big")
    ]
    assert list(rows["source_file"]) == ["equity_daily.csv"] + ["balance_sheets.csv"] * 2
    line = "SELECT line FROM balance_sheets WHERE bank_id = 'thousands' AND date = '2022-12-31'"
    assert rows["line"][1] == market.sql(line)["line"].item()
    assert "out of scale" in market.messages
    assert (market.rows("collapse")["status"] == "ok").all()


def test_only_banks_for_other_estimators_and_spoken_for_securities_have_no_row(market):
    absent = market.sql("""
        (SELECT bank_id FROM balance_sheets UNION SELECT bank_id FROM equity_daily)
        EXCEPT SELECT bank_id FROM premia
    """)
    classes = {f"permno:{firm}{n}" for firm in (1, 2, 3, 4) for n in (1, 2)}
    tickers = {"ticker:RETAIL", "ticker:BARE", "ticker:TWICE"}
    assert set(absent["bank_id"]) == {"rssd:2", "has holdings", *classes, *tickers}
