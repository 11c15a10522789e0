from dataclasses import replace

import numpy as np
import pytest

from fairpremia.models.instruments import MortgageTerms
from fairpremia.models.mcculloch.jumps import fair_premium
from fairpremia.models.mcculloch.returns import excess_returns
from fairpremia.models.mcculloch.scales import headline_scale
from fairpremia.models.portfolios.adaptive import AchByMaturity
from fairpremia.models.portfolios.holdings import Portfolios
from fairpremia.models.portfolios.jump_premia import holding_returns, premia_1981, premia_1985
from tests.models.lane_golen.markets import shortened, two_factor_history

WINDOW = two_factor_history(120)
FITS = AchByMaturity(
    maturity_years=np.array([0.25, 1, 4]),
    alpha=np.array([1.5, 1.6, 1.7]),
    scale=np.array([0.0004, 0.002, 0.008]),
    alpha_se=np.full(3, 0.05),
    log_c0_se=np.full(3, 0.04),
    correlation=np.full(3, 0.3),
)
MONTH = 1 / 12


def test_1981_adds_the_scales_of_the_assets_and_subtracts_the_deposits():
    holdings = [
        ("par", 10, 0.3),
        ("municipal", 5, 0.1),
        ("amortized", 4, 0.4),
        ("term_deposit", 2, 0.5),
    ]
    bank = Portfolios.of(1, [0] * 4, *zip(*holdings, strict=True))
    priced_as = [("par", 10), ("par", 5), ("amortized", 4), ("discount", 2)]
    scale = np.dot([0.3, 0.1, 0.4, -0.5], [headline_scale(WINDOW, *h).scale for h in priced_as])
    result = premia_1981(bank, np.array([0.07]), WINDOW)
    assert result.premium == pytest.approx(fair_premium(scale, 1.5, 0.07))
    assert fair_premium(scale, 1.5, result.adequate_capital) == pytest.approx(1 / 1200)


def test_1981_refuses_only_the_bank_whose_holding_has_no_history():
    banks = Portfolios.of(2, [0, 1], ["par", "par"], [2, 7], [0.5, 0.5])
    result = premia_1981(banks, np.full(2, 0.07), shortened(WINDOW, 60))
    assert result.status.tolist() == ["ok", "insufficient_data"]
    assert np.isnan(result.premium).tolist() == [False, True]
    assert "at 7 years" in result.reason[1]


def test_a_mortgage_returns_what_an_amortized_loan_does_and_prepayment_calms_it():
    loan = excess_returns(WINDOW, "amortized", 20)
    kept, prepaid = (holding_returns(WINDOW, "mortgage", 20, MortgageTerms(r)) for r in (0, 0.08))
    # The loan pays continuously, and the mortgage at each month's end.
    np.testing.assert_allclose(kept, loan, atol=0.02 * loan.std())
    assert 0.55 < prepaid.std() / kept.std() < 0.75


@pytest.mark.parametrize(
    ("gap", "alpha", "scale"),
    [
        (1 - MONTH, 1.6, 0.002),
        (2 - MONTH, 1.65, 0.004),
        (MONTH - 2, 1.65, 0.004),
        (2 * (4 - MONTH), 1.7, 0.016),
        (MONTH, 1.5, 0.0002),
        (0, 1.5, 0),
    ],
)
def test_1985_interpolates_in_logs_and_extends_in_proportion(gap, alpha, scale):
    result = premia_1985(np.array([gap]), np.array([0.07]), FITS)
    assert result.premium == pytest.approx(fair_premium(scale, alpha, 0.07))
    assert gap == 0 or result.lower < result.premium < result.upper
    assert ("rates fall" in str(result.note[0])) == (gap < 0)


def test_1985_reaches_past_a_failed_fit_and_says_so():
    fits = replace(
        FITS, alpha=np.array([1.5, 1.6, np.nan]), scale=np.array([0.0004, 0.002, np.nan])
    )
    result = premia_1985(np.array([0.5, 2 * (1 - MONTH)]), np.full(2, 0.07), fits)
    assert result.premium[1] == pytest.approx(fair_premium(0.004, 1.6, 0.07))
    assert [note is None for note in result.note] == [True, False]
