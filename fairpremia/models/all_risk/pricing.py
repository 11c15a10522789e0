"""The all-risk premium: credit failures, plus the insurer's put when depositors take fright."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fairpremia.errors import UsageError
from fairpremia.models.all_risk.credit import Coefficients, credit_ratios
from fairpremia.models.all_risk.market import SHOCKS, RateMarket
from fairpremia.models.all_risk.reports import CallReports
from fairpremia.models.arrays import Bools, Floats
from fairpremia.models.result import Result

_BLOCK = 256
"""Banks valued together: few enough for their arrays of shocks to stay in the cache."""


@dataclass(frozen=True)
class AllRiskTerms:
    """The estimator's judgements. Each is the setting of the same name under ``all_risk``."""

    deposit_beta: float = 0.40
    deposit_cost: float = 0.013
    deposit_decay: float = 0.10
    sale_discount: float = 0.10
    scare_rate: float = 0.05
    insured_only: bool = False

    def franchise(self, rate: Floats) -> Floats:
        """The worth of a dollar of deposits: ``max(0, (1 - beta) r - cost) / (r + decay)``."""
        margin = np.maximum((1 - self.deposit_beta) * rate - self.deposit_cost, 0)
        return margin / (np.maximum(rate, 0) + self.deposit_decay)


USUAL_TERMS = AllRiskTerms()


@dataclass(frozen=True)
class Valuation:
    """Banks at market value, in currency. Each array is (banks, shocks)."""

    securities_loss: Floats
    """The part that the bank's capital does not yet show."""
    loan_loss: Floats
    marked_capital: Floats
    going_concern: Floats
    """Marked capital plus the deposit franchise."""
    liquid_assets: Floats
    closing_loss: Floats
    """What the fund pays if the bank is closed."""
    breaking_share: Floats
    """The least share of uninsured deposits whose leaving takes all of ``going_concern``. It is 0
    for a bank that has none, and infinite where a run costs nothing."""

    def fails(self, run_share: float) -> Bools:
        return self.breaking_share <= run_share


@dataclass(frozen=True)
class AllRiskPremia(Result):
    """One element a bank. Premia are expected losses, in basis points of liabilities a year."""

    _title = "All-risk premia"

    credit_bp: Floats
    rate_bp: Floats
    run_bp: Floats
    hazard: Floats
    loss_rate: Floats
    failure_rate: Floats
    total_assets: Floats
    liabilities: Floats
    today: Valuation
    """With no shock; its arrays have one column."""
    scare_rate: float
    shock_probabilities: Floats
    """(shocks,)"""
    scare_failure: Floats
    """(banks, shocks): the chance of failing in a scare, for a bank that has not on credit."""
    closing_loss: Floats
    """(banks, shocks)"""

    @property
    def premium_bp(self) -> Floats:
        return self.credit_bp + self.rate_bp + self.run_bp

    def to_frame(self) -> pd.DataFrame:
        """One row a bank, in the columns of ``all_risk_parts``."""
        today, breaking = self.today, self.today.breaking_share[:, 0]
        amounts = {
            "securities_loss_ratio": today.securities_loss,
            "loan_loss_ratio": today.loan_loss,
            "marked_capital_ratio": today.marked_capital,
            "going_concern_ratio": today.going_concern,
            "closing_loss_ratio": today.closing_loss,
        }
        own = "premium_bp credit_bp rate_bp run_bp hazard loss_rate failure_rate"
        return pd.DataFrame(
            {name: getattr(self, name) for name in own.split()}
            | {name: amount[:, 0] / self.total_assets for name, amount in amounts.items()}
            | {"breaking_share": np.where(np.isinf(breaking), np.nan, breaking)}
        )

    def _facts(self) -> Mapping[str, Any]:
        return {
            "banks": len(self.hazard),
            "expected failures": float(self.failure_rate.sum()),
            "expected loss": float(self.premium_bp @ self.liabilities / 1e4),
        }


@dataclass(frozen=True)
class StressResult(Result):
    """One element a bank. Ratios are over book assets, after the shock and before the run."""

    _title = "Stress test"

    shock: float
    """As applied: a fall stops where the ten-year yield reaches zero."""
    run_share: float
    marked_capital_ratio: Floats
    going_concern_ratio: Floats
    breaking_share: Floats
    fails: Bools
    loss: Floats
    """The fund's, in currency; 0 for a bank that survives."""

    def _facts(self) -> Mapping[str, Any]:
        return {"shock": self.shock, "run_share": self.run_share}


