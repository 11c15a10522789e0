import inspect
from dataclasses import is_dataclass, replace

import numpy as np
import pandas as pd
import pytest

from fairpremia import models
from fairpremia.models.result import Result
from fairpremia.models.structural.simulation import simulate_bank
from tests.models.curves import markets
from tests.models.lane_golen.markets import two_factor_history
from tests.models.mcculloch.simulated import ach_returns, months

ONE_YEAR = models.Portfolio([models.Holding("discount", 1)])
INPUTS = {"ModelBank"}


def read(result):
    """The frame, having checked that the text and the notebook's HTML show all its columns."""
    frame, text, page = result.to_frame(), result.summary(), result._repr_html_()
    assert repr(text) == text
    assert max(map(len, text.splitlines()[2:])) < 200
    assert all(name in text and name in page for name in frame.columns)
    return frame


def test_every_public_function_that_returns_a_record_returns_a_result():
    functions = [f for name in models.__all__ if inspect.isfunction(f := getattr(models, name))]
    returned = {inspect.signature(f, eval_str=True).return_annotation for f in functions}
    records = {kind for kind in returned if is_dataclass(kind) and kind.__name__ not in INPUTS}
    assert len(records) >= 12
    assert [kind for kind in records if not (issubclass(kind, Result) and kind._title)] == []


def test_a_quote_is_one_row_and_its_notes_stay_text():
    quote = models.price_portfolio(models.printed_1981(), ONE_YEAR, 0.04)
    assert read(quote)["premium_bp"].tolist() == [quote.premium_bp]
    assert quote.to_frame()["lower_bp"].isna().all()
    noted = replace(quote, notes=("<b>mind</b>",))
    assert "<b>mind</b>" in noted.summary()
    assert "&lt;b&gt;mind" in noted._repr_html_()


@pytest.mark.parametrize("equity", [5, [5, 8, 12], [[5, 8], [6, 9]]])
def test_many_banks_are_a_row_each(equity):
    for fit in (
        models.solve_ronn_verma(equity, 0.3, 100),
        models.solve_dms(equity, 0.3, -2, 100, 0.5, 0.03),
    ):
        assert fit.to_frame()["premium_bp"].tolist() == np.ravel(fit.premium_bp).tolist()
        assert "premium_bp" in fit.summary()


def test_estimates_come_with_their_standard_errors():
    bank = simulate_bank(np.random.default_rng(7))
    rates = models.fit_vasicek(bank.bills)
    assert read(rates).loc["v"].tolist() == [rates.process.v, rates.standard_errors[2]]
    fit = models.fit_duan_simonato(bank.truth.equity_value, bank.debt, bank.bills, rates)
    premium = read(fit).loc["premium_bp"]
    assert (premium["lower"], premium["upper"]) == fit.interval("premium_bp")

    ach = models.fit_ach(months(200), ach_returns(200, seed=1)[0], theta=0.15)
    assert read(ach).loc["c0", "estimate"] == ach.conditional.scale
    assert read(ach.unconditional).loc["alpha", "standard_error"] == ach.unconditional.alpha_se


def test_printed_estimates_are_the_papers_tables():
    assert read(models.printed_1985())["maturity_years"].tolist() == [0.25, 0.5, 1, 2, 5, 10]
    scales = read(models.printed_1981()).set_index(["asset", "maturity_years"])["scale"]
    assert scales["discount", 30] == pytest.approx(0.0245)


def test_a_spline_is_its_curve():
    curve = read(models.fit_spline(models.Securities.from_frame(markets.market())))
    true = markets.true_zero_rate(curve["maturity_years"])
    pd.testing.assert_series_equal(curve["zero_rate"], true, atol=1e-4, check_names=False)


def test_a_simulation_is_its_curves_mean_and_spread():
    model = models.fit_rate_model(two_factor_history())
    assert read(model)["variance_share"].sum() == pytest.approx(1)
    curves = read(models.simulate_paths(model, seed=1, n_paths=4000))
    # The level alone moves 0.002 a month, and the slope little at ten years.
    assert curves["end_sd"][119] == pytest.approx(0.002 * 12**0.5, rel=0.15)