def price_all_risk(
    reports: CallReports,
    market: RateMarket,
    coefficients: Coefficients,
    terms: AllRiskTerms = USUAL_TERMS,
) -> AllRiskPremia:
    """Each bank's expected loss to the fund over a year. No bank's figure depends on another's.

    With ``k`` the scare rate, ``p`` the shocks' probabilities and ``B = 10,000 / liabilities``::

        credit_bp = B hazard loss_rate assets
        rate_bp   = B (1 - hazard) k sum p [going_concern <= 0] closing_loss
        run_bp    = B (1 - hazard) k sum p [going_concern > 0] max(0, 1 - breaking) closing_loss

    In a scare every share of uninsured deposits, from none to all, is equally likely to leave.
    """
    shocks, p = market.applied(SHOCKS), market.probabilities()
    losses = market.losses(reports.instruments, np.append(0, shocks))
    rates = market.ten_year_rate + shocks
    failure, closing_loss = np.empty((2, len(reports), len(shocks)))
    rate_loss, run_loss = np.empty((2, len(reports)))
    for start in range(0, len(reports), _BLOCK):
        rows = slice(start, start + _BLOCK)
        shocked = _value(reports.take(rows), losses, rates, terms)
        failure[rows] = np.maximum(1 - shocked.breaking_share, 0)
        closing_loss[rows] = shocked.closing_loss
        expected, insolvent = p * failure[rows] * shocked.closing_loss, shocked.going_concern <= 0
        rate_loss[rows] = (expected * insolvent).sum(axis=1)
        run_loss[rows] = (expected * ~insolvent).sum(axis=1)

    hazard = coefficients.hazard(credit_ratios_of(reports))
    loss_rate = coefficients.loss_rate(reports.total_assets)
    scared, to_bp = (1 - hazard) * terms.scare_rate, 1e4 / reports.liabilities
    return AllRiskPremia(
        credit_bp=to_bp * hazard * loss_rate * reports.total_assets,
        rate_bp=to_bp * scared * rate_loss,
        run_bp=to_bp * scared * run_loss,
        hazard=hazard,
        loss_rate=loss_rate,
        failure_rate=np.minimum(hazard + scared * (failure * p).sum(axis=1), 1),
        total_assets=reports.total_assets,
        liabilities=reports.liabilities,
        today=_value(reports, losses[:, [0, 0]], np.array([market.ten_year_rate]), terms),
        scare_rate=terms.scare_rate,
        shock_probabilities=p,
        scare_failure=failure,
        closing_loss=closing_loss,
    )


def stress_banks(
    reports: CallReports,
    market: RateMarket,
    shock: float,
    run_share: float = 0.0,
    terms: AllRiskTerms = USUAL_TERMS,
) -> StressResult:
    """Move yields by ``shock``, a decimal, and let ``run_share`` of uninsured deposits leave.

    A bank fails if ``going - s f U - h max(0, s U - liquid) <= 0``, that is, if the share ``s``
    reaches its breaking share. Nothing is random, and credit failures are left out.
    """
    if not np.isfinite(shock) or not 0 <= run_share <= 1:
        raise UsageError("the shock must be a number, and the share that runs from 0 to 1")
    shocks = market.applied(np.array([shock]))
    shocked = value_banks(reports, market, shocks, terms)
    fails = shocked.fails(run_share)[:, 0]
    return StressResult(
        shock=float(shocks[0]),
        run_share=run_share,
        marked_capital_ratio=shocked.marked_capital[:, 0] / reports.total_assets,
        going_concern_ratio=shocked.going_concern[:, 0] / reports.total_assets,
        breaking_share=shocked.breaking_share[:, 0],
        fails=fails,
        loss=shocked.closing_loss[:, 0] * fails,
    )


def value_banks(
    reports: CallReports, market: RateMarket, shocks: Floats, terms: AllRiskTerms = USUAL_TERMS
) -> Valuation:
    """Every bank after each of ``shocks``, so that a grid of stress tests takes one call."""
    shocks = market.applied(np.asarray(shocks, dtype=float))
    losses = market.losses(reports.instruments, np.append(0, shocks))
    return _value(reports, losses, market.ten_year_rate + shocks, terms)


def credit_ratios_of(reports: CallReports) -> Floats:
    return credit_ratios(
        reports.total_assets,
        tier1_capital=reports.tier1_capital,
        annual_income=reports.annual_income,
        troubled_assets=reports.troubled_assets,
        noncore_funding=reports.liabilities - reports.core_deposits,
        construction_loans=reports.construction_loans,
    )


def _value(banks: CallReports, losses: Floats, rates: Floats, terms: AllRiskTerms) -> Valuation:
    """``losses`` has a column for no shock, and then one for each of the ten-year ``rates``."""
    # einsum adds in one fixed order; a BLAS product's order depends on the number of banks.
    losses = np.ascontiguousarray(losses)
    on_securities = np.einsum("bi,is->bs", banks.securities_held, losses)
    loan_loss = np.einsum("bi,is->bs", banks.loans_held, losses)[:, 1:]

    # Equity holds the loss on securities for sale, and tier 1 capital none of it.
    fair = banks.has_fair_values
    capital = np.where(fair, banks.equity - banks.intangibles, banks.tier1_capital)
    reported = np.where(fair, banks.htm_cost - banks.htm_fair_value - on_securities[:, 0], 0)
    hidden = on_securities[:, 1:] + reported[:, None]
    marked = capital[:, None] - hidden - loan_loss

    franchise, discount = terms.franchise(rates), terms.sale_discount
    uninsured = banks.uninsured_deposits[:, None]
    loyal = np.maximum((banks.deposits - banks.brokered_deposits)[:, None], uninsured)
    going = marked + franchise * loyal
    liquid = np.maximum((banks.cash + banks.securities)[:, None] - hidden, 0)
    closing_loss = np.maximum(discount * banks.loans[:, None] - marked, 0)
    if terms.insured_only:
        closing_loss *= 1 - uninsured / banks.deposits[:, None]

    with np.errstate(divide="ignore", invalid="ignore"):
        while_liquid = going / (franchise * uninsured)
        selling_loans = (going + discount * liquid) / ((franchise + discount) * uninsured)
    breaking = np.where(going > 0, np.minimum(while_liquid, selling_loans), 0)
    return Valuation(hidden, loan_loss, marked, going, liquid, closing_loss, breaking)
